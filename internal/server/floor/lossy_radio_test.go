package floor_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fad/internal/radio/participant"
	"fad/internal/schema"
	"fad/internal/server/floor"
)

func TestNoTalkerLeavesAWorkingServerOnALossyLink(t *testing.T) {
	const lossPercent, bursts = 30, 100
	for _, call := range []string{"normal", "emergency"} {
		t.Run(call, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			n := &network{record: func(time.Duration, string, string) {}}
			n.delay = func(string, *node, *node) (time.Duration, bool) { return 20 * ms, random.IntN(100) >= lossPercent }
			server, talker, listener := n.add("server"), n.add("talker"), n.add("listener")
			server.cfg = floor.DefaultConfig()
			server.serve()
			for _, r := range []*node{talker, listener} {
				r.join(server, floor.DefaultTerms())
				r.switchOn(participant.Config{PreemptivePriority: 200, Timers: participant.DefaultTimers()}, schema.DefaultFloor(), true)
			}
			talker.radio.Do(moves[call])
			for burst := range bursts {
				clear(listener.heard)
				talker.radio.Do(moves["press"])
				n.RunUntil(n.Now() + 5*time.Second)
				talker.radio.Do(moves["release"])
				n.RunUntil(n.Now() + 2*time.Second)
				if len(listener.heard) == 0 || slices.Contains(slices.Concat(talker.told, listener.told), participant.ServerLost) {
					t.Fatalf("burst %d: the listener heard %v; the two were told %v and %v", burst, listener.heard, talker.told, listener.told)
				}
			}
		})
	}
}
