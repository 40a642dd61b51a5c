//go:build guest

package inside

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fad/tests/rig"
)

// sound is mono, at sampleRate.
type sound []int16

const ms = time.Millisecond

func samplesIn(d time.Duration) int { return int(d * rig.SampleRate / time.Second) }

func lengthOf(samples int) time.Duration {
	return time.Duration(samples) * time.Second / rig.SampleRate
}

func (s sound) length() time.Duration { return lengthOf(len(s)) }

// hush is a quiet room, at about -65 dB.
func hush(d time.Duration) sound {
	s, random := make(sound, samplesIn(d)), rand.New(rand.NewPCG(1, 1))
	for i := range s {
		s[i] = int16(random.IntN(65) - 32)
	}
	return s
}

// A whistle's cycle is this many samples, so it is at 6 kHz: within the codec's band, and above every cue.
const whistleCycle = 8

func whistle(d time.Duration) sound {
	s := make(sound, samplesIn(d))
	for i := range s {
		s[i] = int16(12000 * math.Sin(2*math.Pi*float64(i%whistleCycle)/whistleCycle))
	}
	return s
}

// whistling is for how long a whistle can be heard, down to 30 dB below its own level.
func (s sound) whistling() (total time.Duration) {
	const window, audible = 5 * ms, 400
	for piece := range slices.Chunk(s, samplesIn(window)) {
		var phases [whistleCycle]int
		for i, sample := range piece {
			phases[i%whistleCycle] += int(sample)
		}
		var sum complex128
		for i, phase := range phases {
			sum += cmplx.Rect(float64(phase), 2*math.Pi*float64(i)/whistleCycle)
		}
		if 2*cmplx.Abs(sum)/float64(samplesIn(window)) > audible {
			total += window
		}
	}
	return total
}

// spoken reads a file of espeak-ng's. It cuts the soft ends off, so that a loss at either end shows.
func spoken(t testing.TB, name string) sound {
	const headerSize, rateAt, loud = 44, 24, 4000
	file := rig.ReadFile(t, "/opt/"+name+".wav")
	rate, data := int64(binary.LittleEndian.Uint32(file[rateAt:])), file[headerSize:]
	s := make(sound, int64(len(data)/2)*rig.SampleRate/rate-whistleCycle)
	for i := range s {
		sum := 0 // the mean over a whistle's cycle has no whistle in it
		for j := range whistleCycle {
			sum += int(int16(binary.LittleEndian.Uint16(data[int64(i+j)*rate/rig.SampleRate*2:])))
		}
		s[i] = int16(sum / whistleCycle * 2 / 3)
	}
	s = s[slices.IndexFunc(s, func(sample int16) bool { return sample > loud }):]
	for s[len(s)-1] < loud {
		s = s[:len(s)-1]
	}
	return s
}

// coarseStep takes a sound to 4 kHz, where a search is cheap enough for an emulated CPU.
const coarseStep = 12

func (s sound) coarse() (steps []int16) {
	for piece := range slices.Chunk(s, coarseStep) {
		sum := 0
		for _, sample := range piece {
			sum += int(sample)
		}
		steps = append(steps, int16(sum/coarseStep))
	}
	return steps
}

func dot(a, b []int16) float64 {
	var sum int64
	for i, sample := range a {
		sum += int64(int32(sample) * int32(b[i]))
	}
	return float64(sum)
}

// find returns where the sound is most like the word, and their correlation there.
func (s sound) find(word sound) (at time.Duration, correlation float64) {
	haystack, needle := s.coarse(), word.coarse()
	best, bestProduct := 0, 0.0
	for i := range len(haystack) - len(needle) {
		if product := dot(needle, haystack[i:]); product > bestProduct {
			best, bestProduct = i, product
		}
	}
	found := haystack[best:][:len(needle)]
	return lengthOf(best * coarseStep), bestProduct / math.Sqrt(1+dot(needle, needle)*dot(found, found))
}

// missing is how much of the word has less than a tenth of its power in the sound, which starts with it.
func (s sound) missing(word sound) (total time.Duration) {
	for piece := range slices.Chunk(word, samplesIn(10*ms)) {
		if heard := s[:len(piece)]; dot(heard, heard) < dot(piece, piece)/10 {
			total += piece.length()
		}
		s = s[len(piece):]
	}
	return total
}
