package arbiter_test

import (
	"fmt"
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
)

// BenchmarkGroupSize times one listener through talk bursts by each member in turn, in groups of 32 and of 250.
func BenchmarkGroupSize(b *testing.B) {
	var spent [2]time.Duration
	for b.Loop() {
		for i, members := range []int{32, 250} {
			a := arbiter.New(arbiter.Config{User: "me", QueueUsage: true, QueueSize: 8, Recovery: true, Timers: arbiter.DefaultTimers()}, 999)
			a.Step(0, arbiter.Input{Kind: arbiter.Join})
			began := time.Now()
			for burst := range 4000 {
				m := wire.Message{Sender: wire.SSRC(burst % members), User: wire.UserID(fmt.Sprint(burst % members))}
				for _, m.Type = range []wire.Type{wire.Request, wire.Taken, wire.Release} {
					a.Step(0, arbiter.Input{Kind: arbiter.Receive, Message: &m})
					for frame := 0; m.Type == wire.Taken && frame < 200; frame++ {
						a.Step(0, arbiter.Input{Kind: arbiter.Media, SSRC: m.Sender})
					}
				}
			}
			spent[i] += time.Since(began)
		}
	}
	b.ReportMetric(float64(spent[1])/float64(spent[0]), "×cost-at-250")
}
