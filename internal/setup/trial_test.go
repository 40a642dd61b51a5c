//go:build !novoice

package setup

import (
	"slices"
	"strings"
	"testing"

	"fad/arbiter/wire"
	"fad/hw/alsa"
)

// answering is a session whose input ends after the answers.
func answering(options Options, answers ...string) (*session, *strings.Builder) {
	lines, said := make(chan string, len(answers)), &strings.Builder{}
	for _, answer := range answers {
		lines <- answer
	}
	close(lines)
	return &session{Options: options, open: new(fakeCards).open, dialogue: &dialogue{out: said, lines: lines, asksNothing: options.Yes}}, said
}

func cardsNamed(ids string) (devices []soundDevice) {
	for id := range strings.FieldsSeq(ids) {
		devices = append(devices, soundDevice{card: alsa.Card{ID: id}})
	}
	return devices
}

func TestACardIsOpenedBeforeItIsAccepted(t *testing.T) {
	for name, c := range map[string]struct {
		microphones, speakers string
		answers               []string // without any, --yes
		records, plays        string   // a card, or the device of a command
		says                  string
	}{
		"HDMI by aplay":            {"Mic", "HDMI", nil, "Mic", "sysdefault:CARD=HDMI", "IEC958"},
		"HDMI declined":            {"Mic", "HDMI Jack", []string{"", "HDMI", "n", "Jack"}, "Mic", "Jack", "choose another"},
		"an odd microphone":        {"Odd", "Odd", []string{"", ""}, "plughw:Odd,0", "Odd", "96000 Hz"},
		"half duplex":              {"Half", "Half Jack", nil, "Half", "Jack", "half duplex"},
		"a broken card":            {"Broken Mic", "Jack", []string{"Broken", "Mic", ""}, "Mic", "Jack", "cannot open the microphone of Broken"},
		"held by the running fad":  {"Busy", "Busy", nil, "Busy", "Busy", `capture_command = ["arecord"`},
		"half duplex and no other": {"Half", "Half", []string{"", "", "none"}, "", "", "no sound"},
	} {
		s, said := answering(Options{Yes: c.answers == nil}, c.answers...)
		err := s.chooseAmong(cardsNamed(c.microphones), cardsNamed(c.speakers))
		if err != nil {
			t.Fatal(name, err)
		}
		audio := load(t, s.plan).Audio
		records := audio.Microphone.Card.ID == c.records || slices.Contains(audio.Microphone.Command, c.records)
		plays := audio.Speaker.Card.ID == c.plays || slices.Contains(audio.Speaker.Command, c.plays)
		if !records || !plays || !strings.Contains(said.String(), c.says) {
			t.Errorf("%s:\n%s\n%s", name, said, s.plan.text())
		}
	}
	s, _ := answering(Options{Yes: true})
	if err := s.chooseAmong(cardsNamed("Half"), cardsNamed("Half")); err == nil || !strings.Contains(err.Error(), "half duplex") {
		t.Errorf("--yes with only a half-duplex card: %v", err)
	}
}

func TestNoiseSuppressionIsAskedForButAScriptNeedNotAnswer(t *testing.T) {
	for name, c := range map[string]struct {
		options Options
		answers []string
		want    bool
	}{
		"yes":             {Options{}, []string{"y"}, true},
		"Enter":           {Options{}, []string{""}, false},
		"no more answers": {Options{}, nil, false},
		"--yes":           {Options{Yes: true}, []string{"y"}, false},
		"the flag":        {Options{NoiseSuppression: wire.Some(true)}, []string{"n"}, true},
		"the flag, off":   {Options{NoiseSuppression: wire.Some(false)}, []string{"y"}, false},
	} {
		s, _ := answering(c.options, c.answers...)
		s.plan.microphone, s.plan.speaker = &cardsNamed("Mic")[0], &cardsNamed("Jack")[0]
		err := s.chooseNoiseSuppression()
		if audio := load(t, s.plan).Audio; err != nil || audio.NoiseSuppression != c.want || !audio.AutoGain {
			t.Errorf("%s: %v\n%s", name, err, s.plan.text())
		}
	}
}
