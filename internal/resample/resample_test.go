package resample

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"
)

type rates struct{ from, to int }

func (r rates) String() string { return fmt.Sprintf("%d to %d", r.from, r.to) }

// kept is the highest pitch that must come through unchanged.
func (r rates) kept() float64 { return min(0.425*float64(min(r.from, r.to)), 12000) }

var ratesOfCards = []rates{
	{8000, 48000}, {16000, 48000}, {32000, 48000}, {44100, 48000},
	{48000, 8000}, {48000, 16000}, {48000, 32000}, {48000, 44100},
}

// chord is half a second of pitches that begin after a delay.
func chord(rate int, delay time.Duration, pitches ...float64) []int16 {
	samples := make([]int16, rate/2)
	for i := range samples {
		sum := 0.0
		for _, hertz := range pitches {
			sum += math.Sin(2 * math.Pi * hertz * (float64(i)/float64(rate) - delay.Seconds()))
		}
		samples[i] = int16(math.Round(30000 * sum / float64(len(pitches))))
	}
	return samples
}

// difference is the power of got less want, in dB below that of the signal. It leaves out the stream's two ends.
func difference(got, want, signal []int16) float64 {
	var wrong, right float64
	first, last := len(want)/10, len(want)*9/10
	for i := first; i < last; i++ {
		wrong += math.Pow(float64(got[i])-float64(want[i]), 2) / float64(last-first)
	}
	for _, sample := range signal {
		right += math.Pow(float64(sample), 2) / float64(len(signal))
	}
	return 10 * math.Log10(right/wrong)
}

func TestVoiceComesThroughUnchangedAfterTheDelay(t *testing.T) {
	for _, c := range ratesOfCards {
		for hertz := c.kept(); hertz > 50; hertz *= 0.8 {
			r := New(c.from, c.to)
			want := chord(c.to, r.Delay(), hertz)
			if got := difference(r.Append(nil, chord(c.from, 0, hertz)), want, want); got < 65 {
				t.Errorf("%v: the error at %.0f Hz is only %.0f dB down", c, hertz, got)
			}
		}
		if delay := New(c.from, c.to).Delay(); delay > 4*time.Millisecond {
			t.Errorf("%v: a delay of %v", c, delay)
		}
	}
}

func TestWhatTheLowerRateCannotCarryIsRemoved(t *testing.T) {
	for _, c := range ratesOfCards {
		for hertz := float64(c.to)/2 + 20; hertz < float64(c.from)/2; hertz *= 1.03 {
			sound := chord(c.from, 0, hertz)
			if got := difference(New(c.from, c.to).Append(nil, sound), make([]int16, c.to/2), sound); got < 70 {
				t.Errorf("%v: %.0f Hz is only %.0f dB down", c, hertz, got)
			}
		}
	}
}

func TestItAgreesWithSox(t *testing.T) {
	if _, err := exec.LookPath("sox"); err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	for _, c := range ratesOfCards {
		r := New(c.from, c.to)
		sound := chord(c.from, 0, 110, 700, 1900, c.kept()*0.7, c.kept())
		late := slices.Concat(make([]int16, int(math.Round(r.Delay().Seconds()*float64(c.from)))), sound) // sox has no delay
		raw, _ := binary.Append(nil, binary.LittleEndian, late)
		sox := exec.Command("sox", "-D", "-t", "s16", "-L", "-c", "1", "-r", fmt.Sprint(c.from), "-", "-t", "s16", "-L", "-", "rate", "-v", fmt.Sprint(c.to))
		sox.Stdin = bytes.NewReader(raw)
		converted, err := sox.Output()
		if err != nil {
			t.Fatal(err)
		}
		want := make([]int16, c.to/2)
		if _, err := binary.Decode(converted, binary.LittleEndian, want); err != nil {
			t.Fatal(err)
		}
		got := difference(r.Append(nil, sound), want, want)
		t.Logf("%v: within %.0f dB of sox, %v later", c, got, r.Delay())
		if got < 65 {
			t.Fail()
		}
	}
}

func TestTheSizeOfThePiecesDoesNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range ratesOfCards {
		sound := chord(c.from, 0, 440)
		r := New(c.from, c.to)
		want := r.Append(nil, sound)
		r.Append(nil, sound[:101])
		r.Reset()
		var got []int16
		for len(sound) > 0 {
			count := min(random.IntN(20), len(sound))
			got = r.Append(got, sound[:count])
			sound = sound[count:]
		}
		if len(got) != c.to/2 || !slices.Equal(got, want) {
			t.Errorf("%v: %d samples, which differ from those of one piece", c, len(got))
		}
	}
}

func TestFullScaleClipsAndDoesNotWrap(t *testing.T) {
	for _, level := range []int16{math.MaxInt16, math.MinInt16} {
		r := New(16000, 48000)
		got := r.Append(nil, slices.Repeat([]int16{level}, 200))
		risen := int(r.Delay().Seconds()*48000) + 2
		if i := slices.IndexFunc(got[risen:], func(sample int16) bool { return float64(sample)/float64(level) < 0.8 }); i >= 0 {
			t.Errorf("a step to %d gave %d", level, got[risen+i])
		}
	}
}

// BenchmarkSecond converts a second of sound, 10 ms at a time.
func BenchmarkSecond(b *testing.B) {
	for _, c := range ratesOfCards {
		b.Run(c.String(), func(b *testing.B) {
			r, piece := New(c.from, c.to), chord(c.from, 0, 440)[:c.from/100]
			var out []int16
			b.ReportAllocs()
			for b.Loop() {
				for range 100 {
					out = r.Append(out[:0], piece)
				}
			}
		})
	}
}
