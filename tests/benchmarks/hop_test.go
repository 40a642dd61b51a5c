package benchmarks

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"testing"
	"time"

	"fad/tests/rig"
)

const (
	withRelay = "relay = true\n"
	copyPort  = 5007
)

// farNeighbour stands for a radio that hears only the radios on lo, and so needs a copy of all that others send.
type farNeighbour struct {
	*rig.Probe
	sequence uint8
}

func (n *farNeighbour) sayHello(r *rig.Radio) {
	const longestInterval, relays = 255, 1
	n.sequence++
	n.Send(r.Port(copyPort), []byte{'H', n.sequence, longestInterval, 0, 0, 0, 127, 0, 0, 1, relays, 0, 0})
}

// copyOf is a packet of the group's voice or floor port, as a first relay passes it on.
func copyOf(s shot, origin [4]byte) shot {
	lane := map[uint16]byte{5006: 2, 5004: 3}[s.port]
	return shot{copyPort, slices.Concat([]byte{'C', lane, 1, 0, 0, 0, 0, 0}, origin[:], []byte{4}, origin[:], s.packet)}
}

// BenchmarkHop times voice from its arrival at a radio that listens to it, until that radio's copy is on the air.
func BenchmarkHop(b *testing.B) {
	origin := netip.MustParseAddr(rig.NewLoopback()).As4()
	for name, wrap := range map[string]func(shot) shot{
		"first": func(s shot) shot { return s },
		"later": func(s shot) shot { return copyOf(s, origin) },
	} {
		b.Run(name, func(b *testing.B) {
			r := rig.StartVoiced(b, rig.Setup{Name: "a", Address: rig.NewGroup(), Group: withRelay})
			far := farNeighbour{Probe: rig.NewProbe(b, rig.FreeEndpoint())}
			r.Await("to be on the air", func(s rig.Status) bool { return s.Counters.HellosSent > 0 })
			far.sayHello(r.Radio)
			talker, air, packet := rig.NewProbe(b, rig.FreeEndpoint()), rig.NewProbe(b, r.Port(copyPort)), rig.VoicePacket()
			packet[11] = 7 // the SSRC
			sent := wrap(shot{5004, packet})
			to, sequence := r.Port(sent.port), sent.packet[len(sent.packet)-len(packet)+2:]
			trip := func() {
				binary.BigEndian.PutUint16(sequence, binary.BigEndian.Uint16(sequence)+1)
				talker.Send(to, sent.packet)
				hellos := 0
				air.Await(func(frame []byte) bool {
					if frame[0] == 'H' {
						hellos++
					}
					if hellos > 3 {
						b.Fatalf("the radio passes nothing on: %+v", r.Status().Counters)
					}
					return frame[0] == 'C' && !slices.Equal(frame, sent.packet)
				})
			}
			belowTheRateLimit := pace{rounds: 2000, pause: 3500 * time.Microsecond}
			report(b, belowTheRateLimit.race(startEcho(b, packet), trip))
		})
	}
}
