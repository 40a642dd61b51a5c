// Package resample changes the rate of a stream of mono samples. It does no I/O.
//
// It is a polyphase filter: a sinc in a Kaiser window, worked out beforehand for each place between two input samples
// at which an output sample can fall. The filter is only as sharp as voice needs, which keeps its delay and cost low.
package resample

import (
	"math"
	"time"
)

const (
	// keptShare is how much stays flat of the band that the lower rate can carry. At 8 kHz, that is a telephone's 3.4 kHz.
	keptShare = 0.85
	// mostKept is in hertz. Voice has nothing of use above it.
	mostKept = 12000
	// rejection is in dB. It holds for all that the lower rate cannot carry.
	rejection = 72
)

// Resampler converts one stream. It allocates only when it is given more samples at once than ever before.
type Resampler struct {
	from    int
	step    int         // from one output sample to the next, in phases
	filters [][]float32 // one for each phase between two input samples

	input []float32 // what the next output sample still needs, oldest first
	phase int       // where that sample falls, counted from the start of input
}

// New takes two rates in hertz. Its tables are small if they have a large common divisor, as the usual rates do.
func New(from, to int) *Resampler {
	divisor := greatestCommonDivisor(from, to)
	r := &Resampler{from: from, step: from / divisor, filters: design(from, to, to/divisor)}
	r.Reset()
	return r
}

// Reset begins a new stream, in which nothing of the last one is heard.
func (r *Resampler) Reset() {
	r.input = append(r.input[:0], make([]float32, len(r.filters[0])-1)...)
	r.phase = 0
}

// Delay is how much later a sound comes out than it went in.
func (r *Resampler) Delay() time.Duration {
	return time.Duration(len(r.filters[0])/2) * time.Second / time.Duration(r.from)
}

// Append converts the next samples of the stream, and appends them to out.
func (r *Resampler) Append(out, samples []int16) []int16 {
	for _, sample := range samples {
		r.input = append(r.input, float32(sample))
	}
	phases, taps := len(r.filters), len(r.filters[0])
	first, phase := 0, r.phase
	for {
		for phase >= phases { // a division costs more on ARM
			first++
			phase -= phases
		}
		if first+taps > len(r.input) {
			break
		}
		out = append(out, toSample(weigh(r.input[first:first+taps], r.filters[phase])))
		phase += r.step
	}
	r.input = append(r.input[:0], r.input[first:]...)
	r.phase = phase
	return out
}

// tapsAtOnce divides the length of each filter. On ARM, a turn of a loop costs more than a tap does.
const tapsAtOnce = 8

func weigh(samples, filter []float32) (sum float32) {
	for i := 0; i+tapsAtOnce <= len(filter); i += tapsAtOnce {
		end := i + tapsAtOnce
		s, f := samples[i:end:end], filter[i:end:end] // with a known capacity, the compiler drops most of its checks
		sum += s[0]*f[0] + s[1]*f[1] + s[2]*f[2] + s[3]*f[3] + s[4]*f[4] + s[5]*f[5] + s[6]*f[6] + s[7]*f[7]
	}
	return sum
}

// toSample rounds and clips. The filter overshoots at the edges of a sound that is already at full scale.
func toSample(value float32) int16 {
	const offset = 1 << 17 // makes any value positive, so that the conversion rounds down
	rounded := int32(value+(offset+0.5)) - offset
	return int16(min(max(rounded, math.MinInt16), math.MaxInt16))
}

// design takes the filters' length and their window's shape from Kaiser's formulas.
func design(from, to, phases int) [][]float32 {
	rejected := float64(min(from, to)) / 2
	kept := min(keptShare*rejected, mostKept)
	cutoff := (kept + rejected) / 2 / float64(from) // in cycles for each input sample, like the next
	transition := (rejected - kept) / float64(from)
	leastTaps := (rejection - 7.95) / (14.36 * transition)
	taps := tapsAtOnce * int(math.Ceil(leastTaps/tapsAtOnce))
	shape := 0.1102 * (rejection - 8.7)
	half, windowPeak := float64(taps/2), bessel(shape)

	filters := make([][]float32, phases)
	for phase := range filters {
		filters[phase] = make([]float32, taps)
		centre := half - 1 + float64(phase)/float64(phases)
		for tap := range taps {
			distance := float64(tap) - centre
			window := bessel(shape*math.Sqrt(1-distance*distance/(half*half))) / windowPeak
			filters[phase][tap] = float32(2 * cutoff * sinc(2*cutoff*distance) * window)
		}
	}
	return filters
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// bessel is the modified Bessel function I0, by its power series.
func bessel(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-9*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

func greatestCommonDivisor(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
