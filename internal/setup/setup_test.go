package setup

import (
	"errors"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"fad/config"
	"fad/hw/alsa"
	"fad/hw/evdev"
	"fad/internal/agent/panel"
	"fad/internal/voice"
)

// load reads what a plan would write, as `fad check` does.
func load(t *testing.T, p plan) *config.Config {
	t.Helper()
	p.user, p.link, p.address = "sip:a@example.org", "lo", netip.MustParseAddr("239.255.70.1")
	path := filepath.Join(t.TempDir(), "fad.toml")
	if err := os.WriteFile(path, []byte(p.text()), 0o600); err != nil {
		t.Fatal(err)
	}
	c, warnings, err := config.Load(path)
	if err != nil || len(warnings) > 0 {
		t.Fatalf("%v %q\n%s", err, warnings, p.text())
	}
	return c
}

func TestTheCardsThatWereChosenAreThoseInTheConfig(t *testing.T) {
	if !voice.BuiltIn {
		t.Skip("needs built-in voice")
	}
	headset := soundDevice{card: alsa.Card{ID: "Set", Name: "USB\nheadset", Controls: []string{"Mic Capture Switch"}}}
	twin := soundDevice{card: alsa.Card{ID: "Set_1", Port: "usb-1.2", Twins: []string{"Set"}}}
	microphone, jack := soundDevice{card: alsa.Card{ID: "Mic"}, number: 2}, soundDevice{card: alsa.Card{ID: "Jack"}}
	for name, c := range map[string]struct {
		card                  string
		microphones, speakers []soundDevice
		records, plays        alsa.Selector
		device, outputs       int
	}{
		"a headset beside the board's jack": {"", []soundDevice{headset}, []soundDevice{jack, headset}, alsa.Selector{ID: "Set"}, alsa.Selector{ID: "Set"}, 0, 1},
		"a microphone alone":                {"", []soundDevice{microphone}, []soundDevice{jack}, alsa.Selector{ID: "Mic"}, alsa.Selector{ID: "Jack"}, 2, 0},
		"one of two of a model":             {"Set_1", []soundDevice{headset, twin}, []soundDevice{headset, twin}, alsa.Selector{Port: "usb-1.2"}, alsa.Selector{Port: "usb-1.2"}, 0, 0},
		"no microphone":                     {speakers: []soundDevice{jack}},
	} {
		s := &session{Options: Options{Card: c.card}, open: new(fakeCards).open, dialogue: &dialogue{out: io.Discard, asksNothing: true}}
		if err := s.chooseAmong(c.microphones, c.speakers); err != nil {
			t.Fatal(name, err)
		}
		got := load(t, s.plan)
		in, out := got.Audio.Microphone, got.Audio.Speaker
		if in.Card != c.records || out.Card != c.plays || in.Device != c.device || out.Device != 0 || len(got.Outputs) != c.outputs {
			t.Errorf("%s:\n%s", name, s.plan.text())
		}
	}
	s := &session{open: new(fakeCards).open, dialogue: &dialogue{out: io.Discard, asksNothing: true}}
	if err := s.chooseAmong([]soundDevice{headset, twin}, nil); err == nil || !strings.Contains(err.Error(), "Set_1") {
		t.Errorf("of two microphones, one was guessed: %v", err)
	}
}

func TestAButtonThatOnlyClicksGetsToggleMode(t *testing.T) {
	key := panel.Button{Input: config.Input{Role: config.PTT, Device: evdev.Selector{Name: `A "headset"`}, Key: 114}}
	other := key
	other.Key++
	for _, c := range []struct {
		held   time.Duration
		answer string
		toggle bool
		err    error
	}{{2 * time.Second, "", false, nil}, {10 * time.Millisecond, "", true, nil}, {10 * time.Millisecond, "n", false, errNoPress}} {
		synctest.Test(t, func(t *testing.T) {
			reports, lines := make(chan panel.Report), make(chan string)
			go func() {
				reports <- panel.Report{Button: other, Down: true} // and it stays down
				time.Sleep(time.Minute)
				reports <- panel.Report{Button: key, Down: true}
				time.Sleep(c.held)
				reports <- panel.Report{Button: key}
				lines <- c.answer
			}()
			s := &session{dialogue: &dialogue{out: io.Discard, lines: lines}}
			b, err := s.learnButton(reports, false)
			if !errors.Is(err, c.err) {
				t.Fatalf("%+v: %v", c, err)
			}
			if err != nil {
				return
			}
			got := load(t, plan{button: b}).Inputs[0]
			if got.Device != key.Device || got.Key != key.Key || got.Toggle != c.toggle {
				t.Errorf("%+v: %+v", c, got)
			}
		})
	}
}
