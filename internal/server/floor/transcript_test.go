package floor_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/participant"
	"fad/internal/schema"
	"fad/internal/server/floor"
	"fad/internal/testkit/transcript"
	"fad/queue"
)

func TestTranscripts(t *testing.T) { transcript.Run(t, "testdata/*.txt", newStage) }

// stage plays transcripts with a delay of 10 ms. Radios and peers join the node that was made by the last `server` or
// `script`, which is a server that says only what the transcript has it say.
type stage struct {
	network
	t      *testing.T
	last   *node
	losses transcript.Losses
}

func newStage(t *testing.T, record transcript.Printer) func(transcript.Command) {
	s := &stage{t: t}
	s.record = func(at time.Duration, who, text string) { record(at, who, strings.ReplaceAll(text, "0000000", "")) }
	s.delay = func(what string, from, to *node) (time.Duration, bool) {
		return 10 * ms, !s.losses.Take(what, from.name, to.name)
	}
	return s.do
}

func (s *stage) do(c transcript.Command) {
	switch c.Verb {
	case "wait":
		s.RunUntil(s.Now() + c.Duration())
	case "lose":
		s.losses.Add(c)
	case "heal":
		s.losses = nil
	case "script":
		s.last = s.add(c.Args[0])
	case "server":
		s.last = s.add(c.Args[0])
		s.last.cfg = configOf(c)
		s.last.serve()
	case "peer", "radio":
		s.addMembers(c)
	case "send": // send FROM TO TYPE
		from := s.named(c.Args[0])
		m := c.Message(c.Args[2], from.ssrc)
		if m.Type == wire.MediaFlowControl {
			m.ResumeMedia = wire.Some(c.Flag("resume", false))
		}
		from.send(s.named(c.Args[1]), m)
	default:
		if o := s.named(c.Args[0]); o.call != nil {
			s.tellServer(o, c)
			o.setAlarm()
			return
		}
		for _, name := range c.Args {
			s.tellMember(s.named(name), c)
		}
	}
}

func (s *stage) addMembers(c transcript.Command) {
	terms := floor.Terms{
		MaxPriority: uint8(c.Int("max", 255)), Hears: floor.Hearing(c.Text("hears", "both")), Alias: wire.UserID(c.Text("alias", "")),
		Queueing: c.Flag("queueing", true), ReceiveOnly: c.Flag("receive-only", false), Dispatcher: c.Flag("dispatcher", false),
		MultiTalker: c.Flag("multi-talker", true), Privacy: c.Flag("privacy", false), Partner: c.Flag("partner", false),
	}
	cfg, policy := participant.Config{Partner: terms.Partner, PreemptivePriority: 200, Timers: participant.DefaultTimers()}, schema.DefaultFloor()
	policy.Priority, policy.PressAgain = uint8(c.Int("priority", 1)), c.Flag("press-again", false)
	meshed := c.Flag("mesh", false)
	if !meshed {
		cfg.Timers.Heartbeat = time.Hour
	}
	for _, name := range c.Args {
		o := s.add(name)
		if o.join(s.last, terms); c.Verb == "radio" {
			o.switchOn(cfg, policy, meshed)
		}
	}
}

func configOf(c transcript.Command) floor.Config {
	cfg := floor.DefaultConfig()
	cfg.Type, cfg.Originator, cfg.Override = floor.Type(c.Text("type", "normal")), wire.UserID(c.Text("originator", "")), floor.Override(c.Text("override", "revoke"))
	cfg.Initiating, cfg.QueueSize, cfg.MaxTalkers = c.Flag("initiating", false), c.Int("queue-size", 8), c.Int("talkers", 1)
	cfg.Temporary, cfg.Timers.C7 = cfg.Initiating, c.Int("c7", 1)
	talk := time.Duration(c.Int("talk", 30)) * time.Second
	cfg.Timers.T2, cfg.Timers.T12, cfg.Timers.T9 = talk, talk, time.Duration(c.Int("t9", 0))*time.Second
	return cfg
}

func (s *stage) tellServer(o *node, c transcript.Command) {
	member := func() *floor.Member { return o.call.Member(wire.UserID(c.Args[1])) }
	switch now := s.Now(); c.Verb {
	case "status":
		o.say("%+v", o.call.Status())
	case "kill":
		o.dead = true
	case "restart":
		o.serve()
	case "close":
		o.call.Close(now)
	case "ready":
		o.call.Ready(now)
	case "remove":
		o.call.Leave(now, member())
	case "revoke":
		o.call.Revoke(now, member().User)
	case "implicit":
		o.call.RequestOnJoin(now, member())
	case "upgrade":
		o.call.Upgrade(now, member(), map[string]queue.CallType{"emergency": queue.Emergency, "imminent-peril": queue.ImminentPeril}[c.Text("to", "emergency")])
	case "holder":
		o.call.Cache(member(), floor.Holder{User: wire.UserID(c.Args[2]), Reference: uint32(c.Int("ref", 1)), Priority: uint8(c.Int("priority", 1)), Dual: c.Flag("dual", false)})
	case "defer":
		terms := floor.DefaultTerms()
		terms.Dispatcher = true
		o.join(s.named(c.Args[1]), terms)
		if holders := o.call.Defer(now, floor.Terms{User: wire.UserID(c.Args[1])}, time.Duration(c.Int("filter", 0))*ms); len(holders) > 0 {
			o.say("hands on %v", holders)
		}
	default:
		s.t.Fatalf("no command %q", c.Verb)
	}
}

func (s *stage) tellMember(o *node, c transcript.Command) {
	switch move, known := moves[c.Verb]; {
	case known:
		o.radio.Do(move)
	case c.Verb == "stall":
		o.radio.Stall()
	case c.Verb == "resume":
		o.radio.Resume()
	case c.Verb == "voice" && o.server == nil: // a script relays: voice FROM to=SERVER of=TALKER
		o.sendVoice(s.named(c.Text("to", "")), s.named(c.Text("of", "")).ssrc)
	case c.Verb == "voice":
		o.sendVoice(o.server, o.ssrc)
	case c.Verb == "heard":
		var names []string
		for _, ssrc := range slices.Sorted(maps.Keys(o.heard)) {
			names = append(names, s.nodes[ssrc-1].name)
		}
		o.say("has had voice from %s", fmt.Sprint(names))
		clear(o.heard)
	default:
		s.t.Fatalf("no command %q", c.Verb)
	}
}
