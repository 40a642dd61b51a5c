package doctor

import (
	"encoding/binary"
	"math"
	"math/bits"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"fad/config"
	"fad/internal/testkit/long"
)

// microphones give the sample of each number.
var microphones = map[string]func(n int) float64{
	"good":     func(n int) float64 { return 8000 * math.Sin(float64(n)/20) },
	"faint":    func(n int) float64 { return 20*math.Sin(float64(n)/20) - 1600 },
	"zeros":    func(int) float64 { return 0 },
	"one-step": func(n int) float64 { return float64(-1600 + n%2) },
	"swapped": func(n int) float64 {
		return float64(int16(bits.ReverseBytes16(uint16(int16(8000 * math.Sin(float64(n)/20))))))
	},
	"clipping": func(n int) float64 { return 200000 * math.Sin(float64(n)/20) },
}

// TestMain is also a sound command. Its arguments are "sound", a microphone or "player", a rate and a block's samples.
func TestMain(m *testing.M) {
	if len(os.Args) != 5 || os.Args[1] != "sound" {
		os.Exit(m.Run())
	}
	rate, _ := strconv.Atoi(os.Args[3])
	size, _ := strconv.Atoi(os.Args[4])
	block, began := make([]int16, size), time.Now()
	for n := 0; ; n += size {
		time.Sleep(time.Until(began.Add(time.Duration(n+size) * time.Second / time.Duration(rate))))
		if os.Args[2] == "player" {
			if binary.Read(os.Stdin, binary.LittleEndian, block) != nil {
				return
			}
			continue
		}
		for i := range block {
			block[i] = int16(min(max(microphones[os.Args[2]](n+i), math.MinInt16), math.MaxInt16))
		}
		if binary.Write(os.Stdout, binary.LittleEndian, block) != nil {
			return
		}
	}
}

func TestOnlyAMicrophoneOfUseIsOK(t *testing.T) {
	for arguments, want := range map[string]string{
		"good 48000 480":     "gives sound",
		"good 48000 32768":   "gives sound",
		"faint 48000 480":    "gives sound",
		"zeros 48000 480":    "only zeros",
		"one-step 48000 480": "hardly moves",
		"clipping 48000 480": "clips all the time",
		"swapped 48000 480":  "wrong order",
		"good 48000 65536":   "blocks of a second",
		"good 48000 131072":  "too long a buffer",
		"good 16000 160":     "set to 16 kHz",
		"good 44100 441":     "set to 44.1 kHz",
		"good 96000 960":     "set to stereo",
	} {
		t.Run(arguments, func(t *testing.T) {
			t.Parallel()
			var out strings.Builder
			e := &exam{cfg: &config.Config{}, out: &out, said: map[string]bool{}}
			e.cfg.Audio.Microphone.Command = append([]string{os.Args[0], "sound"}, strings.Fields(arguments)...)
			isOK := e.checkMicrophone() != nil
			if isOK != (want == "gives sound") || isOK != (e.faults == 0) || e.omitted > 0 || !strings.Contains(out.String(), want) {
				t.Errorf("want %q:\n%s", want, &out)
			}
		})
	}
}

func TestTheToneFindsAPlayerAtAWrongRate(t *testing.T) {
	for arguments, want := range map[string]string{
		"48000 480": "has played", "48000 6000": "has played", "96000 960": "set to stereo", "44100 441": "set to 44.1 kHz",
	} {
		t.Run(arguments, func(t *testing.T) {
			t.Parallel()
			var out strings.Builder
			e := &exam{cfg: &config.Config{}, out: &out, said: map[string]bool{}}
			e.Tone = true
			e.cfg.Audio.Speaker.Command = append([]string{os.Args[0], "sound", "player"}, strings.Fields(arguments)...)
			if e.checkSpeaker(nil) != (want == "has played") || !strings.Contains(out.String(), want) {
				t.Errorf("want %q:\n%s", want, &out)
			}
		})
	}
}

func TestARateThatNeverSettlesIsStillAFault(t *testing.T) {
	long.Only(t, "the doctor measures each direction for 8 s")
	t.Parallel()
	var out strings.Builder
	e := &exam{cfg: &config.Config{}, out: &out, said: map[string]bool{}}
	e.Tone = true
	e.cfg.Audio.Microphone.Command = []string{os.Args[0], "sound", "good", "56000", "560"}
	e.cfg.Audio.Speaker.Command = []string{os.Args[0], "sound", "player", "56000", "560"}
	e.checkSpeaker(e.checkMicrophone())
	if strings.Count(out.String(), "clock is far off") != 2 {
		t.Errorf("want both clocks blamed:\n%s", &out)
	}
}
