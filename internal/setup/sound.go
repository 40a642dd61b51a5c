package setup

import (
	"errors"
	"fmt"
	"slices"

	"fad/arbiter/wire"
	"fad/hw/alsa"
	"fad/internal/voice"
)

// soundDevice is a card's first device that records, or its first that plays.
type soundDevice struct {
	card    alsa.Card
	number  int
	command []string // set if the radio cannot open the device by itself
}

func (s *session) chooseSound() error {
	if !voice.BuiltIn {
		if s.PlaybackCard != "" || s.Card != "" && s.Card != none {
			return UsageError{errors.New("this fad was built without voice, so it takes no card: install the full build")}
		}
		s.say("\nThis fad was built without voice. To carry the voice of your own codec, fill in [media] in the config.")
		return nil
	}
	s.open = openCard // only here, so that a build without voice leaves the driver out
	microphones, speakers, err := findSound()
	if err != nil {
		s.say("\nSome sound cards cannot be read. Root can read them all.\n%v", err)
	}
	return s.chooseAmong(microphones, speakers)
}

func findSound() (microphones, speakers []soundDevice, unreadable error) {
	cards, unreadable := alsa.List()
	for _, card := range cards {
		devices, err := card.PCMDevices()
		unreadable = errors.Join(unreadable, err)
		if i := slices.IndexFunc(devices, func(d alsa.PCMDevice) bool { return d.Records }); i >= 0 {
			microphones = append(microphones, soundDevice{card: card, number: devices[i].Number})
		}
		if i := slices.IndexFunc(devices, func(d alsa.PCMDevice) bool { return d.Plays }); i >= 0 {
			speakers = append(speakers, soundDevice{card: card, number: devices[i].Number})
		}
	}
	return microphones, speakers, unreadable
}

func (s *session) chooseAmong(microphones, speakers []soundDevice) (err error) {
	s.plan.microphone, err = s.chooseCard("--card", s.Card, alsa.Capture, microphones)
	if err != nil {
		return err
	}
	if s.plan.microphone != nil {
		s.plan.speaker, err = s.chooseSpeaker(speakers)
	} else if s.PlaybackCard != "" {
		return UsageError{errors.New("--playback-card needs a card with a microphone too")}
	}
	if err == nil && s.plan.speaker == nil {
		s.plan.microphone = nil
		s.say("This radio will have no sound. To give it some, plug a headset in and run setup again.")
	}
	return err
}

// chooseSpeaker asks only if the microphone's own card will not do.
func (s *session) chooseSpeaker(speakers []soundDevice) (*soundDevice, error) {
	own := withID(speakers, s.plan.microphone.card.ID)
	if own != nil && s.PlaybackCard == "" {
		err := s.try(own, alsa.Playback)
		if err == nil || endsDialogue(err) {
			return own, err
		}
		s.say("%v", err)
		if len(speakers) > 1 {
			speakers = slices.DeleteFunc(slices.Clone(speakers), func(d soundDevice) bool { return d.card.ID == own.card.ID })
		}
	}
	return s.chooseCard("--playback-card", s.PlaybackCard, alsa.Playback, speakers)
}

// chooseCard returns nil for no card.
func (s *session) chooseCard(flag, given string, direction alsa.Direction, devices []soundDevice) (chosen *soundDevice, err error) {
	part := partOf(direction)
	if len(devices) == 0 && given == "" {
		s.say("\nFound no sound card with a %s.", part)
		return nil, nil
	}
	q := question{flag: flag, given: given, intro: "Sound cards with a " + part + ":", text: "The radio's card"}
	for _, d := range devices {
		q.choices = append(q.choices, choice{d.card.ID, wire.Printable(d.card.Name)})
	}
	q.choices = append(q.choices, choice{none, "no sound"})
	if len(devices) == 1 {
		q.fallback = devices[0].card.ID
	}
	q.accept = func(id string) error {
		chosen = withID(devices, id)
		if chosen == nil && id == none {
			return nil
		}
		if chosen == nil {
			return fmt.Errorf("no card %q has a %s", id, part)
		}
		err := s.try(chosen, direction)
		if err == nil {
			s.say("Using the %s of %s.", part, wire.Printable(chosen.card.Name))
		}
		return err
	}
	err = s.settle(q)
	return chosen, err
}

// chooseNoiseSuppression is the last question. A script whose answers end before it gets the default.
func (s *session) chooseNoiseSuppression() (err error) {
	if s.plan.microphone == nil || s.NoiseSuppression.Present {
		s.plan.suppressesNoise = s.NoiseSuppression.Value
		return nil
	}
	if !s.asksNothing {
		s.say("\nNoise suppression makes speech clearer beside an engine or a pump. It costs some processor time and delay.")
	}
	s.plan.suppressesNoise, err = s.confirm("Suppress noise?", false)
	if errors.Is(err, errNoAnswer) {
		return nil
	}
	return err
}

func withID(devices []soundDevice, id string) *soundDevice {
	i := slices.IndexFunc(devices, func(d soundDevice) bool { return d.card.ID == id })
	if i < 0 {
		return nil
	}
	return &devices[i]
}

// microphoneSwitch is the control that mutes the card's microphone, or empty if it has none of the usual ones.
func (d *soundDevice) microphoneSwitch() string {
	for _, name := range []string{"Mic Capture Switch", "Headset Capture Switch"} {
		if slices.Contains(d.card.Controls, name) {
			return name
		}
	}
	return ""
}
