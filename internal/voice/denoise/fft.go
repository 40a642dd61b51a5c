package denoise

import (
	"math"
	"math/bits"
	"math/cmplx"
)

const (
	fftBits = 10
	fftSize = 1 << fftBits
)

// fft is the discrete Fourier transform of one size. It holds the roots of unity.
type fft [fftSize / 2]complex128

func newFFT() *fft {
	var roots fft
	for i := range roots {
		roots[i] = cmplx.Rect(1, -2*math.Pi*float64(i)/fftSize)
	}
	return &roots
}

// transform works in place, by the radix-2 method of Cooley and Tukey.
func (roots *fft) transform(x *[fftSize]complex128) {
	for i := range x {
		j := int(bits.Reverse16(uint16(i)) >> (16 - fftBits))
		if i < j {
			x[i], x[j] = x[j], x[i]
		}
	}
	for half := 1; half < fftSize; half *= 2 {
		stride := len(roots) / half
		for k := range half {
			root := roots[k*stride]
			for i := k; i+half < fftSize; i += 2 * half {
				even, odd := x[i], x[i+half]*root
				x[i], x[i+half] = even+odd, even-odd
			}
		}
	}
}
