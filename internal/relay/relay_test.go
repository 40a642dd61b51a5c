package relay

import (
	"encoding/binary"
	"testing"
	"time"
)

func TestNothingIsRelayedInOneRoom(t *testing.T) {
	for _, size := range []int{2, 8, MaxNeighbours + 6} {
		a := newAir(t, 1, size, room)
		a.wait(settled)
		a.talk(size-1, 20)
		if a.copies != 0 {
			t.Errorf("%d radios send %d copies", size, a.copies)
		}
	}
}

func TestAPacketGoesAsFarAsTheLimitOfHops(t *testing.T) {
	a := newAir(t, 1, MaxHops+3, chain)
	a.wait(settled)
	text := a.talk(0, 1)[0]
	for i, s := range a.stations[1:] {
		hops := i + 1
		if isReached := s.got[text] == 1; isReached != (hops <= MaxHops) || isReached && s.Hops(addressOf(0)) != hops {
			t.Errorf("the radio at %d hops has it %d times, and counts %d hops", hops, s.got[text], s.Hops(addressOf(0)))
		}
	}
}

func TestEachRepeatOfAMessageArrivesOnce(t *testing.T) {
	pairs := func(from, to int) bool { return chain(from/2, to/2) || from/2 == to/2 }
	for _, pause := range []time.Duration{40 * ms, 300 * ms, 5 * time.Second} {
		for name, arrivals := range map[string][]time.Duration{"clean": {hopTime}, "tripled": {hopTime, hopTime + 5*ms, hopTime + 10*ms}} {
			a := newAir(t, 1, 10, pairs)
			a.arrivals = func() []time.Duration { return arrivals }
			a.wait(settled)
			const repeats = 20
			for range repeats {
				a.say(0, "request", true)
				a.wait(pause)
			}
			a.wait(time.Second)
			if got := a.stations[9].got["request"]; got != repeats {
				t.Errorf("%s, each %v: %d of %d arrive", name, pause, got, repeats)
			}
		}
	}
}

func TestTwoRelaysWithOneAddressDoNotDoubleAMessage(t *testing.T) {
	a := newAir(t, 1, 4, func(from, to int) bool { return from+to != 3 }) // a diamond
	a.stations[2].address = a.stations[1].address
	a.restart(2)
	a.wait(settled)
	a.say(0, "request", true)
	a.wait(time.Second)
	if got := a.stations[3].got["request"]; got != 1 {
		t.Errorf("it arrives %d times", got)
	}
}

func TestOneStrayPacketDoesNotStopTheRelay(t *testing.T) {
	a := newAir(t, 1, 3, chain)
	a.wait(settled)
	a.stations[2].Pass(a.now, numbered(0, 1))
	a.wait(time.Second)
	a.wantHeardByAll(0, a.talk(0, 5))
}

func TestANeighbourIsOneHopAwayWhicheverWayItsLastPacketCame(t *testing.T) {
	a := newAir(t, 1, 3, chain)
	a.wait(settled)
	a.talk(0, 1)
	far := a.stations[2].Hops(addressOf(0))
	a.hears = room
	a.wait(2 * time.Second)
	if near := a.stations[2].Hops(addressOf(0)); far != 2 || near != 1 {
		t.Errorf("%d hops, and then %d", far, near)
	}
}

func TestANewRelayHasNothingOverdue(t *testing.T) {
	r := New(time.Hour, addressOf(0), func(uint32) uint32 { return 0 }, new(Counters))
	if at, _ := r.Deadline().When(); at < time.Hour {
		t.Errorf("its deadline is %v", at)
	}
}

func TestAStalePacketIsNotPassedOn(t *testing.T) {
	for _, c := range []struct {
		age, stall time.Duration
		copies     int
	}{{0, 200 * ms, 1}, {200 * ms, 0, 1}, {0, 300 * ms, 0}, {200 * ms, 200 * ms, 0}} {
		r, _ := needed()
		r.Pass(time.Second, Packet{Origin: addressOf(2), Bytes: []byte("words"), Age: c.age})
		if got := copiesDue(r, time.Second+c.stall); got != c.copies {
			t.Errorf("%+v: %d copies", c, got)
		}
	}
}

func TestOldCopiesDoNotSlowARelay(t *testing.T) {
	r, _ := needed()
	p, slot := Packet{Origin: addressOf(2), Bytes: []byte("words")}, r.slot()
	r.Pass(0, p)
	p.Way.last = nodeOf(p.Origin)
	for range 50 {
		r.Unwrap(5*time.Second, addressOf(3), appendCopy(nil, &p))
	}
	if r.slot() != slot {
		t.Errorf("the slot has gone from %v to %v", slot, r.slot())
	}
}

func numbered(origin int, number uint64) Packet {
	return Packet{Origin: addressOf(origin), Bytes: binary.BigEndian.AppendUint64(nil, number)}
}

