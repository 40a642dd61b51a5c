// Package highpass takes a microphone's offset and its lowest rumble out, so that gain does not make a thump of them.
package highpass

import (
	"math"

	"fad/internal/voice"
)

// cutoff is in hertz. The encoder cuts again above it, and at 80 the two together made a low voice harder to understand.
const cutoff = 40

// The coefficients of a second-order Butterworth filter, by the bilinear transform. At so low a frequency, an angle
// is as good as its tangent.
const (
	angle     = math.Pi * cutoff / voice.SampleRate
	scale     = 1 / (1 + math.Sqrt2*angle + angle*angle)
	feedback1 = 2 * (1 - angle*angle) * scale
	feedback2 = -(1 - math.Sqrt2*angle + angle*angle) * scale
)

// Filter adds no delay. Its zero value has heard nothing.
type Filter struct {
	hasSounded bool
	in1, in2   float64 // the last sample, and the one before
	out1, out2 float64
}

// Apply filters the next samples in place.
func (f *Filter) Apply(samples []float32) {
	if !f.hasSounded {
		samples = f.start(samples)
	}
	in1, in2, out1, out2 := f.in1, f.in2, f.out1, f.out2
	for i, sample := range samples {
		in := float64(sample)
		out := scale*(in-in1-in1+in2) + feedback1*out1 + feedback2*out2
		in1, in2, out1, out2 = in, in1, out, out1
		samples[i] = float32(out)
	}
	const inaudible = 1e-12 // the tail ends here, since processors are slow with numbers near zero
	if math.Abs(out1)+math.Abs(out2) < inaudible {
		out1, out2 = 0, 0
	}
	f.in1, f.in2, f.out1, f.out2 = in1, in2, out1, out2
}

// start acts as if the first sample had always been there, so that an offset is no step.
// It skips the zeros that a card may give while it starts, and returns the rest.
func (f *Filter) start(samples []float32) []float32 {
	for i, sample := range samples {
		if sample != 0 {
			f.hasSounded, f.in1, f.in2 = true, float64(sample), float64(sample)
			return samples[i:]
		}
	}
	return nil
}
