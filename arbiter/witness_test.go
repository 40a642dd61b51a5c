package arbiter

import (
	"testing"

	"fad/arbiter/wire"
)

// A standard listener goes by the SSRC, and would take that Release for the end of the talker's own burst.
func TestATalkerDoesNotDeclineTheGrantOfACopyThatItHasPassedOn(t *testing.T) {
	for _, talks := range []bool{false, true} {
		a := New(Config{User: "a", Recovery: true, Timers: DefaultTimers()}, 1)
		a.Step(0, Input{Kind: Join})
		if talks {
			a.Step(0, Input{Kind: StartOriginating, Pressed: true})
		}
		granted := wire.Message{Type: wire.Granted, Sender: 2, User: passedID("c"), Subject: wire.Some[wire.SSRC](1)}
		declines := false
		for _, effect := range a.Step(0, Input{Kind: Receive, Message: &granted}) {
			sent, isSend := effect.(Send)
			declines = declines || isSend && sent.Message.Type == wire.Release
		}
		if declines == talks {
			t.Errorf("talks %t, says Release %t", talks, declines)
		}
	}
}
