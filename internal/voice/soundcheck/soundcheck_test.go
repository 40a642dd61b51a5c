package soundcheck

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

const ms = time.Millisecond

func TestAMeterNamesUselessSoundAndNoOther(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	sine := func(at float64) float64 { return math.Sin(2 * math.Pi * 170 * at) }
	words := func(at float64) float64 { return sine(at) * float64(int(at*3)%2) }
	swapped := func(sample float64) float64 { return float64(int16(bits.ReverseBytes16(uint16(int16(sample))))) }
	for name, c := range map[string]struct {
		sound func(at float64) float64
		want  Verdict
	}{
		"zeros":                    {func(float64) float64 { return 0 }, Zeros},
		"an offset":                {func(float64) float64 { return -1638 }, Still},
		"stuck at full scale":      {func(float64) float64 { return 40000 }, Still},
		"a step of noise":          {func(float64) float64 { return float64(random.IntN(3) - 1) }, Still},
		"a quiet room":             {func(float64) float64 { return 3 * random.NormFloat64() }, Fine},
		"a noise gate":             {func(at float64) float64 { return 5000 * words(at) }, Fine},
		"a sine at full scale":     {func(at float64) float64 { return 32767 * sine(at) }, Fine},
		"words of 8 bits":          {func(at float64) float64 { return 256 * math.Round(40*words(at)+random.NormFloat64()) }, Fine},
		"loud noise":               {func(float64) float64 { return float64(int16(random.Uint32())) }, Fine},
		"big-endian words":         {func(at float64) float64 { return swapped(9000*words(at) + 99*random.NormFloat64()) }, Swapped},
		"a big-endian room":        {func(float64) float64 { return swapped(9 * random.NormFloat64()) }, Swapped},
		"a knock":                  {func(at float64) float64 { return 1e5 * sine(at) * max(1-10*at, 0) }, Fine},
		"overdriven words":         {func(at float64) float64 { return 1e5*words(at) + 99*random.NormFloat64() }, Clipping},
		"overdriven noise":         {func(float64) float64 { return 5e4 * random.NormFloat64() }, Clipping},
		"clipped below full scale": {func(at float64) float64 { return min(max(5e4*sine(at), -2e4), 2e4) }, Clipping},
	} {
		samples := make([]int16, 2*Expected)
		for i := range samples {
			samples[i] = int16(min(max(c.sound(float64(i)/float64(Expected)), math.MinInt16), math.MaxInt16))
		}
		var m Meter
		for piece := range slices.Chunk(samples, 333) {
			m.Add(piece)
		}
		if got := m.Verdict(); got != c.want || m.Length() != 2*time.Second {
			t.Errorf("%s, for %v: %q, want %q", name, m.Length(), got, c.want)
		}
		m.Add(make([]int16, Expected))
		if got, length := m.Stillness(); got == Fine || length < time.Second {
			t.Errorf("%s, and then a second of zeros: %q for %v", name, got, length)
		}
	}
}

// A stream starts with a backlog, jitters, stalls once and catches up, and once loses half a second.
func TestAPaceFindsTheTrueRateOfARoughStream(t *testing.T) {
	for rate, named := range map[Rate]string{
		48000: "", 47700: "", 16000: "16 kHz", 44100: "44.1 kHz", 96000: "stereo", 46000: "far off", 50000: "far off",
	} {
		for _, block := range []int{240, 2048, 32768} {
			random := rand.New(rand.NewPCG(uint64(rate), uint64(block)))
			period := time.Duration(block) * time.Second / time.Duration(rate)
			var p Pace
			var now time.Duration
			for spoken := period; spoken < 40*time.Second; spoken += period {
				if spoken > 7000*ms && spoken < 7500*ms {
					continue
				}
				now = max(now, 600*ms, spoken+time.Duration(random.Int64N(int64(8*ms))))
				if now > 4000*ms && now < 4700*ms {
					now = 4700 * ms
				}
				p.Add(now, block)
				if got, isKnown := p.Rate(); isKnown && got.offBy(rate) > 0.01 {
					t.Fatalf("%d in blocks of %d is taken for %d at %v", rate, block, got, now)
				}
			}
			got, isKnown := p.Rate()
			isNamed := got.IsWrong() == (named != "") && strings.Contains(got.String(), named)
			if !isKnown || got.offBy(rate) > 0.001 || !isNamed {
				t.Errorf("%d in blocks of %d is taken for %d: %v", rate, block, got, got)
			}
		}
	}
}

// A machine that grows busy makes the first blocks ever later, which looks like a slow clock.
func TestAPaceIsNotSettledByTheJitterOfABusyMachine(t *testing.T) {
	for _, rate := range []Rate{Expected, 44100} {
		block := int(rate / 100)
		var p Pace
		wasMisled := false
		for spoken := 10 * ms; !p.IsSettled() && spoken < 8*time.Second; spoken += 10 * ms {
			p.Add(spoken+min(spoken/50, 30*ms), block)
			got, isKnown := p.Rate()
			wasMisled = wasMisled || isKnown && got.offBy(rate) > inexactClock
		}
		if got, _ := p.Rate(); !wasMisled || !p.IsSettled() || got.offBy(rate) > inexactClock {
			t.Errorf("%d is taken for %d; misled at first: %t, settled: %t", rate, got, wasMisled, p.IsSettled())
		}
	}
}