func TestAFloodIsPassedOnAtTheLimitOfRate(t *testing.T) {
	for flooders, rate := range map[int]int{1: rateOfOne, 20: rateOfAll, 1000: rateOfAll} {
		r, counters := needed()
		const packets, length = 20000, 10 * time.Second
		sent := 0
		for n := range packets {
			now := length / packets * time.Duration(n)
			r.Pass(now, numbered(2+n%flooders, uint64(n)))
			sent += copiesDue(r, now)
		}
		if sent < 10*rate || sent > 11*rate || int(counters.OverLimit) != packets-sent {
			t.Errorf("of %d flooders, %d packets pass in %v, and %d are counted", flooders, sent, length, counters.OverLimit)
		}
	}
}

func TestATalkerGetsPastARadioThatFloods(t *testing.T) {
	r, _ := needed()
	for n := range uint64(5000) {
		now := time.Duration(n) * ms
		r.Pass(now, numbered(2, n))
		copiesDue(r, now)
		if n%20 != 0 {
			continue
		}
		r.Pass(now, numbered(3, n))
		if copiesDue(r, now) != 1 {
			t.Fatalf("the talker's packet at %v is dropped", now)
		}
	}
}

func TestMemoryIsBounded(t *testing.T) {
	r, _ := needed()
	for n := range 5000 {
		now := time.Duration(n) * ms
		r.Pass(now, numbered(2+n, 0))
		h := hello{interval: time.Second}
		for i := range MaxNeighbours {
			h.hears = append(h.hears, heard{node: node(n*MaxNeighbours + i), relays: true})
		}
		if n%20 == 0 {
			r.TakeHello(now, addressOf(2+n), h.encode())
		}
	}
	for name, size := range map[string][2]int{
		"neighbours": {len(r.neighbours.all), MaxNeighbours}, "radios in two hops": {len(r.neighbours.currentCover().places), maxKnown},
		"packets": {len(r.seen.bySum), remembered}, "origins": {len(r.origins.byNode), maxOrigins},
		"copies": {len(r.waiting) + len(r.spare), maxWaiting},
	} {
		if size[0] != size[1] {
			t.Errorf("it keeps %d %s, and the limit is %d", size[0], name, size[1])
		}
	}
}

func TestARepeatIsRememberedAsLongAsANewPacket(t *testing.T) {
	r, _ := needed()
	request := Packet{Origin: addressOf(2), Bytes: []byte("request"), MayRepeat: true}
	r.Pass(0, request)
	for n := range uint64(remembered - 1) {
		r.Pass(0, numbered(3, n))
	}
	copiesDue(r, 0)
	r.Pass(time.Second, request)
	own := string(r.NextCopy(time.Second))
	r.Pass(time.Second, numbered(3, remembered))
	if _, isNews := r.Unwrap(time.Second+hopTime, addressOf(1), []byte(own)); isNews || own == "" {
		t.Errorf("its own copy %q comes back as news", own)
	}
}

func TestAWarmRelayDoesNotAllocate(t *testing.T) {
	r, _ := needed()
	p, frame, now, sent := numbered(2, 0), []byte(nil), time.Duration(0), 0
	p.Way.last = nodeOf(p.Origin)
	passMany := func() {
		for range 2 * remembered {
			now += 20 * ms
			binary.BigEndian.PutUint64(p.Bytes, uint64(now))
			frame = appendCopy(frame[:0], &p)
			news, _ := r.Unwrap(now, addressOf(3), frame)
			r.Pass(now, news)
			r.Unwrap(now, addressOf(4), frame)
			r.Pass(now, Packet{Origin: addressOf(5), Bytes: p.Bytes, MayRepeat: true})
			r.Deadline()
			sent += copiesDue(r, now)
		}
	}
	// A map that has seen many deletions is rebuilt now and then.
	if allocations := testing.AllocsPerRun(3, passMany); allocations > 10 || sent != 4*4*remembered {
		t.Errorf("%v allocations for each %d packets, and %d copies in all", allocations, 4*remembered, sent)
	}
}

// loseHellos has one radio miss so many hellos of another in a row, and nothing else.
func (a *air) loseHellos(from, to, count int) {
	sent := 0
	a.losesHello = func(sender int, at *station) bool {
		if sender != from || at != a.stations[to] {
			return false
		}
		sent++
		return sent <= count
	}
}

func TestALinkThatMissesHellosCarriesCopiesUntilTheFourth(t *testing.T) {
	for lost := 1; lost <= missesOfLossyLink+1; lost++ {
		if lost == missesOfLossyLink { // the next one may come just in time
			continue
		}
		a := newAir(t, 1, 3, chain)
		a.wait(settled)
		a.loseHellos(2, 1, lost)
		texts := a.talk(0, 500)
		if heard := len(a.stations[2].got); (heard == len(texts)) != (lost < missesOfLossyLink) {
			t.Errorf("with %d hellos lost, the far radio has %d of %d packets", lost, heard, len(texts))
		}
	}
}
