package relay

import "time"

const (
	maxOrigins = 256

	// A talker sends 50 packets a second, and a radio that asks for the floor up to as many more.
	rateOfOne, rateOfAll = 150, 500 // packets a second that are passed on
	burstTime            = 400 * time.Millisecond
)

// origins are the radios whose packets have come, from near or far.
type origins struct {
	byNode map[node]*origin
	all    budget
}

type origin struct {
	heardAt time.Duration
	hops    int
	budget  budget
}

// budget lets packets through at a rate, and a burst of them at once.
type budget struct{ spentUntil time.Duration }

func (b *budget) spend(now time.Duration, rate int) bool {
	until := max(b.spentUntil, now) + time.Second/time.Duration(rate)
	if until > now+burstTime {
		return false
	}
	b.spentUntil = until
	return true
}

func (o *origins) note(now time.Duration, n node, hops int) *origin {
	known := o.byNode[n]
	if known == nil {
		o.makeRoom()
		known = new(origin)
		o.byNode[n] = known
	}
	known.heardAt, known.hops = now, hops
	return known
}

func (o *origins) makeRoom() {
	if o.byNode == nil {
		o.byNode = map[node]*origin{}
	}
	if len(o.byNode) < maxOrigins {
		return
	}
	var quietest node
	for n, known := range o.byNode {
		if other := o.byNode[quietest]; other == nil || known.heardAt < other.heardAt {
			quietest = n
		}
	}
	delete(o.byNode, quietest)
}

// admit keeps one radio that floods from using up the budget of all.
func (o *origins) admit(now time.Duration, of *origin) bool {
	return of.budget.spend(now, rateOfOne) && o.all.spend(now, rateOfAll)
}

func (o *origins) hops(n node) int {
	if known := o.byNode[n]; known != nil {
		return known.hops
	}
	return 1
}

func (o *origins) mostHopsSince(since time.Duration) (most int) {
	for _, known := range o.byNode {
		if known.heardAt > since {
			most = max(most, known.hops)
		}
	}
	return most
}
