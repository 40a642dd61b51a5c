package sim

import (
	"errors"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/queue"
)

// Radio drives a radio.Radio as the daemon does, with the world in place of sockets and devices. It is off until Boot.
type Radio struct {
	Name    string
	Config  radio.Config
	Address netip.Addr
	Epoch   time.Time // what its wall clock shows at the world's time 0
	Encoder Encoder
	Mic     bool // as the radio has last reported it

	OnEffect func(driver.Effect) // optional; it sees each effect before it is carried out

	world    *World
	core     *radio.Radio
	memory   radio.Memory
	pending  *radio.Config // reloaded, and not yet taken up
	talksIn  netip.Addr    // the group of its last voice, or the lower address of a private call's two
	booting  bool
	button   bool // as the radio has last reported it
	open     []driver.Open
	noLink   bool
	nextOpen map[driver.Link]error
	stall    *stall
	wake     wire.Optional[time.Duration]
	inbox    []byte // the radio may change what it is given, and other radios get the same packet
}

// Where simulated packets go, as a capture shows them.
var (
	groupAddress = netip.MustParseAddr("239.255.70.1")
	encoderAt    = netip.MustParseAddrPort("127.0.0.1:6000")
	playerAt     = netip.MustParseAddrPort("127.0.0.1:6002")
)

const (
	mediaPort, floorPort               = 5004, 5006
	privateMediaPort, privateFloorPort = 5010, 5012
)

var errNoCarrier = errors.New("the interface has no carrier")

// Add makes a radio with one multicast group and an encoder.
func (w *World) Add(name string, floor arbiter.Config) *Radio {
	only := group.Config{Name: "sim", Address: groupAddress, MediaPort: mediaPort, FloorPort: floorPort, Floor: floor}
	r := &Radio{Name: name, Config: radio.Config{Settings: channel.Settings{Version: "sim", Capture: encoderAt}, Groups: []group.Config{only}}, world: w}
	number := len(w.Radios) + 1
	r.Address, r.Epoch, r.Config.Codec = netip.AddrFrom4([4]byte{10, 70, byte(number >> 8), byte(number)}), time.Unix(0, 0), monp.Opus
	r.Encoder.radio = r
	w.Radios = append(w.Radios, r)
	return r
}

// AddPlayer has the radio play what it hears, to World.OnPacket. Call it before Boot.
func (r *Radio) AddPlayer() { r.Config.Playback = playerAt }

// Group is the first group of the radio's config.
func (r *Radio) Group() *group.Config { return &r.Config.Groups[0] }

// Boot starts the radio afresh, under an SSRC. After a collision it takes one that follows from that.
func (r *Radio) Boot(ssrc wire.SSRC) { r.RestartWith(ssrc, radio.Memory{}) }

// Restart is Boot with the memory that the radio has last asked to have kept.
func (r *Radio) Restart(ssrc wire.SSRC) { r.RestartWith(ssrc, r.memory) }

// RestartWith is Boot with a memory.
func (r *Radio) RestartWith(ssrc wire.SSRC, memory radio.Memory) {
	r.memory = memory
	r.Crash()
	nextSSRC := func() wire.SSRC {
		taken := ssrc
		ssrc += 0x1000
		return taken
	}
	random := rand.New(rand.NewPCG(uint64(ssrc), uint64(r.world.now)))
	wallClock := func() time.Time { return r.Epoch.Add(r.world.now) }
	r.core = radio.New(r.world.now, r.Config, r.memory, driver.World{NewSSRC: nextSSRC, Random: random.Uint32N, WallClock: wallClock})
	r.booting = true
	r.carryOut()
	r.booting = false
}

// Crash stops the radio without a word, and lets go of its buttons.
func (r *Radio) Crash() {
	r.core, r.open, r.stall, r.pending, r.wake.Present = nil, nil, nil, nil, false
	if r.Mic {
		r.report(event.OfEffect(arbiter.Mic{Open: false}))
	}
	if r.button {
		r.report(event.OfButton(false))
	}
}

func (r *Radio) isOn() bool { return r.core != nil && !r.noLink }

