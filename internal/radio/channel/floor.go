package channel

import (
	"cmp"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
	"fad/internal/radio/hearing"
	"fad/internal/radio/link"
	"fad/internal/radio/participant"
	"fad/internal/radio/presence"
	"fad/internal/radio/protected"
	"fad/internal/voice"
	"fad/internal/voice/repair"
	"fad/queue"
)

// machine is floor control: an arbiter, or a participant with a server.
type machine interface {
	Step(now time.Duration, in arbiter.Input) []arbiter.Effect
	Deadline() (at time.Duration, ok bool)
	Status() arbiter.Status
	Asking() bool
}

// Floor is floor control and voice on one link.
type Floor struct {
	Link       *link.Link
	Source     hearing.Source
	Roster     *presence.Roster // that learns from the link's packets, if any
	Members    Members
	Broadcasts bool // this radio's messages are marked as a broadcast's

	station      *Station
	seat         *Seat         // while the user is on this floor
	listensSince time.Duration // without a break
	protected    protected.Watch
	control

	packet  voice.Packet // reused, so that parsing allocates nothing
	arrival Arrival      // likewise
}

// control is a floor's machine, and what the floor knows of it.
type control struct {
	machine machine                  // nil until Start
	server  *participant.Participant // the same, on-network
	config  arbiter.Config
	state   arbiter.State
	ssrc    wire.SSRC
	timers  arbiter.Timers // in use

	callType   queue.CallType // as the machine has been told
	talkerCall queue.CallType // how urgent its talker is
	ended      endedBursts
	sent       int // messages

	copier *repair.Copier // of the user's present talk burst
	lossIn repair.Meter   // of a private call's peer
}

// NewFloor adds a link to a channel. It has no sockets and no floor control yet.
func (s *Station) NewFloor(id driver.Link, c *hearing.Channel) *Floor {
	f := &Floor{Link: s.Links.Add(id, c.Group), Source: hearing.Source{Channel: c, Link: id}, station: s}
	f.Link.OnUp = func() { f.Step(arbiter.Input{Kind: arbiter.Join}) }
	f.Link.BeforeClose = func() { f.Step(arbiter.Input{Kind: arbiter.Leave}) }
	f.Stop()
	return f
}

// Start gives a floor that has no talker a new arbiter.
func (f *Floor) Start(cfg arbiter.Config, urgency queue.CallType) {
	f.start(arbiter.New(cfg, f.station.Links.SSRC()), cfg, urgency)
}

// StartWithServer is Start for a floor that a server controls.
func (f *Floor) StartWithServer(server participant.Config, cfg arbiter.Config, urgency queue.CallType) *participant.Participant {
	p := participant.New(server, cfg, f.station.Links.SSRC())
	f.start(p, cfg, urgency)
	f.server = p
	return p
}

func (f *Floor) start(m machine, cfg arbiter.Config, urgency queue.CallType) {
	f.Stop()
	f.machine, f.config, f.timers, f.ssrc = m, cfg, cfg.Timers, f.station.Links.SSRC()
	f.Step(arbiter.Input{Kind: arbiter.SetCall, Call: urgency})
}

// Stop drops the machine of a floor that has no talker.
func (f *Floor) Stop() { f.control, f.Source.Call = control{state: arbiter.StartStop}, queue.Normal }

// State is the machine's.
func (f *Floor) State() arbiter.State { return f.state }

// IsIdle reports whether nobody talks or asks to.
func (f *Floor) IsIdle() bool { return f.state == arbiter.Silence || f.state == arbiter.StartStop }

// IsBusy reports whether the user talks, waits to, or is handing the floor on.
func (f *Floor) IsBusy() bool { return !f.IsIdle() && f.state != arbiter.HasNoPermission }

// IsAsking reports whether the user talks, or has a request or a place that is still alive.
func (f *Floor) IsAsking() bool { return f.machine != nil && f.machine.Asking() }

// TalkerCall is how urgent the floor's talker is.
func (f *Floor) TalkerCall() queue.CallType { return f.talkerCall }

// MessagesSent counts since Start.
func (f *Floor) MessagesSent() int { return f.sent }

// Status is what the machine knows of the floor.
func (f *Floor) Status() arbiter.Status {
	if f.machine == nil {
		return arbiter.Status{State: f.state}
	}
	return f.machine.Status()
}

// Deadline is when the floor must next be given Expire.
func (f *Floor) Deadline() alarm.Alarm {
	if f.machine == nil {
		return alarm.Off
	}
	return alarm.Of(f.machine.Deadline())
}

