package relay

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"
)

var seeds = flag.Uint64("seeds", 12, "how many layouts to try for each trouble")

// tangle is 4 to 24 radios that are all connected, with many loops.
func tangle(t *testing.T, seed uint64) (a *air, links map[[2]int]bool) {
	random, links := rand.New(rand.NewPCG(seed, 1)), map[[2]int]bool{}
	size := 4 + random.IntN(21)
	join := func(one, other int) { links[[2]int{one, other}], links[[2]int{other, one}] = true, true }
	for i := 1; i < size; i++ {
		join(i, random.IntN(i))
	}
	for range random.IntN(3 * size) {
		join(random.IntN(size), random.IntN(size))
	}
	return newAir(t, seed, size, func(from, to int) bool { return links[[2]int{from, to}] }), links
}

// A trouble is laid on a tangle. If it is harmless, every radio must still hear all.
var troubles = map[string]struct {
	isHarmless bool
	lay        func(a *air, links map[[2]int]bool)
}{
	"none": {true, func(*air, map[[2]int]bool) {}},
	"one-way links": {true, func(a *air, links map[[2]int]bool) {
		for range a.stations {
			links[[2]int{a.random.IntN(len(a.stations)), a.random.IntN(len(a.stations))}] = true
		}
	}},
	"a mesh that triples frames": {true, func(a *air, _ map[[2]int]bool) {
		a.arrivals = func() []time.Duration { return []time.Duration{hopTime, hopTime + 5*ms, hopTime + 10*ms} }
	}},
	"loss and disorder": {false, func(a *air, _ map[[2]int]bool) {
		a.arrivals = func() []time.Duration {
			return []time.Duration{time.Duration(1+a.random.IntN(60)) * ms}[:min(a.random.IntN(4), 1)]
		}
	}},
	"lists that change at random": {false, func(a *air, _ map[[2]int]bool) {
		a.alter = func(_ int, h hello) hello {
			h.hears, h.sequence, h.interval = nil, uint8(a.random.IntN(256)), time.Duration(a.random.IntN(30))*tenth
			for range a.random.IntN(len(a.stations)) {
				h.hears = append(h.hears, heard{nodeOf(addressOf(a.random.IntN(30))), a.random.IntN(2) == 0, a.random.IntN(4) == 0, a.random.IntN(4) == 0, 0})
			}
			return h
		}
	}},
	"lists that leave most out": {false, func(a *air, _ map[[2]int]bool) {
		a.alter = func(_ int, h hello) hello {
			h.hears = h.hears[:min(len(h.hears), 2)]
			return h
		}
	}},
	"two radios with one address": {false, func(a *air, _ map[[2]int]bool) {
		twin := 1 + a.random.IntN(len(a.stations)-1)
		a.stations[twin].address = a.stations[a.random.IntN(twin)].address
		a.restart(twin)
	}},
	"restarts": {false, func(a *air, _ map[[2]int]bool) {
		for at := 100 * ms; at < time.Minute; at += 333 * ms {
			a.due[at] = append(a.due[at], func() { a.restart(a.random.IntN(len(a.stations))) })
		}
	}},
}

// A storm is more than flooding would send, or more hellos than their fastest pace.
func TestNoTroubleCausesAStorm(t *testing.T) {
	for name, trouble := range troubles {
		for seed := range *seeds {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				a, links := tangle(t, seed)
				trouble.lay(a, links)
				a.wait(settled)
				const frames, repeats = 50, 5
				size, talker := len(a.stations), a.random.IntN(len(a.stations))
				texts := a.talk(talker, frames)
				if a.copies > frames*size {
					t.Errorf("%d radios send %d copies of %d packets", size, a.copies, frames)
				}
				a.copies = 0
				for range repeats {
					a.say(talker, "request", true)
					a.wait(40 * ms)
				}
				a.wait(3 * time.Second)
				if a.copies > repeats*size {
					t.Errorf("%d radios send %d copies of %d requests", size, a.copies, repeats)
				}
				if most := size * int(a.now/(3*newsShare)); a.hellos > most {
					t.Errorf("%d radios send %d hellos in %v", size, a.hellos, a.now)
				}
				if trouble.isHarmless {
					a.wantHeardByAll(talker, append(texts, "request"))
				}
			})
		}
	}
}

func TestTroubleLeavesNoTrace(t *testing.T) {
	for name, trouble := range troubles {
		t.Run(name, func(t *testing.T) {
			a, links := tangle(t, 1)
			calm := *a
			trouble.lay(a, links)
			a.wait(settled)
			a.arrivals, a.alter = calm.arrivals, calm.alter
			clear(a.due)
			for i, s := range a.stations {
				if s.address != addressOf(i) {
					s.address = addressOf(i)
					a.restart(i)
				}
			}
			a.wait(time.Minute)
			a.hellos = 0
			a.wantHeardByAll(0, a.talk(0, 500))
			if most := len(a.stations) * 10; a.hellos > most {
				t.Errorf("%d hellos in 11 s, want at most %d", a.hellos, most)
			}
		})
	}
}