// Do gives the radio an input from its user or its machine, unless it is off.
func (r *Radio) Do(input func(core *radio.Radio, now time.Duration)) {
	switch {
	case r.core == nil:
	case r.stall != nil:
		r.stall.inputs = append(r.stall.inputs, func() { r.Do(input) })
	default:
		input(r.core, r.world.now)
		r.carryOut()
	}
}

// Reload gives the radio a new config, which becomes Config once the radio takes it up.
func (r *Radio) Reload(cfg radio.Config) {
	r.Do(func(core *radio.Radio, now time.Duration) {
		r.pending = &cfg
		core.Reload(now, cfg)
	})
}

// SetButton moves one of the radio's buttons.
func (r *Radio) SetButton(name string, down bool) {
	r.Do(func(core *radio.Radio, now time.Duration) {
		core.SetButton(now, press.Source{Kind: press.Device, Name: name}, down)
	})
}

// SetCall changes the call type.
func (r *Radio) SetCall(call queue.CallType) {
	r.Do(func(core *radio.Radio, now time.Duration) { core.SetCall(now, call) })
}

// SetAlert raises or cancels the user's emergency alert.
func (r *Radio) SetAlert(on bool) {
	r.Do(func(core *radio.Radio, now time.Duration) { _ = core.SetAlert(now, on) }) // a refusal is an event too
}

// SetLink takes the mesh interface's carrier away, or gives it back.
func (r *Radio) SetLink(up bool) {
	r.noLink = !up
	r.Do(func(core *radio.Radio, now time.Duration) {
		for _, open := range slices.Clone(r.open) {
			if !up && open.Link.IsMulticast() {
				core.LinkLost(now, open.Link, errNoCarrier)
			}
		}
		if up {
			core.NetworkChanged(now)
		}
	})
}

// hear takes a packet from the air, at each socket that has its address.
func (r *Radio) hear(p Packet) {
	for _, open := range slices.Clone(r.open) {
		for _, kind := range []keyed.Kind{keyed.Floor, keyed.Voice} {
			if open.At(kind) == p.To {
				r.deliver(driver.Port{Link: open.Link, Kind: kind}, netip.AddrPortFrom(p.From.Address, p.To.Port()), p.Bytes)
			}
		}
	}
}

// Deliver gives the radio a datagram that arrives now: from its server, on that link, and otherwise from no known address.
func (r *Radio) Deliver(port driver.Port, datagram []byte) {
	var from netip.AddrPort
	if port.Link == driver.ToServer {
		hasServer := func(g group.Config) bool { return g.Server.Address.IsValid() }
		from = r.Config.Groups[max(slices.IndexFunc(r.Config.Groups, hasServer), 0)].ServerAt(port.Kind)
	}
	r.deliver(port, from, datagram)
}

func (r *Radio) deliver(port driver.Port, from netip.AddrPort, datagram []byte) {
	arrived := r.world.now
	switch {
	case isOnAir(port.Link) && r.noLink:
	case r.stall == nil:
		r.receive(port, from, datagram, arrived)
	default:
		r.stall.keep(port, func() { r.receive(port, from, datagram, arrived) })
	}
}

func (r *Radio) receive(port driver.Port, from netip.AddrPort, datagram []byte, arrived time.Duration) {
	if r.core == nil {
		return
	}
	r.inbox = append(r.inbox[:0], datagram...)
	r.core.Receive(r.world.now, driver.Datagram{Port: port, From: from, Bytes: r.inbox, Age: r.world.now - arrived})
	r.carryOut()
}

func isOnAir(link driver.Link) bool {
	return link.IsMulticast() || link == driver.PrivateSignalling || link == driver.PrivateMedia
}

// Rank is what the radio's requests count for.
func (r *Radio) Rank() queue.Rank {
	floor := &r.Group().Floor
	rank := queue.Rank{Priority: min(floor.Priority, floor.PriorityLevels)}
	if r.core != nil {
		rank.Call = r.core.Call()
	}
	return rank
}

