package sim

import (
	"cmp"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/queue"
)

// Play is a scenario in progress.
type Play struct {
	World
	Scenario *Scenario

	air    air
	ssrcs  *rand.Rand
	byName map[string]*Radio
}

var calls = map[Action]queue.CallType{Normal: queue.Normal, ImminentPeril: queue.ImminentPeril, Emergency: queue.Emergency}

// Start sets a scenario up at time 0. The users, the air, the backoff and the SSRCs each have a random stream of their own,
// so that a change of timers meets the same presses.
func (sc *Scenario) Start() *Play {
	stream := func(n uint64) *rand.Rand { return rand.New(rand.NewPCG(uint64(sc.Seed), n)) }
	p := &Play{Scenario: sc, ssrcs: stream(1), byName: map[string]*Radio{}}
	p.air = air{sc.Channel, &p.Clock, stream(2), map[path]bool{}, map[path]span{}}
	p.Medium, p.floods = p.air.carry, sc.Channel.Flood
	if sc.Channel.BitRate > 0 {
		p.carrier = &carrier{&p.World, sc.Channel.BitRate, stream(4), map[*Radio]*station{}}
	}
	peers := map[wire.UserID]netip.Addr{}
	for _, member := range sc.allRadios() {
		r := p.Add(member.Name, sc.Floor)
		r.Config.Groups, r.Config.Private, r.Config.Adapt = sc.configuredGroups(member), sc.privateCallsOf(member, peers), sc.Adapt
		r.Epoch = cmp.Or(member.Clock, trueStart)
		p.byName[r.Name], peers[wire.UserID(r.Name)] = r, r.Address
		p.At(0, func() { p.boot(r) })
	}
	for _, e := range slices.Concat(sc.Events, sc.Load.events(sc, stream(3))) {
		p.At(e.At, func() { p.do(e) })
	}
	return p
}

// Finish plays to the scenario's end.
func (p *Play) Finish() { p.RunUntil(p.Scenario.Duration) }

func (p *Play) boot(r *Radio) { r.Boot(wire.SSRC(1 + p.ssrcs.Uint32N(1<<32-1))) }

// refused is the event for a command that a radio will not carry out.
const refused event.Kind = "refused"

// command gives a radio a command that `fad ctl` would wait for an answer to.
func (p *Play) command(e Event) {
	p.byName[e.Radio].Do(func(core *radio.Radio, now time.Duration) {
		var err error
		switch e.Do {
		case Select:
			err = core.Select(now, e.Group)
		case Call:
			err = core.CallPrivately(now, wire.UserID(e.To), e.Manual)
		case Answer:
			err = core.Answer(now)
		case HangUp:
			err = core.HangUp(now)
		case PrivateEmergency, PrivateEmergencyOff:
			err = core.SetPrivateEmergency(now, e.Do == PrivateEmergency)
		}
		if err != nil {
			p.Report(event.Event{Kind: refused, Radio: e.Radio, Type: string(e.Do), Reason: err.Error()})
		}
	})
}

func (p *Play) do(e Event) {
	if e.Do == Select || slices.Contains(privateActions, e.Do) {
		p.command(e)
		return
	}
	radio := p.byName[e.Radio]
	if call, setsCall := calls[e.Do]; setsCall {
		radio.SetCall(call)
		return
	}
	if e.Do == Alert || e.Do == AlertOff {
		radio.SetAlert(e.Do == Alert)
		return
	}
	if e.Do == Press || e.Do == Release {
		radio.SetButton(cmp.Or(e.Button, "the button"), e.Do == Press)
		return
	}
	p.Report(event.Event{Kind: event.Kind(e.Do), Radio: e.Radio, Sides: e.Sides, Talker: wire.UserID(e.To)})
	switch e.Do {
	case Crash:
		radio.Crash()
	case Boot:
		p.boot(radio)
	case LinkDown, LinkUp:
		radio.SetLink(e.Do == LinkUp)
	case Stall:
		radio.Stall()
	case Resume:
		radio.Resume()
	case Deafen:
		p.air.deaf[path{p.byName[e.To], radio}] = true
	case Heal:
		clear(p.air.deaf)
		p.Partition()
	case Partition:
		sides := make([][]*Radio, len(e.Sides))
		for i, names := range e.Sides {
			for _, name := range names {
				sides[i] = append(sides[i], p.byName[name])
			}
		}
		p.Partition(sides...)
	}
}
