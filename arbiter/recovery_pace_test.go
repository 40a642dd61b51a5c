package arbiter_test

import (
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
)

// silenceUntilDead plays packets with those gaps, in ms, to a queued radio, and returns how long after the last it asks for the floor.
func silenceUntilDead(t *testing.T, gaps []time.Duration) time.Duration {
	const me, talker = 1, 2
	a := arbiter.New(arbiter.Config{User: "me", QueueUsage: true, QueueSize: 8, Recovery: true, Timers: arbiter.DefaultTimers()}, me)
	a.Step(0, arbiter.Input{Kind: arbiter.Join})
	a.Step(0, arbiter.Input{Kind: arbiter.Receive, Message: &wire.Message{Type: wire.Taken, Sender: talker, User: "talker"}})
	a.Step(0, arbiter.Input{Kind: arbiter.Media, SSRC: talker})
	a.Step(0, arbiter.Input{Kind: arbiter.Press})
	place := wire.Message{Type: wire.QueuePositionInfo, Sender: talker, User: "me", QueuedUser: "me"}
	place.Subject, place.QueueInfo = wire.Some[wire.SSRC](me), wire.Some(wire.QueueInfo{Position: 1})
	a.Step(0, arbiter.Input{Kind: arbiter.Receive, Message: &place})

	var last time.Duration
	for range 12 {
		for _, gap := range gaps {
			last += gap * time.Millisecond
			a.Step(last, arbiter.Input{Kind: arbiter.Media, SSRC: talker})
		}
	}
	if a.Status().State != arbiter.Queued {
		t.Fatalf("the radio is in %v", a.Status().State)
	}
	now := last
	for a.Status().State == arbiter.Queued {
		now, _ = a.Deadline()
		a.Step(now, arbiter.Input{Kind: arbiter.Expire})
	}
	return now - last
}

func TestATalkerWithLongFramesMayBeSilentForLonger(t *testing.T) {
	for name, c := range map[string]struct {
		gaps []time.Duration
		want time.Duration
	}{
		"20 ms":                  {[]time.Duration{20}, 340},
		"20 ms, half of it lost": {[]time.Duration{20, 40, 60, 40}, 340},
		"40 ms":                  {[]time.Duration{40}, 520},
		"60 ms":                  {[]time.Duration{60}, 700},
		"60 ms, jitter and loss": {[]time.Duration{52, 68, 120, 100, 20, 60}, 700},
		"no codec's pace":        {[]time.Duration{300}, 700},
	} {
		got := silenceUntilDead(t, c.gaps)
		if got != c.want*time.Millisecond {
			t.Errorf("%s: given up after %v, want %d ms", name, got, c.want)
		}
	}
}
