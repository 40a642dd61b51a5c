package arbiter

import (
	"flag"
	"fmt"
	"hash/maphash"
	"slices"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/testkit/long"
	"fad/queue"
)

var depth = flag.Int("depth", defaultDepth(), "how many moves TestEveryOrder explores")

func defaultDepth() int {
	if long.IsWanted() {
		return 5
	}
	return 4
}

const (
	ms   = time.Millisecond
	tick = 20 * ms
)

// trio is three radios and the packets on their way. One that is never delivered is lost.
type trio struct {
	now     time.Duration
	radios  [3]Arbiter
	mics    [3]bool
	flying  []flight
	history [3]uint64 // of each radio's inputs, which decide all else
	moves   []string

	neighbours   [3][]wire.SSRC // whom each radio polls
	firstTimeout time.Duration  // until then, only answers can give a radio the floor
}

type flight struct {
	to int
	in Input
	id uint64
}

var hashSeed = maphash.MakeSeed()

func (w *trio) clone() *trio {
	c := *w
	c.flying, c.moves = slices.Clone(w.flying), slices.Clip(w.moves)
	for i := range c.radios {
		a := &c.radios[i]
		a.effects, a.queue, a.recovery.line = nil, slices.Clone(a.queue), slices.Clone(a.recovery.line)
		a.poll.awaited = slices.Clone(a.poll.awaited)
	}
	return &c
}

func (w *trio) step(i int, in Input, id uint64) {
	a := &w.radios[i]
	w.history[i] = maphash.Comparable(hashSeed, [...]uint64{w.history[i], uint64(i), uint64(w.now), uint64(in.Kind), id})
	for n, effect := range a.Step(w.now, in) {
		switch e := effect.(type) {
		case Send:
			w.broadcast(i, Input{Kind: Receive, Message: &e.Message}, w.history[i]+uint64(n))
		case Mic:
			w.mics[i] = e.Open
		}
	}
	if w.mics[i] && (!a.button || a.state != HasPermission) {
		panic(fmt.Sprintf("radio %d is open in %s after %q", i, a.state, w.moves))
	}
}

func (w *trio) broadcast(from int, in Input, id uint64) {
	for to := range w.radios {
		if to != from {
			w.flying = append(w.flying, flight{to, in, id})
		}
	}
}

// pass lets time go by: timers expire, and each talker sends one frame.
func (w *trio) pass(length time.Duration) {
	w.now += length
	for i := range w.radios {
		if w.step(i, Input{Kind: Expire}, 0); w.mics[i] {
			w.broadcast(i, Input{Kind: Media, SSRC: w.radios[i].ssrc}, uint64(i))
		}
	}
}

func (w *trio) deliver(n int) {
	f := w.flying[n]
	w.flying = slices.Delete(w.flying, n, n+1)
	w.step(f.to, f.in, f.id)
}

// clean runs a perfect channel.
func (w *trio) clean(length time.Duration) {
	for range length / tick {
		for w.pass(tick); len(w.flying) > 0; {
			w.deliver(0)
		}
	}
}

func (w *trio) lossy(length time.Duration) {
	for range length / tick {
		w.flying = nil
		w.pass(tick)
	}
}

func (w *trio) toggle(i int) {
	w.step(i, Input{Kind: map[bool]InputKind{false: Press, true: Release}[w.radios[i].button], Neighbours: &w.neighbours[i]}, 0)
}

// fault loses what is still on its way, and says what a clean channel then fails to mend.
func (w *trio) fault() string {
	first := slices.Index(w.mics[:], true)
	if w.now < w.firstTimeout && slices.Contains(w.mics[first+1:], true) {
		return "answers have let two talk"
	}
	w.flying = nil
	w.clean(800 * ms)
	for range w.radios {
		talker := slices.Index(w.mics[:], true)
		for i, a := range w.radios {
			waits := a.state == Queued || a.state == PendingRequest
			switch {
			case w.mics[i] && i != talker:
				return "two talk"
			case waits && talker < 0:
				return fmt.Sprintf("radio %d waits and nobody talks", i)
			case waits && a.me().Rank.Outranks(w.radios[talker].me().Rank):
				return fmt.Sprintf("radio %d waits for a lower rank", i)
			case talker >= 0 && i != talker && (!a.rendering || !is(a.arbitrator, w.radios[talker].ssrc)):
				return fmt.Sprintf("radio %d does not play the talker", i)
			}
		}
		if talker < 0 {
			break
		}
		w.toggle(talker)
		w.clean(200 * ms)
	}
	return ""
}

func explore(t *testing.T, w *trio, left int, seen map[[3]uint64]int) {
	before, known := seen[w.history]
	if known && before >= left {
		return
	}
	if seen[w.history] = left; !known {
		if fault := w.clone().fault(); fault != "" {
			t.Fatalf("%s after %q", fault, w.moves)
		}
	}
	try := func(name string, move func(*trio)) {
		if left > 0 {
			next := w.clone()
			next.moves = append(next.moves, name)
			move(next)
			explore(t, next, left-1, seen)
		}
	}
	try("40 ms pass", func(w *trio) { w.pass(2 * tick) })
	for i := range w.radios {
		try(fmt.Sprint("button of ", i), func(w *trio) { w.toggle(i) })
	}
	for n, f := range w.flying {
		try(fmt.Sprint("packet ", n, " to ", f.to), func(w *trio) { w.deliver(n) })
	}
}

// acquaint lets the radios listen for long enough to poll, and to answer.
func (w *trio) acquaint(neighbours [3][]wire.SSRC) {
	w.clean(400 * ms)
	w.neighbours, w.firstTimeout = neighbours, w.now+120*ms
}

// TestEveryOrder tries each sequence of presses, releases, time and deliveries, from the moments where it matters most.
func TestEveryOrder(t *testing.T) {
	queued := func(w *trio) {
		for i := range w.radios {
			w.toggle(i)
			w.clean(200 * ms)
		}
	}
	all, ends := [3][]wire.SSRC{{2, 3}, {1, 3}, {1, 2}}, [3][]wire.SSRC{{2}, {1, 3}, {2}}
	for name, opening := range map[string]func(*trio){
		"three contend": func(w *trio) { w.toggle(0); w.toggle(1); w.toggle(2); w.lossy(80 * ms) },
		"a poll":        func(w *trio) { w.acquaint(all); w.toggle(0); w.deliver(0) },
		"two poll one":  func(w *trio) { w.acquaint(ends); w.toggle(0); w.toggle(2) },
		"two talk":      func(w *trio) { w.toggle(0); w.toggle(1); w.lossy(200 * ms) },
		"three talk":    func(w *trio) { w.toggle(0); w.toggle(1); w.toggle(2); w.lossy(200 * ms) },
		"a handover":    func(w *trio) { queued(w); w.toggle(0) },
		"a long fade":   func(w *trio) { queued(w); w.lossy(420 * ms) },
		"an emergency":  func(w *trio) { queued(w); w.step(2, Input{Kind: SetCall, Call: queue.Emergency}, 0) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := &trio{}
			for i, user := range []wire.UserID{"a", "b", "c"} {
				w.radios[i] = *New(Config{User: user, QueueUsage: true, QueueSize: 8, Recovery: true, Timers: DefaultTimers()}, wire.SSRC(1+i))
				w.step(i, Input{Kind: Join}, 0)
			}
			opening(w)
			seen := map[[3]uint64]int{}
			explore(t, w, *depth, seen)
			t.Log(len(seen), "states")
		})
	}
}
