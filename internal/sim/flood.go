package sim

// flood is one packet's way through a mesh below the radios, in which each node repeats it once, as in 802.11s.
// It holds the radios that have had the packet.
type flood map[*Radio]bool

// arrive has a radio repeat a frame that is new to it, and hear it. The kernel does that even for a stalled process.
func (had flood) arrive(f frame, at *Radio) {
	if had[at] || !at.isOn() {
		return
	}
	had[at] = true
	f.sender = at
	at.world.putOnAir(f)
	if f.isFor(at) {
		at.hear(f.Packet)
	}
}
