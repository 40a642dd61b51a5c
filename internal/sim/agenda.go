package sim

import (
	"cmp"
	"container/heap"
	"time"
)

// phase orders what happens in one instant: a packet that arrives as a timer expires is in time.
type phase uint8

const (
	scripted phase = iota
	arrival
	expiry
	voice
)

type task struct {
	at     time.Duration
	phase  phase
	serial uint64
	do     func()
}

// Clock is virtual time and the work that waits for it.
type Clock struct {
	now    time.Duration
	tasks  agenda
	serial uint64
}

// Now is the virtual time.
func (c *Clock) Now() time.Duration { return c.now }

// At does something at a later time, ahead of that instant's packets and timers.
func (c *Clock) At(at time.Duration, do func()) { c.schedule(at, scripted, do) }

// RunUntil does all that is due by then.
func (c *Clock) RunUntil(end time.Duration) {
	for len(c.tasks) > 0 && c.tasks[0].at <= end {
		t := heap.Pop(&c.tasks).(*task)
		c.now = t.at
		t.do()
	}
	c.now = end
}

func (c *Clock) schedule(at time.Duration, p phase, do func()) {
	c.serial++
	heap.Push(&c.tasks, &task{max(at, c.now), p, c.serial, do})
}

type agenda []*task

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(t any)   { *a = append(*a, t.(*task)) }

func (a agenda) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(a[i].at, a[j].at), cmp.Compare(a[i].phase, a[j].phase), cmp.Compare(a[i].serial, a[j].serial)) < 0
}

func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
