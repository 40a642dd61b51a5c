package setup

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os/exec"

	"fad/hw/alsa"
)

// opener takes one direction of a device, as the radio will.
type opener func(d *soundDevice, direction alsa.Direction) (io.Closer, error)

func openCard(d *soundDevice, direction alsa.Direction) (io.Closer, error) {
	return alsa.OpenPCM(alsa.Selector{ID: d.card.ID}, d.number, direction, alsa.Left)
}

// try opens a device before it is accepted. If only ALSA's tools can use it, try offers to set its command.
func (s *session) try(d *soundDevice, direction alsa.Direction) error {
	err := s.openBesideMicrophone(d, direction)
	part := fmt.Sprintf("the %s of %s", partOf(direction), d.card.ID)
	var unsuitable *alsa.UnsuitableError
	switch {
	case err == nil:
		return nil
	case errors.As(err, &unsuitable):
		s.say("fad cannot open %s by itself. It offers %s.", part, unsuitable.Offer)
		return s.offerCommand(d, commandFor(direction, unsuitable.Converter))
	case errors.Is(err, alsa.ErrBusy): // as it is whenever setup is run again on a working radio
		s.say("Could not try %s, since another program has it. That is as it should be if fad is running.", part)
		s.say("If a sound server has it, stop that, or go through it with this line in [audio]:\n  %s", commandLine(direction, commandFor(direction, "default")))
		return nil
	case errors.Is(err, fs.ErrPermission):
		s.say("Could not try %s, since you may not open it. Try it with `sudo fad doctor`.", part)
		return nil
	}
	return fmt.Errorf("cannot open %s: %w", part, err)
}

// openBesideMicrophone holds the microphone while it opens a speaker, since some cards have only one at a time.
func (s *session) openBesideMicrophone(d *soundDevice, direction alsa.Direction) error {
	if direction == alsa.Playback {
		microphone, err := s.open(s.plan.microphone, alsa.Capture)
		if err == nil {
			defer microphone.Close()
		}
	}
	opened, err := s.open(d, direction)
	if err != nil {
		return err
	}
	return opened.Close()
}

func (s *session) offerCommand(d *soundDevice, command []string) error {
	program := command[0]
	isAgreed, err := s.confirm(fmt.Sprintf("Go through %s, which converts?", program), true)
	if err != nil {
		return err
	}
	if !isAgreed {
		return errors.New("then choose another card")
	}
	d.command = command
	s.say("The radio will run %s for it.", program)
	_, err = exec.LookPath(program)
	if err != nil {
		s.say("%s is not installed: install alsa-utils before you start the radio.", program)
	}
	return nil
}

// commandFor has short periods, which keep the delay near that of a card.
func commandFor(direction alsa.Direction, device string) []string {
	arguments := []string{"-q", "-D", device, "-t", "raw", "-f", "S16_LE", "-r", "48000", "-c", "1", "-F", "5000"}
	if direction == alsa.Capture {
		return append([]string{"arecord"}, arguments...)
	}
	return append(append([]string{"aplay"}, arguments...), "-B", "20000")
}

func partOf(direction alsa.Direction) string {
	if direction == alsa.Capture {
		return "microphone"
	}
	return "speaker"
}
