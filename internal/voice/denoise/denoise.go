// Package denoise turns down steady noise, such as an engine, a pump or a fan, in speech.
//
// It is a Wiener filter on windows of 20 ms that overlap by half. It only turns down what it is given, so it adds no sound.
package denoise

import (
	"math"
	"math/cmplx"
	"slices"

	"fad/internal/voice"
)

// Delay is by how many samples the sound comes out later: 10 ms.
const Delay = voice.SampleRate / 100

const (
	hop          = Delay
	windowLength = 2 * hop
	// The codec carries nothing above 8 kHz, so the rest of the spectrum is dropped.
	bandCount = 8000*fftSize/voice.SampleRate + 1
)

// Suppressor is not safe for concurrent use.
type Suppressor struct {
	fft      *fft
	taper    [windowLength]float64 // applied twice, after which overlapping windows add up to 1
	spectrum [fftSize]complex128   // scratch

	lastIn  [hop]float32 // the first half of the next window
	lastOut [hop]float32 // the second half of the last window
	bands   [bandCount]band
	windows int     // that the bands have learnt from
	loudest float64 // the power of the loudest recent window
}

// New returns a suppressor that knows no noise yet.
func New() *Suppressor {
	s := &Suppressor{fft: newFFT()}
	for i := range s.taper {
		s.taper[i] = math.Sin(math.Pi * (float64(i) + 0.5) / windowLength)
	}
	return s
}

// Restart forgets all sound. It keeps only the levels of speech and noise, so that the next first word is clean too.
func (s *Suppressor) Restart() {
	clear(s.lastIn[:])
	clear(s.lastOut[:])
	for i := range s.bands {
		s.bands[i].speech = 0
	}
}

// Apply filters the next samples in place. Their number is a multiple of Delay.
func (s *Suppressor) Apply(samples []float32) {
	for next := range slices.Chunk(samples, hop) {
		s.analyse(next)
		s.weigh()
		s.synthesise(next)
	}
}

func (s *Suppressor) analyse(next []float32) {
	for i, sample := range next {
		s.spectrum[i] = complex(float64(s.lastIn[i])*s.taper[i], 0)
		s.spectrum[hop+i] = complex(float64(sample)*s.taper[hop+i], 0)
	}
	clear(s.spectrum[windowLength:])
	copy(s.lastIn[:], next)
	s.fft.transform(&s.spectrum)
}

// weigh leaves the conjugate of the wanted spectrum, since the forward transform of that is the way back.
// The real part of the result needs only the positive frequencies, doubled.
func (s *Suppressor) weigh() {
	var powers [bandCount]float64
	for i, value := range s.spectrum[:bandCount] {
		powers[i] = real(value)*real(value) + imag(value)*imag(value)
	}
	isSilent := slices.Max(powers[:]) < leastPower // as from a card that starts, which says nothing of the noise
	if !isSilent {
		s.windows = min(s.windows+1, firstWindows+1)
	}
	least := s.leastGain(&powers)
	for i, power := range powers {
		if !isSilent {
			s.bands[i].learnNoise(power, s.windows)
		}
		gain := max(s.bands[i].gain(power), least)
		s.spectrum[i] = cmplx.Conj(s.spectrum[i]) * complex(gain*2/fftSize, 0)
	}
	s.spectrum[0] /= 2
	clear(s.spectrum[bandCount:])
}

// leastGain spares speech whose noise is faint already, since turning that down would only cost its softest sounds.
func (s *Suppressor) leastGain(powers *[bandCount]float64) float64 {
	const (
		faint   = 0.002 // 27 dB below the loudest syllables
		fading  = 0.998 // in each window, which is 1 dB a second
		deepest = 0.05  // 26 dB
	)
	total, noise := 0.0, leastPower
	for i, power := range powers {
		total += power
		noise += s.bands[i].noise
	}
	s.loudest = max(total, s.loudest*fading)
	return min(max(faint*s.loudest/noise, deepest), 1)
}

func (s *Suppressor) synthesise(out []float32) {
	s.fft.transform(&s.spectrum)
	for i := range out {
		out[i] = s.lastOut[i] + float32(real(s.spectrum[i])*s.taper[i])
		s.lastOut[i] = float32(real(s.spectrum[hop+i]) * s.taper[hop+i])
	}
}
