package sim

import (
	"math"
	"slices"
	"time"

	"fad/internal/event"
)

// Score is how well the floor served its users. docs/simulator.md defines each figure.
type Score struct {
	Talk, DoubleTalk, Collision, Wanted, DeadAir, HotMic time.Duration
	Access, Preemption, Recovery, Healing, Gap           Waits
	Bursts, Unserved, OutOfTurn, Messages                int
}

// Waits is how long something took, each time.
type Waits []time.Duration

// Percentile is in milliseconds.
func (w Waits) Percentile(p int) float64 {
	if len(w) == 0 {
		return math.NaN()
	}
	return float64(slices.Sorted(slices.Values(w))[len(w)*p/100]) / float64(time.Millisecond)
}

// DoubleTalkPercent is of the time that anyone talks.
func (s *Score) DoubleTalkPercent() float64 {
	return 100 * float64(s.DoubleTalk) / float64(max(s.Talk, 1))
}

// CollisionPercent is of the time that anyone talks.
func (s *Score) CollisionPercent() float64 {
	return 100 * float64(s.Collision) / float64(max(s.Talk, 1))
}

// DeadAirPercent is of the time that anyone wants to.
func (s *Score) DeadAirPercent() float64 { return 100 * float64(s.DeadAir) / float64(max(s.Wanted, 1)) }

// turnMargin is how much longer a radio must have waited to have been passed over.
const turnMargin = 400 * time.Millisecond

// judge scores a play from its buttons and microphones alone.
type judge struct {
	Score
	play    *Play
	last    time.Duration
	pressed map[*Radio]time.Duration
	talkers []*Radio
	split   bool
	watches []watch
}

// watch is a wait that is being timed.
type watch struct {
	waits *Waits
	since time.Duration
	owner *Radio // its release ends the wait unserved
}

// Judge scores the play from now on. The score is whole once the play has finished.
func (p *Play) Judge() *Score {
	j := &judge{play: p, pressed: map[*Radio]time.Duration{}}
	p.Observe(j.see)
	p.At(p.Scenario.Duration, j.advance)
	return &j.Score
}

func (j *judge) advance() {
	elapsed := j.play.Now() - j.last
	if elapsed == 0 {
		return
	}
	j.last += elapsed
	count := func(total *time.Duration, holds bool) {
		if holds {
			*total += elapsed
		}
	}
	count(&j.Talk, len(j.talkers) > 0)
	count(&j.Wanted, len(j.pressed) > 0)
	count(&j.DeadAir, len(j.pressed) > 0 && len(j.talkers) == 0)
	count(&j.HotMic, slices.ContainsFunc(j.talkers, func(r *Radio) bool { _, down := j.pressed[r]; return !down }))
	count(&j.Collision, slices.ContainsFunc(j.talkers, func(r *Radio) bool { return j.play.collides(r, j.talkers) }))
	count(&j.DoubleTalk, slices.ContainsFunc(j.talkers, func(a *Radio) bool {
		return slices.ContainsFunc(j.talkers, func(b *Radio) bool { return a != b && a.talksIn == b.talksIn && j.play.isWithinEarshot(a, b) })
	}))
}

func (j *judge) see(e event.Event) {
	j.advance()
	switch r := j.play.byName[e.Radio]; {
	case e.Kind == event.Sent:
		j.Messages++
	case e.Kind == event.Button && *e.Pressed:
		j.press(r)
	case e.Kind == event.Button:
		j.release(r)
	case e.Kind == event.Mic && *e.Open:
		j.open(r)
	case e.Kind == event.Mic:
		j.talkers = slices.DeleteFunc(j.talkers, func(t *Radio) bool { return t == r })
	case e.Kind == event.Kind(Crash) && slices.Contains(j.talkers, r):
		j.begin(&j.Recovery, nil)
	case e.Kind == event.Kind(Partition):
		j.split = true
	case e.Kind == event.Kind(Heal):
		j.split = false
		j.begin(&j.Healing, nil)
	}
	if len(j.talkers) < 2 {
		j.end(func(w watch) bool { return w.waits == &j.Healing }, j.record)
	}
}

func (j *judge) press(r *Radio) {
	switch {
	case len(j.pressed)+len(j.talkers) == 0:
		j.begin(&j.Access, r)
	case len(j.talkers) > 0 && !slices.ContainsFunc(j.talkers, func(t *Radio) bool { return !r.Rank().Outranks(t.Rank()) }):
		j.begin(&j.Preemption, r)
	}
	j.pressed[r] = j.last
}

func (j *judge) release(r *Radio) {
	delete(j.pressed, r)
	j.end(func(w watch) bool { return w.owner == r }, func(watch) { j.Unserved++ })
	switch {
	case len(j.pressed) == 0: // nobody is left to wait for the floor
		j.end(func(w watch) bool { return w.waits == &j.Gap }, func(watch) {})
	case slices.Equal(j.talkers, []*Radio{r}):
		j.begin(&j.Gap, nil)
	}
}

func (j *judge) open(r *Radio) {
	j.Bursts++
	j.talkers = append(j.talkers, r)
	endedByAnyTalker := []*Waits{&j.Access, &j.Recovery, &j.Gap}
	j.end(func(w watch) bool { return slices.Contains(endedByAnyTalker, w.waits) || w.owner == r }, j.record)
	for other, since := range j.pressed {
		takesTurns := r.Group().Floor.QueueUsage && !j.split
		hasWaitedLonger := since < j.pressed[r]-turnMargin && !other.Mic
		if takesTurns && hasWaitedLonger && !r.Rank().Outranks(other.Rank()) {
			j.OutOfTurn++
			return
		}
	}
}

func (j *judge) begin(waits *Waits, owner *Radio) {
	j.watches = append(j.watches, watch{waits, j.last, owner})
}

func (j *judge) end(which func(watch) bool, how func(watch)) {
	j.watches = slices.DeleteFunc(j.watches, func(w watch) bool {
		if which(w) {
			how(w)
		}
		return which(w)
	})
}

func (j *judge) record(w watch) { *w.waits = append(*w.waits, j.last-w.since) }