// Floor is what the radio knows of the floor.
func (r *Radio) Floor() arbiter.Status {
	if r.core == nil {
		return arbiter.Status{State: arbiter.StartStop}
	}
	return r.core.Floor()
}

// Status is what `fad ctl status` would show. It is empty for a radio that is off or stalled.
func (r *Radio) Status() (status radio.Status) {
	if r.stall == nil {
		r.Do(func(core *radio.Radio, now time.Duration) { status = core.Status(now) })
	}
	return status
}

// Peers is what `fad ctl peers` would show. It is empty for a radio that is off or stalled.
func (r *Radio) Peers() (peers group.Peers) {
	if r.stall == nil {
		r.Do(func(core *radio.Radio, now time.Duration) { peers = core.Peers(now) })
	}
	return peers
}

func (r *Radio) carryOut() {
	for effect := r.core.NextEffect(); effect != nil; effect = r.core.NextEffect() {
		if r.OnEffect != nil {
			r.OnEffect(effect)
		}
		switch e := effect.(type) {
		case *driver.Send:
			r.send(e)
		case driver.Report:
			r.report(e.Event)
		case driver.Trace:
			if e.Kind == event.Sent {
				r.report(e.Event())
			}
		case driver.Open:
			r.openLink(e)
		case driver.Close:
			r.open = slices.DeleteFunc(r.open, func(open driver.Open) bool { return open.Link == e.Link })
		case driver.Remember:
			r.memory = r.core.Memory()
		case driver.Adopt:
			if r.pending != nil {
				r.Config, r.pending = *r.pending, nil
			}
			r.core.Adopted(r.world.now, nil)
		}
	}
	r.setAlarm()
}

// FailNextOpen has the radio's next try to open a link fail.
func (r *Radio) FailNextOpen(link driver.Link, err error) {
	r.nextOpen = map[driver.Link]error{link: err}
}

func (r *Radio) openLink(open driver.Open) {
	err := r.nextOpen[open.Link]
	if err != nil {
		r.nextOpen = nil
		r.core.Opened(r.world.now, open.Link, netip.Addr{}, err)
		return
	}
	if open.Link.IsMulticast() && r.noLink {
		r.core.Opened(r.world.now, open.Link, netip.Addr{}, errNoCarrier)
		return
	}
	r.open = append(r.open, open)
	r.core.Opened(r.world.now, open.Link, r.Address, nil)
}

func (r *Radio) send(s *driver.Send) {
	p := Packet{From: r, Port: s.Port, Bytes: slices.Clone(s.Bytes)}
	switch {
	case isOnAir(s.Link) && r.noLink:
		r.core.SendFailed(r.world.now, s, errNoCarrier)
		return
	case s.Link.IsMulticast():
		p.To = r.open[slices.IndexFunc(r.open, func(open driver.Open) bool { return open.Link == s.Link })].At(s.Kind)
	case isOnAir(s.Link):
		p.To = s.To
	}
	if p.Kind == keyed.Voice && p.To.IsValid() {
		r.talksIn = p.To.Addr()
		if s.Link == driver.PrivateMedia && r.Address.Less(r.talksIn) {
			r.talksIn = r.Address
		}
	}
	r.world.transmit(p)
}

// setAlarm leaves an earlier alarm in place: it finds nothing due, and sets the next.
func (r *Radio) setAlarm() {
	at, ok := r.core.Deadline()
	if !ok || r.wake.Present && r.wake.Value <= at {
		return
	}
	r.wake = wire.Some(at)
	r.world.schedule(at, expiry, func() {
		if r.wake == wire.Some(at) {
			r.wake.Present = false
			r.Do((*radio.Radio).Expire)
		}
	})
}

func (r *Radio) report(e event.Event) {
	switch e.Kind {
	case event.Mic:
		r.Mic = *e.Open
		r.Encoder.follow(r.Mic)
	case event.Button:
		r.button = *e.Pressed
	case event.Group, event.Link:
		if r.booting { // every radio would begin with the same two lines
			return
		}
	}
	e.Radio = r.Name
	r.world.Report(e)
}
