// Package soundcheck judges a stream of samples: a Meter whether it holds usable sound, and a Pace whether it comes
// at the rate that it should. It has no I/O, clock or goroutine.
package soundcheck

import (
	"math/bits"
	"time"

	"fad/internal/voice"
)

// Verdict is what is wrong with a sound.
type Verdict int

// The verdicts.
const (
	Fine     Verdict = iota
	Zeros            // every sample is 0
	Still            // the samples hardly move, wherever they rest
	Clipping         // much of the sound has its peaks cut off
	Swapped          // the sound is noise, and would not be with the bytes of each sample swapped
)

// String completes a sentence about a microphone, and says what to look at.
func (v Verdict) String() string {
	return [...]string{
		Fine:     "gives sound",
		Zeros:    "gives only zeros: it may be muted, or be the wrong input",
		Still:    "gives a level that hardly moves: it may be muted, unplugged or turned down",
		Clipping: "clips all the time: turn it down in the card's mixer, or check the format of its samples",
		Swapped:  "gives noise, since its bytes seem to be in the wrong order: its samples must be S16_LE, with no header",
	}[v]
}

// Sound is judged in slices, each of which holds a whole wave of a low voice.
const (
	sliceLength  = 20 * time.Millisecond
	sliceSamples = voice.SampleRate / 50

	// stillSwing is the most that a dead input moves, from its lowest sample to its highest.
	stillSwing = 2
	// A slice is clipped if it is loud and a fifth of it lies flat at its top or bottom. Of a sine, a tenth does.
	// That also finds an amplifier that clips below the converter's full scale.
	loudSwing, flatDivisor, clippedSamples = 1 << 14, 200, sliceSamples / 5
	// spoiltDivisor is the share of the moving slices that must be clipped, or swapped. It allows for the pauses of speech.
	spoiltDivisor = 3
	leastSpoilt   = 10 // slices, so that one knock is not enough
	// Sound moves in small steps, and its low bytes in large ones. A slice is swapped if that is reversed by so much.
	swappedFactor = 8
)

// Meter judges all the samples that it has been given. Its zero value is ready.
type Meter struct {
	slice  [sliceSamples]int16
	filled int

	slices, moving, clipped int64
	swapped                 int64
	stillInARow             int64
	isStillAtZero           bool // all through that row
}

// Add takes the next samples.
func (m *Meter) Add(samples []int16) {
	for len(samples) > 0 {
		taken := copy(m.slice[m.filled:], samples)
		m.filled, samples = m.filled+taken, samples[taken:]
		if m.filled == sliceSamples {
			m.judgeSlice()
			m.filled = 0
		}
	}
}

func (m *Meter) judgeSlice() {
	m.slices++
	low, high := int(m.slice[0]), int(m.slice[0])
	for _, sample := range &m.slice {
		low, high = min(low, int(sample)), max(high, int(sample))
	}
	if high-low <= stillSwing {
		isZero := low == 0 && high == 0
		m.isStillAtZero = isZero && (m.isStillAtZero || m.stillInARow == 0)
		m.stillInARow++
		return
	}
	m.moving++
	m.stillInARow = 0
	if high-low >= loudSwing && m.flatSamples(low, high) >= clippedSamples {
		m.clipped++
	} else if m.isSwapped() {
		m.swapped++
	}
}

// isSwapped looks at the slice's start, which is enough. Sound of 8 bits, whose low bytes are 0, is not swapped.
func (m *Meter) isSwapped() bool {
	const looked = 64
	var steps, swappedSteps, lowBytes int
	swap := func(sample int16) int { return int(int16(bits.ReverseBytes16(uint16(sample)))) }
	for i := range looked {
		a, b := m.slice[i], m.slice[i+1]
		steps += max(int(a)-int(b), int(b)-int(a))
		swappedSteps += max(swap(a)-swap(b), swap(b)-swap(a))
		lowBytes |= int(uint8(a))
	}
	return lowBytes != 0 && steps > swappedFactor*swappedSteps
}

func (m *Meter) flatSamples(low, high int) (count int) {
	margin := (high - low) / flatDivisor
	for _, sample := range &m.slice {
		if int(sample) <= low+margin || int(sample) >= high-margin {
			count++
		}
	}
	return count
}

// Length is how much sound has been judged.
func (m *Meter) Length() time.Duration { return time.Duration(m.slices) * sliceLength }

// Verdict is about the whole sound. Stillness between words, as from a noise gate, is no fault.
func (m *Meter) Verdict() Verdict {
	switch {
	case m.moving == 0:
		verdict, _ := m.Stillness()
		return verdict
	case m.clipped >= leastSpoilt && m.clipped >= m.moving/spoiltDivisor:
		return Clipping
	case m.swapped >= leastSpoilt && m.swapped >= m.moving/spoiltDivisor:
		return Swapped
	}
	return Fine
}

// Stillness is about the sound's end: Zeros or Still and for how long, or else Fine.
func (m *Meter) Stillness() (Verdict, time.Duration) {
	length := time.Duration(m.stillInARow) * sliceLength
	switch {
	case length == 0:
		return Fine, 0
	case m.isStillAtZero:
		return Zeros, length
	}
	return Still, length
}
