package relay

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"
)

const (
	ms      = time.Millisecond
	hopTime = 2 * ms
	settled = 12 * time.Second
)

func addressOf(number int) netip.Addr {
	return netip.AddrFrom4([4]byte{10, 70, byte((number + 1) >> 8), byte(number + 1)})
}

// station is a relay, with a record of the packets that it has taken.
type station struct {
	*Relay
	address  netip.Addr
	counters Counters
	got      map[string]int
}

// air is relays in virtual time, which moves a millisecond at a step.
type air struct {
	t        *testing.T
	now      time.Duration
	random   *rand.Rand
	stations []*station
	due      map[time.Duration][]func()

	hears    func(from, to int) bool
	arrivals func() []time.Duration        // of one frame at one radio
	alter    func(from int, h hello) hello // what a radio's hello says, in place of the truth

	losesHello func(from int, at *station) bool // optional

	copies, hellos int // on the air
}

func newAir(t *testing.T, seed uint64, size int, hears func(from, to int) bool) *air {
	a := &air{
		t: t, random: rand.New(rand.NewPCG(seed, 0)), due: map[time.Duration][]func(){}, hears: hears,
		arrivals: func() []time.Duration { return []time.Duration{hopTime} }, alter: func(_ int, h hello) hello { return h },
	}
	for i := range size {
		a.stations = append(a.stations, &station{address: addressOf(i), got: map[string]int{}})
		a.restart(i)
	}
	return a
}

func room(_, _ int) bool      { return true }
func chain(from, to int) bool { return from-to == 1 || to-from == 1 }

func (a *air) restart(i int) {
	s := a.stations[i]
	s.Relay = New(a.now, s.address, a.random.Uint32N, &s.counters)
}

func (a *air) spread(from int, take func(*station)) {
	for to, s := range a.stations {
		if to == from || !a.hears(from, to) {
			continue
		}
		for _, after := range a.arrivals() {
			a.due[a.now+after] = append(a.due[a.now+after], func() { take(s) })
		}
	}
}

func (a *air) say(from int, text string, mayRepeat bool) {
	a.spread(from, func(s *station) {
		s.got[text]++
		s.Pass(a.now, Packet{Origin: a.stations[from].address, Bytes: []byte(text), MayRepeat: mayRepeat, IsSteady: !mayRepeat})
	})
}

func (a *air) wait(length time.Duration) {
	for end := a.now + length; a.now < end; {
		a.now += ms
		for _, arrive := range a.due[a.now] {
			arrive()
		}
		delete(a.due, a.now)
		for i, s := range a.stations {
			if isDue(s.Relay, a.now) {
				a.sendDue(i)
			}
		}
	}
}

func (a *air) sendDue(i int) {
	sender := a.stations[i]
	for frame := sender.NextCopy(a.now); frame != nil; frame = sender.NextCopy(a.now) {
		a.copies++
		kept := slices.Clone(frame)
		a.spread(i, func(s *station) {
			if p, isNews := s.Unwrap(a.now, sender.address, kept); isNews {
				s.got[string(p.Bytes)]++
				s.Pass(a.now, p)
			}
		})
	}
	if frame := sender.NextHello(a.now); frame != nil {
		a.hellos++
		h, _ := decodeHello(frame)
		frame = a.alter(i, h).encode()
		a.spread(i, func(s *station) {
			if a.losesHello == nil || !a.losesHello(i, s) {
				s.TakeHello(a.now, sender.address, frame)
			}
		})
	}
	if isDue(sender.Relay, a.now) {
		a.t.Fatalf("at %v, radio %d has done what was due, and its deadline has not moved", a.now, i)
	}
}

// talk sends a packet each 20 ms, and returns their texts once they have had time to arrive.
func (a *air) talk(from, count int) (texts []string) {
	texts = a.speak(from, count)
	a.wait(time.Second)
	return texts
}

func (a *air) speak(from, count int) (texts []string) {
	for range count {
		texts = append(texts, fmt.Sprint("voice at ", a.now))
		a.say(from, texts[len(texts)-1], false)
		a.wait(20 * ms)
	}
	return texts
}

func (a *air) wantHeardByAll(from int, texts []string) {
	a.t.Helper()
	for i, s := range a.stations {
		if missed := slices.IndexFunc(texts, func(text string) bool { return s.got[text] == 0 }); i != from && missed >= 0 {
			a.t.Fatalf("radio %d has missed radio %d's %s", i, from, texts[missed])
		}
	}
}

// needed returns a relay that passes on all that it hears, for a neighbour who hears nobody else.
func needed() (*Relay, *Counters) {
	counters := new(Counters)
	r := New(0, addressOf(0), rand.New(rand.NewPCG(1, 1)).Uint32N, counters)
	r.TakeHello(0, addressOf(1), hello{interval: 25 * time.Second, hears: []heard{{node: nodeOf(addressOf(0)), relays: true}}}.encode())
	return r, counters
}

func copiesDue(r *Relay, now time.Duration) (count int) {
	for r.NextCopy(now) != nil {
		count++
	}
	return count
}

func isDue(r *Relay, now time.Duration) bool {
	at, isSet := r.Deadline().When()
	return isSet && at <= now
}
