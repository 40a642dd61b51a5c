package arbiter_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/sim"
	"fad/internal/testkit/transcript"
	"fad/queue"
)

func TestStandard(t *testing.T) { transcript.Run(t, "testdata/standard/*.txt", stageOf(false)) }

func TestRecovery(t *testing.T) { transcript.Run(t, "testdata/recovery/*.txt", stageOf(true)) }

// stage plays transcripts over a channel with a delay of 10 ms.
// A radio's user ID is its name, and its SSRC is its place in the order of making.
type stage struct {
	t      *testing.T
	world  sim.World
	record transcript.Printer
	losses transcript.Losses

	recovery bool // unless a radio says otherwise
}

func stageOf(recovery bool) func(*testing.T, transcript.Printer) func(transcript.Command) {
	return func(t *testing.T, record transcript.Printer) func(transcript.Command) {
		return newStage(t, record, recovery)
	}
}

func newStage(t *testing.T, record transcript.Printer, recovery bool) func(transcript.Command) {
	s := &stage{t: t, record: record, recovery: recovery}
	s.world.Medium = s.carry
	s.world.Observe(func(e event.Event) {
		if e.Kind != event.Button && e.Kind != event.Call {
			record(s.world.Now(), e.Radio, e.Text())
		}
	})
	return s.do
}

func (s *stage) carry(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
	what := "voice"
	if p.Link == driver.Reports {
		what = "report"
	} else if p.Kind == keyed.Floor {
		messages, _ := wire.Decode(p.Bytes)
		what = messages[0].Type.String()
	}
	if to != p.From && !s.losses.Take(what, p.From.Name, to.Name) {
		arrive(10 * time.Millisecond)
	}
}

var calls = map[string]queue.CallType{"emergency": queue.Emergency, "peril": queue.ImminentPeril, "normal": queue.Normal}

func (s *stage) inject(to *sim.Radio, m wire.Message) {
	datagram, err := wire.Encode(m)
	if err != nil {
		s.t.Fatal(err)
	}
	to.Deliver(driver.Port{Link: driver.Mesh, Kind: keyed.Floor}, datagram)
}

func (s *stage) do(c transcript.Command) {
	w := &s.world
	switch c.Verb {
	case "radio":
		cfg := configOf(c)
		cfg.Recovery = c.Flag("recovery", s.recovery)
		presence := c.Flag("presence", false)
		for _, name := range c.Args {
			cfg.User = wire.UserID(name)
			r := w.Add(name, cfg)
			r.Group().Presence = presence
			r.Boot(wire.SSRC(len(w.Radios)))
		}
	case "wait":
		w.RunUntil(w.Now() + c.Duration())
	case "lose":
		s.losses.Add(c)
	case "partition":
		var sides [][]*sim.Radio
		for _, side := range c.Args {
			sides = append(sides, s.radios(strings.Split(side, ",")))
		}
		w.Partition(sides...)
	case "heal":
		w.Partition()
		s.losses = nil
	case "inject":
		s.inject(s.radios(c.Args[1:])[0], c.Message(c.Args[0], wire.SSRC(c.Int("from", 0x50))))
	default:
		for _, r := range s.radios(c.Args) {
			s.doTo(r, c.Verb)
		}
	}
}

func (s *stage) doTo(r *sim.Radio, verb string) {
	switch verb {
	case "press", "release":
		r.SetButton("button", verb == "press")
	case "emergency", "peril", "normal":
		r.SetCall(calls[verb])
	case "withdraw":
		r.Do((*radio.Radio).Withdraw)
	case "position":
		r.Do(func(core *radio.Radio, now time.Duration) { _, _ = core.AskPosition(now) })
	case "join", "leave":
		r.SetLink(verb == "join")
	case "stop":
		r.Do((*radio.Radio).Stop)
	case "collide": // another radio sends under its SSRC
		s.inject(r, wire.Message{Type: wire.Idle, Sender: r.Status().SSRC})
	case "stall":
		r.Stall()
	case "resume":
		r.Resume()
	case "crash":
		r.Crash()
	case "boot":
		r.Boot(0x77)
	case "status":
		status := r.Floor()
		s.record(s.world.Now(), r.Name, fmt.Sprintf("is in %s, talker %v, queue %v", status.State, event.Names(status.Talkers), event.Names(status.Queue)))
	default:
		s.t.Fatalf("no command %q", verb)
	}
}

func (s *stage) radios(names []string) (radios []*sim.Radio) {
	for _, name := range names {
		i := slices.IndexFunc(s.world.Radios, func(r *sim.Radio) bool { return r.Name == name })
		if i < 0 {
			s.t.Fatalf("no radio %q", name)
		}
		radios = append(radios, s.world.Radios[i])
	}
	return radios
}

func configOf(c transcript.Command) arbiter.Config {
	cfg := arbiter.Config{
		Priority: uint8(c.Int("priority", 1)), PriorityLevels: uint8(c.Int("levels", 255)), ReceiveOnly: c.Flag("receive-only", false),
		Originator: wire.UserID(c.Text("originator", "")), QueueUsage: c.Flag("queueing", true), QueueSize: c.Int("queue-size", 8),
		PressAgain: c.Flag("press-again", false), Timers: arbiter.DefaultTimers(),
	}
	if user := c.Text("capped", ""); user != "" {
		cfg.MaxPriority = map[wire.UserID]uint8{wire.UserID(user): 1}
	}
	return cfg
}
