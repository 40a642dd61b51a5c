package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTheCardServesEachDirectionThatHasNoDeviceOfItsOwn(t *testing.T) {
	for keys, want := range map[string]string{
		`card = "A", device = 1`:                       `card "A" 1, card "A" 1`,
		`card = "A", device = 1, playback_device = 0`:  `card "A" 1, card "A" 0`,
		`card = "A", playback_card = "B"`:              `card "A" 0, card "B" 0`,
		`card = "A", playback_command = ["play", "-"]`: `card "A" 0, command "play" 0`,
		`card = "A", capture_command = ["rec", ""]`:    `command "rec" 0, card "A" 0`,
		`playback_command = "play"`:                    `card 0, command "play" 0`,
	} {
		c := mustParse(t, "audio = {"+keys+"}\n"+minimal)
		a := c.Audio
		if got := fmt.Sprint(a.Microphone, " ", a.Microphone.Device, ", ", a.Speaker, " ", a.Speaker.Device); got != want {
			t.Errorf("%s: got %s, want %s", keys, got, want)
		}
		if diff := cmp.Diff(a, mustParse(t, c.String()).Audio); diff != "" {
			t.Errorf("%s, printed and read again: %s", keys, diff)
		}
	}
}

func TestMistakesInAudioAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		`audio.gain = 3`:                                                             "names no device",
		`audio.capture_command = "arecord -q"`:                                       `write it like ["arecord", "-q"]`,
		`audio.capture_command = []`:                                                 "names no program",
		"audio.card = 'A'\nmedia.capture = '127.0.0.1:6000'":                         "not both",
		"audio.card = 'A'\naudio.bitrate = 16999":                                    "has no FEC",
		`media.lead_in = true`:                                                       "media.capture: missing",
		`input = [{role = "volume-up", gpio_line = "GPIO5"}]`:                        "only built-in voice has levels",
		"audio.card = 'A'\noutput = [{signal = 'mic', card = 'A', control = 'Mic'}]": `use signal = "capture"`,
	} {
		_, warnings, err := parse(text + "\n" + minimal)
		if got := fmt.Sprint(warnings, err); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
