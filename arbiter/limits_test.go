package arbiter_test

import (
	"fmt"
	"testing"

	"fad/arbiter"
	"fad/arbiter/wire"
)

func TestAGrantedWithAFullQueueFitsOneDatagram(t *testing.T) {
	for idLength, wantQueued := range map[int]int{18: 32, 62: 14, wire.MaxText: 4} {
		a := arbiter.New(arbiter.Config{User: "me", PriorityLevels: 9, QueueUsage: true, QueueSize: 32, Timers: arbiter.DefaultTimers()}, 1)
		a.Step(0, arbiter.Input{Kind: arbiter.Join})
		a.Step(0, arbiter.Input{Kind: arbiter.Press})
		for a.Status().State != arbiter.HasPermission {
			at, _ := a.Deadline()
			a.Step(at, arbiter.Input{Kind: arbiter.Expire})
		}
		ask := func(n, length int, priority uint8) wire.Message {
			request := wire.Message{
				Sender: wire.SSRC(2 + n), User: wire.UserID(fmt.Sprintf("%0*d", length, n)),
				Priority: wire.Some(priority), Indicator: wire.Some(wire.Queueing),
			}
			for _, effect := range a.Step(0, arbiter.Input{Kind: arbiter.Receive, Message: &request}) {
				if send, ok := effect.(arbiter.Send); ok {
					return send.Message
				}
			}
			t.Fatal("no answer")
			return wire.Message{}
		}
		for n := range wantQueued {
			ask(n, idLength, 0)
		}
		if answer := ask(40, idLength, 0); answer.Reject.Value.Cause != wire.DenyQueueFull {
			t.Errorf("IDs of %d bytes: one too many got %v", idLength, answer)
		}
		granted := ask(41, wire.MaxText, 9)
		if bytes, err := wire.Encode(granted); err != nil || len(granted.Queue) != wantQueued || len(bytes) > arbiter.MaxMessage {
			t.Errorf("IDs of %d bytes: %d queued in %d bytes (%v)", idLength, len(granted.Queue), len(bytes), err)
		}
	}
}
