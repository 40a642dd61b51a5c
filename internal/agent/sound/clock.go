//go:build !novoice

package sound

import "time"

const (
	// onTime is how long after their time by the sample clock samples may arrive without raising doubt.
	onTime = 5 * time.Millisecond
	// catchUpTime is how long late samples are held for the rest of their backlog.
	catchUpTime = 200 * time.Millisecond
	// driftDivisor lets the device's clock be slow by one part in so many.
	driftDivisor = 1000
	// blockJitterDivisor is the share of its own length by which a block may be late and not be held. To hold it
	// would be to wait for the next block.
	blockJitterDivisor = 8
)

// sampleClock says when samples were spoken. It counts them, and anchors the count on the earliest arrival seen,
// since samples can arrive late but never early.
//
// Late samples are either a backlog, and so older than their arrival, or they follow lost samples, and so are newer
// than their count. They are held until it is known which: a backlog catches up.
type sampleClock struct {
	isAnchored bool
	end        time.Duration // when the last sample so far was spoken, by the count
	held       []int16
	lateSince  time.Duration
	leastLate  time.Duration // of the arrivals since then
}

// timedSamples were spoken from at on, or else up to doubt earlier.
type timedSamples struct {
	samples     []int16
	at, doubt   time.Duration
	followsLoss bool // the doubt comes from samples that the device has lost
}

// add takes the samples that follow the last, and returns those whose time is known. They are good until the next call.
func (c *sampleClock) add(now time.Duration, samples []int16, backlog time.Duration) timedSamples {
	arrival := now - backlog
	length := durationOf(len(samples))
	c.end += length + length/driftDivisor
	if !c.isAnchored || arrival < c.end {
		c.isAnchored, c.end = true, arrival
	}

	late := arrival - c.end
	// A silence of the device's, or a stall of ours, starts the wait anew: the backlog may only now begin to flow.
	if len(c.held) == 0 || late > c.leastLate+catchUpTime {
		c.lateSince, c.leastLate = now, late
	}
	c.leastLate = min(c.leastLate, late)
	c.held = append(c.held, samples...)

	timed := timedSamples{samples: c.held, at: c.end - durationOf(len(c.held))}
	switch {
	case late <= onTime:
	case late <= min(length/blockJitterDivisor, catchUpTime):
		timed.doubt = late
	default:
		if now-c.lateSince < catchUpTime && durationOf(len(c.held)) < 10*catchUpTime {
			return timedSamples{}
		}
		timed.doubt, timed.followsLoss = c.leastLate, c.leastLate > 2*onTime
		c.end += timed.doubt
	}
	timed.at += timed.doubt
	c.held = c.held[:0]
	return timed
}

func (t timedSamples) end() time.Duration { return t.at + durationOf(len(t.samples)) }

func (t timedSamples) splitAt(at time.Duration) (before, after timedSamples) {
	count := samplesIn(min(max(at, t.at), t.end()) - t.at)
	if at >= t.end() {
		count = len(t.samples)
	}
	before, after = t, t
	before.samples = t.samples[:count]
	after.samples, after.at = t.samples[count:], t.at+durationOf(count)
	return before, after
}

// surelyAfter leaves out the samples that may have been spoken before a time, and all whose time is too doubtful.
func (t timedSamples) surelyAfter(since time.Duration) timedSamples {
	if t.doubt > catchUpTime {
		return timedSamples{}
	}
	early := min(since-(t.at-t.doubt), durationOf(len(t.samples)+1))
	if early <= 0 {
		return t
	}
	skipped := min(samplesIn(early)+1, len(t.samples))
	return timedSamples{samples: t.samples[skipped:], at: t.at + durationOf(skipped), doubt: t.doubt}
}
