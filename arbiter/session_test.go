package arbiter_test

import (
	"slices"
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/testkit/transcript"
)

var sessionInputs = map[string]arbiter.InputKind{
	"originate": arbiter.StartOriginating, "terminate": arbiter.StartTerminating, "stop": arbiter.Stop,
	"type": arbiter.SetCallType, "urgency": arbiter.SetCall, "press": arbiter.Press, "release": arbiter.Release,
	"wait": arbiter.Expire,
}

// TestCallControl gives one bare arbiter, a, the inputs of call control. `wait` gives the time since the start.
func TestCallControl(t *testing.T) {
	transcript.Run(t, "testdata/call-control/*.txt", func(t *testing.T, record transcript.Printer) func(transcript.Command) {
		var a *arbiter.Arbiter
		var now time.Duration
		return func(c transcript.Command) {
			var in arbiter.Input
			kind, isInput := sessionInputs[c.Verb]
			switch {
			case c.Verb == "radio":
				cfg := configOf(c)
				cfg.User, cfg.Recovery, cfg.Private = "a", c.Flag("recovery", false), c.Flag("private", false)
				a = arbiter.New(cfg, 1)
				return
			case c.Verb == "inject":
				m := c.Message(c.Args[0], wire.SSRC(c.Int("from", 2)))
				in = arbiter.Input{Kind: arbiter.Receive, Message: &m}
			case isInput:
				in = arbiter.Input{Kind: kind, Call: calls[c.Text("call", "normal")], Pressed: slices.Contains(c.Args, "pressed")}
				in.Originator = wire.UserID(c.Text("originator", ""))
			default:
				t.Fatalf("no command %q", c.Verb)
			}
			if c.Verb == "wait" {
				now = c.Duration()
			}
			for _, effect := range a.Step(now, in) {
				if send, ok := effect.(arbiter.Send); ok {
					record(now, "a", event.OfMessage(event.Sent, &send.Message).Text())
				} else {
					record(now, "a", event.OfEffect(effect).Text())
				}
			}
		}
	})
}
