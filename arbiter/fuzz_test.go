package arbiter_test

import (
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/queue"
)

// FuzzHostileAir mixes the messages of a datagram with what a user and the clock do, a move for each octet of the script.
func FuzzHostileAir(f *testing.F) {
	var seed []byte
	for _, m := range []wire.Message{
		{Type: wire.Request, Sender: 2, User: "b", Indicator: wire.Some(wire.Queueing)},
		{Type: wire.Granted, Sender: 2, User: "me", Queue: []wire.QueueEntry{{User: "c", SSRC: 3}, {User: "me", SSRC: 1}}},
		{Type: wire.QueuePositionInfo, Sender: 2, User: "me", QueueInfo: wire.Some(wire.QueueInfo{Position: 9})},
		{Type: wire.Deny, Sender: 2, User: "me"}, {Type: wire.Taken, Sender: 3}, {Type: wire.Release, Sender: 2},
	} {
		datagram, _ := wire.Encode(m)
		seed = append(seed, datagram...)
	}
	f.Add(seed, []byte{0x03, 0xf0, 0xf0, 0xf0, 0x09, 0x2a, 0x19, 0x04, 0x39, 0x03, 0x29, 0xf0, 0x28, 0x59}, true)
	f.Fuzz(func(t *testing.T, datagram, script []byte, recovery bool) {
		messages, _ := wire.Decode(datagram)
		a := arbiter.New(arbiter.Config{User: "me", PriorityLevels: 9, QueueUsage: true, QueueSize: 32, Recovery: recovery, Timers: arbiter.DefaultTimers()}, 1)
		a.Step(0, arbiter.Input{Kind: arbiter.Join})
		var now time.Duration
		var button, mic bool
		for _, move := range script {
			kind, n := arbiter.InputKind(move&15)%arbiter.Renumber, int(move>>4)
			in := arbiter.Input{Kind: kind, SSRC: wire.SSRC(2 + n%3), Call: 2 * queue.CallType(n%2)}
			switch {
			case kind == arbiter.Expire:
				now += time.Duration(n*n) * time.Millisecond
			case kind == arbiter.Press || kind == arbiter.Release:
				button = kind == arbiter.Press
			case kind == arbiter.Receive && len(messages) == 0:
				continue
			case kind == arbiter.Receive:
				in.Message = &messages[n%len(messages)]
			}
			for _, effect := range a.Step(now, in) {
				switch e := effect.(type) {
				case arbiter.Mic:
					mic = e.Open
				case arbiter.Send:
					if sent, err := wire.Encode(e.Message); err != nil || len(sent) > arbiter.MaxMessage {
						t.Fatalf("%d bytes, %v: %v", len(sent), err, e.Message)
					}
				}
			}
			if s := a.Status(); mic && (!button || s.State != arbiter.HasPermission) || len(s.Queue) > 100 {
				t.Fatalf("open %t, button %t: %+v", mic, button, s)
			}
		}
	})
}
