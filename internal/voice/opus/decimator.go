package opus

import (
	"math"

	"fad/internal/voice"
)

// The codec works at 16 kHz. Given 48 kHz, the library converts and filters each sample several times before it drops
// two of three, which costs more than twice what this does.
const (
	decimation = 3
	codecRate  = voice.SampleRate / decimation
	filterSide = 18 // taps on each side of the middle one, and so its delay in samples: 0.4 ms
)

// decimator takes sound down to the codec's rate.
type decimator struct {
	taps    [filterSide + 1]float32 // from the edge to the middle
	in, out []float32               // in starts with the end of the frame before
}

// newDecimator makes a low-pass filter from a sinc function and a Hamming window.
func newDecimator(frame int) *decimator {
	const cutoff = 7400.0 / voice.SampleRate
	d := &decimator{in: make([]float32, 2*filterSide+frame), out: make([]float32, frame/decimation)}
	for i := range filterSide {
		angle := math.Pi * float64(filterSide-i)
		d.taps[i] = float32(math.Sin(2*cutoff*angle) / angle * (0.54 + 0.46*math.Cos(angle/filterSide)))
	}
	d.taps[filterSide] = 2 * cutoff
	return d
}

// apply returns samples that are valid until the next call.
func (d *decimator) apply(frame []float32) []float32 {
	copy(d.in[2*filterSide:], frame)
	for i := range d.out {
		span := (*[2*filterSide + 1]float32)(d.in[i*decimation:])
		sum := span[filterSide] * d.taps[filterSide]
		for tap := range filterSide {
			sum += (span[tap] + span[2*filterSide-tap]) * d.taps[tap]
		}
		d.out[i] = sum
	}
	copy(d.in, d.in[len(frame):])
	return d.out
}
