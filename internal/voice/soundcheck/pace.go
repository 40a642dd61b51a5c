package soundcheck

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"fad/internal/voice"
)

// Rate is in samples of 16 bits a second, of all channels together.
type Rate int

// Expected is the rate of all of fad's sound.
const Expected Rate = voice.SampleRate

// usualRates are what a command gives when it is told the wrong format, or none.
var usualRates = map[Rate]string{
	4000: "8 kHz with 8 bits", 8000: "8 kHz", 11025: "11.025 kHz", 16000: "16 kHz", 22050: "22.05 kHz", 24000: "24 kHz",
	32000: "32 kHz, or 16 kHz in stereo", 44100: "44.1 kHz", Expected: "48 kHz", 72000: "24 bits",
	88200: "44.1 kHz in stereo", 96000: "stereo, or 32 bits, or 96 kHz", 192000: "stereo with 32 bits, or 4 channels",
}

const inexactClock = 0.015

// IsWrong reports whether the rate is too far from the expected one for a mere inexact clock.
func (r Rate) IsWrong() bool { return r.offBy(Expected) > inexactClock }

func (r Rate) nearestUsual() Rate {
	nearest := Expected
	for usual := range usualRates {
		if r.offBy(usual) < r.offBy(nearest) {
			nearest = usual
		}
	}
	return nearest
}

func (r Rate) isNearUsual() bool { return r.offBy(r.nearestUsual()) < inexactClock }

func (r Rate) offBy(other Rate) float64 { return math.Abs(float64(r)/float64(other) - 1) }

// String compares a wrong rate with the expected one, and names the likely cause.
func (r Rate) String() string {
	if usual := r.nearestUsual(); usual != Expected && r.isNearUsual() {
		return fmt.Sprintf("%d samples a second and not %d: it seems set to %s, and must be 48 kHz, mono, S16_LE", usual, Expected, usualRates[usual])
	}
	return fmt.Sprintf("about %d samples a second and not %d: its rate is set wrong, or its clock is far off", (r+50)/100*100, int(Expected))
}

const (
	// A span ends at the most punctual arrival in a window, which opens when the span is long enough.
	shortestSpan, window = 300 * time.Millisecond, 100 * time.Millisecond

	leastSpans, mostSpans = 3, 32
	// agreement is how far a span's rate may be from the median. Others hold a stall, a backlog or a loss.
	agreement = 0.03
	// A span that is off by mere jitter still counts, since its neighbours are off the other way.
	// Jitter is this much, or a tenth of the span if that is more.
	mostJitter = 60 * time.Millisecond
	// exactEnough is the error of a clock that is not worth a mention.
	exactEnough = 0.0005
)

// Pace measures the true rate of a stream, whatever the size of its blocks. Its zero value is ready.
// It needs about 1.5 s, or five blocks if that is longer.
type Pace struct {
	total int64 // samples so far

	start, end       arrival // of the span being measured
	hasStart, hasEnd bool
	windowCloses     time.Duration

	spans []span
	rate  Rate // 0 until it is known
}

type arrival struct {
	at    time.Duration
	total int64
}

type span struct{ seconds, samples float64 }

func (a arrival) since(earlier arrival) span {
	return span{(a.at - earlier.at).Seconds(), float64(a.total - earlier.total)}
}

func (s span) rate() Rate { return Rate(math.Round(s.samples / s.seconds)) }

// lateness is how many seconds longer the span took than it should at a rate.
func (s span) lateness(r Rate) float64 { return s.seconds - s.samples/float64(r) }

// Add notes that so many more samples had come by now.
func (p *Pace) Add(now time.Duration, samples int) {
	if p.hasEnd && now > p.windowCloses {
		p.endSpan()
	}
	p.total += int64(samples)
	this := arrival{now, p.total}
	switch {
	case p.hasEnd:
		if this.since(p.end).lateness(cmp.Or(p.rate, Expected)) < 0 {
			p.end = this
		}
	case !p.hasStart || now-p.start.at >= shortestSpan:
		p.end, p.hasEnd, p.windowCloses = this, true, now+window
	}
}

// Interrupt says that the stream has stopped or lost samples. What has been learnt is kept.
func (p *Pace) Interrupt() { p.hasStart, p.hasEnd = false, false }

// Rate is the true rate, or Expected until that is known. One that cannot be told from a usual rate is given as that.
func (p *Pace) Rate() (rate Rate, isKnown bool) { return cmp.Or(p.rate, Expected), p.rate != 0 }

// IsSettled reports whether the rate is known and needs no more measuring. One that is far from all usual rates
// may come from the jitter of a busy machine, which a longer time evens out.
func (p *Pace) IsSettled() bool { return p.rate.isNearUsual() }

func (p *Pace) endSpan() {
	if p.hasStart && p.end.total > p.start.total {
		p.spans = slices.Delete(p.spans, 0, max(len(p.spans)+1-mostSpans, 0))
		p.spans = append(p.spans, p.end.since(p.start))
		p.estimate()
	}
	p.start, p.hasStart, p.hasEnd = p.end, true, false
}

// estimate changes the rate only if most spans agree.
func (p *Pace) estimate() {
	sorted := slices.SortedFunc(slices.Values(p.spans), func(a, b span) int { return cmp.Compare(a.rate(), b.rate()) })
	median := max(sorted[len(sorted)/2].rate(), 1)
	var whole span
	agreeing := 0
	counted := sorted[:0]
	for _, s := range sorted {
		agrees := s.rate().offBy(median) <= agreement
		if agrees {
			agreeing++
		}
		if agrees || math.Abs(s.lateness(median)) <= max(mostJitter.Seconds(), s.seconds/10) {
			counted = append(counted, s)
			whole.seconds, whole.samples = whole.seconds+s.seconds, whole.samples+s.samples
		}
	}
	if agreeing < leastSpans || 2*agreeing <= len(p.spans) {
		return
	}
	var jitter float64
	for _, s := range counted {
		jitter = max(jitter, math.Abs(s.lateness(whole.rate())))
	}
	p.rate = whole.rate()
	if usual := p.rate.nearestUsual(); p.rate.offBy(usual) < exactEnough+3*jitter/whole.seconds {
		p.rate = usual
	}
}