// SetCallType gives the floor the type of its call.
func (f *Floor) SetCallType(callType queue.CallType) {
	if f.callType != callType {
		f.callType, f.Source.Call = callType, max(callType, f.talkerCall)
		f.Step(arbiter.Input{Kind: arbiter.SetCallType, Call: callType})
	}
}

// Stretch suits the timers to a round trip. Those of the config are the least, and are what 0 gives.
func (f *Floor) Stretch(roundTrip time.Duration) {
	if f.machine == nil {
		return
	}
	if timers := f.config.Timers.Stretched(roundTrip); timers != f.timers {
		f.timers = timers
		f.Step(arbiter.Input{Kind: arbiter.SetTimers, Timers: &f.timers})
	}
}

// Step gives the machine an input, and carries out the effects in their order.
func (f *Floor) Step(in arbiter.Input) {
	if f.machine == nil {
		return
	}
	if ssrc := f.station.Links.SSRC(); ssrc != f.ssrc {
		f.ssrc = ssrc
		f.Step(arbiter.Input{Kind: arbiter.Renumber, SSRC: ssrc})
	}
	var grantee wire.Optional[wire.SSRC]
	for _, effect := range f.machine.Step(f.station.Now(), f.withNeighbours(in)) {
		switch e := effect.(type) {
		case arbiter.Send:
			f.send(&e.Message)
			if e.Message.Type == wire.Granted {
				grantee = e.Message.Subject
			}
		case arbiter.Mic:
			f.noteMic(e.Open)
		case arbiter.Render:
			if e.On {
				f.noteTalkersCall()
			}
			f.station.Hearing.SetTalker(&f.Source, e)
		case arbiter.Notice:
			f.noteNotice(e)
		case arbiter.Entered:
			f.state = e.State
			if f.seat != nil {
				f.seat.noteState()
			}
		}
	}
	if grantee.Present && f.Roster != nil {
		f.describeGrantee(grantee.Value)
	}
}

// noteMic opens nothing. The press does that, once it has seen the grant.
func (f *Floor) noteMic(open bool) {
	f.copier = nil
	f.station.Driver.KeepPlaceForMic()
	f.station.Hearing.SetOwnTalk(&f.Source, open)
	if open && f.seat != nil {
		f.seat.noteGrant()
	}
}

func (f *Floor) noteNotice(n arbiter.Notice) {
	switch {
	case f.seat != nil:
		f.seat.noteNotice(n)
	case n.Kind != participant.Lapsed:
		f.station.Driver.Tell(n)
	}
}

// describeGrantee tells a machine that has sent a Granted whether its grantee would have answered by the last one.
func (f *Floor) describeGrantee(grantee wire.SSRC) {
	holds := f.Roster.TakesGrantWithin(grantee, time.Duration(f.timers.C205)*f.timers.T205)
	f.Step(arbiter.Input{Kind: arbiter.DescribeGrantee, SSRC: grantee, Pressed: holds})
}

func (f *Floor) grant() Grant {
	t := &f.config.Timers
	g := Grant{SSRC: f.ssrc, TalkTime: t.T206 + t.T207, Warning: t.T207, Frame: t.Frame()}
	if f.server != nil {
		g.SSRC, g.TalkTime = f.server.AudioSSRC(), cmp.Or(f.server.TalkTime(), g.TalkTime)
	}
	return g
}

func (f *Floor) send(m *wire.Message) {
	d := f.station.Driver
	if f.Broadcasts && m.Indicator.Present {
		m.Indicator.Value = m.Indicator.Value&^wire.NormalCall | wire.BroadcastCall
	}
	if datagram, err := wire.Encode(*m); err == nil {
		f.Link.Send(keyed.Floor, datagram, &d.Counters.FloorSent)
	} else {
		d.Counters.SendErrors++
	}
	f.sent++
	d.Emit(driver.Trace{Kind: event.Sent, Message: m})
}

func (f *Floor) speak(packet []byte, counter *uint64) {
	packet = f.Source.Payload.ForCall(f.station.Now(), f.withCopies(packet))
	if packet == nil {
		f.station.Driver.Counters.CaptureMalformed++
		return
	}
	if p := &f.packet; f.Roster != nil && p.Parse(packet) {
		f.Roster.NoteOwnVoice(f.station.Now(), p.Sequence(), p.Timestamp(), len(p.Payload()))
	}
	f.Link.Send(keyed.Voice, packet, counter)
}
