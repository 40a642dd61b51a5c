package radio_test

import (
	"testing"
	"time"

	"fad/internal/sim"
)

func TestNoKeepAliveGoesBetweenLongFrames(t *testing.T) {
	for _, frame := range []time.Duration{40 * ms, 60 * ms} {
		g := newRig(t)
		a := g.radio("a", withMicrophone, func(r *sim.Radio) { r.Config.Voice.Frame = frame })
		b := g.radio("b")
		a.SetButton("button", true)
		for range 50 {
			g.wait(frame)
			spoken := spokenUntil(g.Now())
			spoken.From = spoken.To - frame
			deliver(a, spoken)
			b.SetButton("button", g.Now() > time.Second) // a listener with short frames waits in the queue
		}
		g.wantMic(a, true)
		g.wantMic(b, false)
		counters := a.Status().Counters
		if counters.KeepAlivesSent > 1 || counters.VoiceSent < 46 {
			t.Errorf("frames of %v: %d keep-alives beside %d of voice, want only the one that opens the burst", frame, counters.KeepAlivesSent, counters.VoiceSent)
		}
	}
}
