package speech

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"testing"

	"fad/internal/voice"
)

// sound is samples between -1 and 1.
type sound []float64

// recording reads a file of testdata, and gives it the radio's rate.
func recording(t testing.TB, name string) sound {
	const header, rate = 44, 16000
	file, err := os.ReadFile(filepath.Join("testdata", name+".wav"))
	if err != nil {
		t.Fatal(err)
	}
	var s sound
	for at := header; at < len(file); at += 2 {
		s = append(s, float64(int16(binary.LittleEndian.Uint16(file[at:])))/math.MaxInt16)
	}
	return s.resampled(rate, voice.SampleRate)
}

// resampled uses a sinc in a Hann window.
func (s sound) resampled(from, to int) sound {
	const zeroCrossings = 12
	narrowing := min(float64(to)/float64(from), 1)
	half := int(zeroCrossings / narrowing)
	filters := map[int64][]float64{} // by the phase
	out := make(sound, int64(len(s))*int64(to)/int64(from))
	for i := range out {
		centre, phase := int(int64(i)*int64(from)/int64(to)), int64(i)*int64(from)%int64(to)
		if filters[phase] == nil {
			for k := -half; k <= half; k++ {
				x := math.Pi*narrowing*(float64(k)-float64(phase)/float64(to)) + 1e-12
				filters[phase] = append(filters[phase], narrowing*math.Sin(x)/x*(1+math.Cos(x/zeroCrossings))/2)
			}
		}
		for k, weight := range filters[phase] {
			if at := centre + k - half; at >= 0 && at < len(s) {
				out[i] += weight * s[at]
			}
		}
	}
	return out
}

func (s sound) rms() float64 { return norm(s) / math.Sqrt(float64(len(s))) }

func norm(values []float64) float64 {
	sum := 0.0
	for _, value := range values {
		sum += value * value
	}
	return math.Sqrt(sum)
}
