package speaker

import (
	"slices"
	"time"

	"fad/internal/voice/opus"
	"fad/internal/voice/repair"
)

const (
	// FEC needs the next packet, so on a link with loss a packet waits for as long as it lasts, within these bounds.
	leastFECWait, mostFECWait = 20 * time.Millisecond, 60 * time.Millisecond
	// It waits for the link's jitter on top of that, within these.
	leastJitter, mostJitter = 8 * time.Millisecond, 200 * time.Millisecond

	windowLength = 20 * opus.Frame // 400 ms
	windowsKept  = 9
)

// jitter learns how unevenly packets arrive, and whether some are lost, from burst to burst.
// It is the median over the last windows, so that one stall does not delay the next burst.
type jitter struct {
	spreads  []time.Duration
	median   time.Duration
	lossyFor time.Duration // how much more voice must arrive whole before the link counts as clean
}

func (j *jitter) noteArrival(previous, p packet) {
	j.lossyFor = max(j.lossyFor-opus.Duration(p.Samples), 0)
	if p.packetsAfter(previous) > 1 {
		j.lossyFor = repair.Forgiven
	}
}

func (j *jitter) hasSeenLoss() bool { return j.lossyFor > 0 }

func (j *jitter) learn(spread time.Duration) {
	if len(j.spreads) == windowsKept {
		j.spreads = slices.Delete(j.spreads, 0, 1)
	}
	j.spreads = append(j.spreads, spread)
	var room [windowsKept]time.Duration
	sorted := append(room[:0], j.spreads...)
	slices.Sort(sorted)
	j.median = sorted[(len(sorted)-1)/2]
}

// allowance is how long a packet waits, if it is the first of a burst or the first after a pause.
func (j *jitter) allowance(p packet) time.Duration {
	forJitter := min(max(j.median, leastJitter), mostJitter)
	if !j.hasSeenLoss() {
		return forJitter
	}
	return forJitter + p.reach + min(max(opus.Duration(p.Samples), leastFECWait), mostFECWait)
}

// window measures the spread of transit times over a short piece of a burst, in which clocks do not drift.
type window struct {
	first            packet
	fastest, slowest time.Duration // in transit, compared with the first
}

func (w *window) measure(previous, p packet, j *jitter) {
	followsPause := p.packetsAfter(previous) == 1 && p.samplesAfter(previous) > previous.Samples+opus.Shortest
	if w.first.Samples == 0 || followsPause {
		*w = window{first: p}
		return
	}
	spoken := p.samplesAfter(w.first)
	transit := p.arrivedAt - w.first.arrivedAt - opus.Duration(spoken)
	w.fastest, w.slowest = min(w.fastest, transit), max(w.slowest, transit)
	if spoken >= windowLength {
		j.learn(w.slowest - w.fastest)
		*w = window{first: p}
	}
}

const (
	toleratedDelay = 15 * time.Millisecond // beyond the allowance
	keptDelay      = 5 * time.Millisecond  // of that, when a pause is cut
	pauseKept      = 3 * opus.Frame        // at the start of each pause
	pauseShare     = 0.003                 // of the loudest packet's power: -25 dB
)

// catchUp finds the packets that a burst which runs late can leave out: those well inside a pause.
type catchUp struct {
	loudest float32
	spare   int // samples in a row that were both late and quiet
}

func (c *catchUp) canSpare(sound []float32, delay time.Duration) bool {
	var power float32
	for _, sample := range sound {
		power += sample * sample
	}
	power /= float32(len(sound))
	// The memory of a bang fades by 4 dB a second, or quiet words after it would count as a pause.
	c.loudest = max(power, c.loudest*(1-0.02*float32(len(sound))/opus.Frame))
	if delay < toleratedDelay || power > c.loudest*pauseShare {
		c.spare = 0
		return false
	}
	c.spare += len(sound)
	return c.spare > pauseKept
}
