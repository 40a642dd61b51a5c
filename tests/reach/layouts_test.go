package reach

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"time"
)

// set has a bit for each radio.
type set uint32

func (s set) has(radio int) bool { return s>>radio&1 == 1 }

// links is, for each radio, itself and the radios in its range.
type links []set

func linksOf(radios int, inRange func(a, b int) bool) links {
	l := make(links, radios)
	for a := range radios {
		for b := range radios {
			if a == b || inRange(a, b) || inRange(b, a) {
				l[a] |= 1 << b
			}
		}
	}
	return l
}

func (l links) all() set { return 1<<len(l) - 1 }

func (l links) reachedBy(senders set) (reached set) {
	for ; senders != 0; senders &= senders - 1 {
		reached |= l[bits.TrailingZeros32(uint32(senders))]
	}
	return reached
}

// areJoined reports whether these radios all reach each other with no help from the rest.
func (l links) areJoined(radios set) bool {
	reached := radios & -radios
	for range l {
		reached = l.reachedBy(reached) & radios
	}
	return reached == radios
}

// fewestSenders is the least number of frames that takes a talker's packet to all. It tries every set of relays, smallest first.
func (l links) fewestSenders(talker int) int {
	tries := map[set]bool{1 << talker: true}
	for size := 1; size < len(l); size++ {
		larger := map[set]bool{}
		for senders := range tries {
			reached := l.reachedBy(senders)
			if reached == l.all() {
				return size
			}
			for next := range l {
				if (reached &^ senders).has(next) {
					larger[senders|1<<next] = true
				}
			}
		}
		tries = larger
	}
	return len(l)
}

// layout gives the links of each second, for as long as they change.
type layout func(*rand.Rand) []links

func fixed(radios int, inRange func(a, b int) bool) layout {
	return func(*rand.Rand) []links { return []links{linksOf(radios, inRange)} }
}

func chain(radios int) layout { return fixed(radios, func(a, b int) bool { return b == a+1 }) }

func onNearFloors(a, b int) bool { return max(a-b, b-a) <= 1 }

var (
	room   = fixed(8, func(int, int) bool { return true })
	floors = fixed(12, func(a, b int) bool { return onNearFloors(a/3, b/3) })
	ring   = fixed(8, func(a, b int) bool { return b == (a+1)%8 })
	star   = fixed(7, func(a, _ int) bool { return a == 0 })
	grid   = fixed(16, func(a, b int) bool { return b == a+4 || b == a+1 && b%4 != 0 })
	// The radios 4 and 5 stand on either side of the door.
	twoRooms = fixed(10, func(a, b int) bool { return a/5 == b/5 || a == 4 && b == 5 })
)

// The field is a square, in metres.
const fieldSide, radioRange, walkingPace = 280, 100, 1.4

type place struct{ x, y float64 }

func linksAt(places []place) links {
	return linksOf(len(places), func(a, b int) bool {
		return math.Hypot(places[a].x-places[b].x, places[a].y-places[b].y) < radioRange
	})
}

// scatter puts 16 radios at random, such that there is a way between any two.
func scatter(random *rand.Rand) []place {
	for {
		places := make([]place, 16)
		for i := range places {
			places[i] = place{fieldSide * random.Float64(), fieldSide * random.Float64()}
		}
		if l := linksAt(places); l.areJoined(l.all()) {
			return places
		}
	}
}

func field(random *rand.Rand) []links { return []links{linksAt(scatter(random))} }

// walkedField has all walk straight on. One turns where it would leave the field or split the crew.
func walkedField(random *rand.Rand) (seconds []links) {
	places := scatter(random)
	headings := make([]float64, len(places))
	for i := range headings {
		headings[i] = 2 * math.Pi * random.Float64()
	}
	for range runTime / time.Second {
		seconds = append(seconds, linksAt(places))
		for i, from := range places {
			to := place{from.x + walkingPace*math.Cos(headings[i]), from.y + walkingPace*math.Sin(headings[i])}
			places[i] = to
			isInField := min(to.x, to.y) >= 0 && max(to.x, to.y) <= fieldSide
			if l := linksAt(places); !isInField || !l.areJoined(l.all()) {
				places[i], headings[i] = from, 2*math.Pi*random.Float64()
			}
		}
	}
	return seconds
}
