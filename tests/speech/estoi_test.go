package speech

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"time"

	"fad/internal/voice"
)

// ESTOI predicts how much of a recording a listener understands: 1 for the speech itself, and 0 for noise.
// The method is in Jensen and Taal, IEEE/ACM Transactions on Audio, Speech, and Language Processing 24(11), 2016.
// It takes both recordings to be aligned. A radio shortens pauses, so here each frame first gets a delay of its own.

const (
	analysisRate  = 10000
	frameLength   = 256
	frameHop      = 128
	transformSize = 512
	bandCount     = 15 // thirds of an octave
	lowestCentre  = 150
	segmentFrames = 30
	speechRange   = 100 // 40 dB: frames that much below the loudest are left out

	delayStep    = frameHop / 4
	delaysToTry  = 250 // up to 800 ms
	costOfChange = 0.75
)

// spectrum is the amplitude of one frame in each band.
type spectrum [bandCount]float64

// estoi also returns the median delay. Both recordings begin at the same moment.
func estoi(said, heard sound) (score float64, delay time.Duration) {
	said, heard = said.resampled(voice.SampleRate, analysisRate), heard.resampled(voice.SampleRate, analysisRate)
	heard = append(heard, make(sound, len(said)+delaysToTry*delayStep)...)[:len(said)+delaysToTry*delayStep]
	all, got := spectra(said, frameHop), spectra(heard, delayStep)

	loudest := 0.0
	for _, s := range all {
		loudest = max(loudest, norm(s[:]))
	}
	var clean []spectrum
	var places []int // of the clean frames among those that were heard, if there were no delay
	for i, s := range all {
		if norm(s[:]) > loudest/speechRange {
			clean, places = append(clean, s), append(places, i*frameHop/delayStep)
		}
	}
	delays := align(compressed(all), compressed(got), places)
	var aligned []spectrum
	for i, place := range places {
		aligned = append(aligned, got[place+delays[i]])
	}

	segments := len(clean) - segmentFrames + 1
	for i := range segments {
		x, y := normalised(clean[i:]), normalised(aligned[i:])
		for frame := range x {
			for band := range bandCount {
				score += x[frame][band] * y[frame][band]
			}
		}
	}
	slices.Sort(delays)
	return score / float64(segments*segmentFrames), time.Duration(delays[len(delays)/2]*delayStep) * time.Second / analysisRate
}

func spectra(s sound, hop int) (frames []spectrum) {
	var window [frameLength]float64
	for i := range window {
		window[i] = math.Pow(math.Sin(math.Pi*float64(i+1)/(frameLength+1)), 2)
	}
	var edges [bandCount + 1]int
	for band := range edges {
		edges[band] = int(math.Round(lowestCentre * math.Exp2((float64(band)-0.5)/3) * transformSize / analysisRate))
	}
	var in, out [transformSize]complex128
	for ; len(s) >= frameLength; s = s[hop:] {
		for i, weight := range window {
			in[i] = complex(s[i]*weight, 0)
		}
		transform(in[:], out[:], 1)
		var frame spectrum
		for band := range frame {
			for _, bin := range out[edges[band]:edges[band+1]] {
				frame[band] += real(bin)*real(bin) + imag(bin)*imag(bin)
			}
			frame[band] = math.Sqrt(frame[band])
		}
		frames = append(frames, frame)
	}
	return frames
}

var turns = func() (table [transformSize / 2]complex128) {
	for i := range table {
		table[i] = cmplx.Rect(1, -2*math.Pi*float64(i)/transformSize)
	}
	return table
}()

// transform is the fast Fourier transform of every stride-th value.
func transform(in, out []complex128, stride int) {
	if len(out) == 1 {
		out[0] = in[0]
		return
	}
	even, odd := out[:len(out)/2], out[len(out)/2:]
	transform(in, even, 2*stride)
	transform(in[stride:], odd, 2*stride)
	for i := range even {
		turned := turns[i*stride] * odd[i]
		even[i], odd[i] = even[i]+turned, even[i]-turned
	}
}

// normalised is a segment in which each band over time, and then each frame, has a mean of 0 and a norm of 1.
func normalised(frames []spectrum) [segmentFrames]spectrum {
	segment := [segmentFrames]spectrum(frames)
	for band := range bandCount {
		var row [segmentFrames]float64
		for i := range row {
			row[i] = segment[i][band]
		}
		normalise(row[:])
		for i := range row {
			segment[i][band] = row[i]
		}
	}
	for i := range segment {
		normalise(segment[i][:])
	}
	return segment
}

func normalise(values []float64) {
	mean := 0.0
	for _, value := range values {
		mean += value / float64(len(values))
	}
	for i := range values {
		values[i] -= mean
	}
	length := norm(values) + 1e-12
	for i := range values {
		values[i] /= length
	}
}

// compressed takes out a recording's level, and gives its quiet parts more weight.
func compressed(frames []spectrum) []spectrum {
	power := 1e-24
	for _, s := range frames {
		power += math.Pow(norm(s[:]), 2) / float64(len(frames)*bandCount)
	}
	frames = slices.Clone(frames)
	for i := range frames {
		for band, amplitude := range frames[i] {
			frames[i][band] = math.Sqrt(amplitude / math.Sqrt(power))
		}
	}
	return frames
}

// align finds the delays, in steps, at which the spectra differ least. Each change of the delay has a cost too.
func align(said, heard []spectrum, places []int) (delays []int) {
	costs := make([][delaysToTry]float64, len(places)+1) // of the best way to each delay, after so many frames
	for i, place := range places {
		afterChange := slices.Min(costs[i][:]) + costOfChange
		for delay := range delaysToTry {
			cost := min(costs[i][delay], afterChange)
			for band, amplitude := range said[place*delayStep/frameHop] {
				cost += math.Abs(amplitude-heard[place+delay][band]) / bandCount
			}
			costs[i+1][delay] = cost
		}
	}
	delays = make([]int, len(places))
	delay := -1
	for i := range slices.Backward(delays) {
		row := costs[i+1][:]
		if delay < 0 || row[delay] > slices.Min(row)+costOfChange {
			delay = slices.Index(row, slices.Min(row))
		}
		delays[i] = delay
	}
	return delays
}

// The scores are those of a second implementation, in NumPy, for the same sounds.
func TestESTOIAgreesWithAnotherImplementation(t *testing.T) {
	const rate = voice.SampleRate
	said := recording(t, "woman")
	for name, c := range map[string]struct {
		sample func(i int) float64
		score  float64
	}{
		"quieter":          {func(i int) float64 { return said[i] / 30 }, 1},
		"chopped":          {func(i int) float64 { return said[i] * float64(min(i/(rate/50)%4, 1)) }, 0.814},
		"clipped":          {func(i int) float64 { return min(max(said[i], -0.01), 0.01) }, 0.489},
		"under a backward": {func(i int) float64 { return said[i] + said[len(said)-1-i]/2 }, 0.680},
	} {
		heard := make(sound, rate*96/1000)
		for i := range said {
			heard = append(heard, c.sample(i))
		}
		score, delay := estoi(said, heard)
		if math.Abs(score-c.score) > 0.002 || (delay-96*ms).Abs() > 4*ms {
			t.Errorf("%s: the score is %.3f after %v, want %.3f after 96ms", name, score, delay, c.score)
		}
	}
}
