package agent

import (
	"reflect"
	"strconv"
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/config"
	"fad/internal/agent/sound"
	"fad/internal/control"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/voice"
)

// Between the radio and its built-in voice.

func (a *Agent) openSound(cfg config.Audio) {
	a.sound = sound.Open(cfg, a.clock.reader())
	a.soundTroubles = soundTroubles{}
}

// soundTroubles are whether each device is in trouble.
type soundTroubles struct{ microphone, speaker bool }

// replaceSound keeps the devices if only their levels or the radio's use of them differ.
func (a *Agent) replaceSound(old, next config.Audio) {
	old.Gain, old.Volume, old.Tones, old.LeadIn, old.Prompts = next.Gain, next.Volume, next.Tones, next.LeadIn, next.Prompts
	if !reflect.DeepEqual(old, next) {
		a.sound.Close()
		a.openSound(next)
		a.radio.SetSoundTrouble(a.clock.now(), "")
	}
}

func (a *Agent) speak(s voice.Spoken) {
	const longWait = 30 * time.Millisecond
	if a.clock.now()-s.To > longWait {
		a.takeButtonsFirst()
	}
	a.radio.Speak(a.clock.now(), s)
}

func (a *Agent) record(e driver.Record) {
	switch e.Step {
	case driver.StartRecording:
		a.sound.StartRecording(e.At)
	case driver.EndRecording:
		a.sound.EndRecording(e.At)
	case driver.DiscardRecording:
		a.sound.Discard()
	}
}

func (a *Agent) takeSoundReport(r sound.Report) {
	trouble := wire.Printable(r.Trouble)
	name, inTrouble := "the speaker", &a.soundTroubles.speaker
	if r.Microphone {
		name, inTrouble = "the microphone", &a.soundTroubles.microphone
	}
	if trouble == "" {
		a.report(event.Event{Kind: event.Mended, Reason: name})
	} else {
		a.report(event.Event{Kind: event.Fault, Reason: trouble})
	}
	if r.IsFlaw {
		return // the judgement may be wrong, and must not keep a call for help off the air
	}
	*inTrouble = trouble != ""
	if r.Microphone {
		a.radio.SetSoundTrouble(a.clock.now(), trouble)
	}
}

type levelSetter func(r *radio.Radio, now time.Duration, value int) error

// levelCommand takes a number, up or down.
func (a *Agent) levelCommand(synopsis string, set, step levelSetter) control.Command {
	return control.Command{Synopsis: synopsis, Run: func(_ *control.Client, args []string) (control.Line, error) {
		switch word := strings.ToLower(args[0]); word {
		case "up":
			return control.OK, step(a.radio, a.clock.now(), 1)
		case "down":
			return control.OK, step(a.radio, a.clock.now(), -1)
		}
		value, err := strconv.Atoi(strings.TrimSuffix(args[0], "%"))
		if err != nil {
			return nil, control.Usage(synopsis)
		}
		return control.OK, set(a.radio, a.clock.now(), value)
	}}
}
