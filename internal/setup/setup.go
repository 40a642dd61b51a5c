// Package setup writes a radio's first config, from answers or from flags.
// It writes nothing until it has every answer, so the user may stop at any question.
package setup

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"fad/arbiter/wire"
	"fad/config"
	"fad/internal/schema"
	"fad/internal/settings"
)

// none is the answer that leaves a card, a button or a key out.
const none = "none"

// Options are the answers that the command line gives. One that is empty is asked for.
type Options struct {
	Path      string
	Yes       bool // takes the default of each question, and fails at one that has none
	Overwrite bool

	Interface, User, Address, Socket string
	Card, PlaybackCard               string
	Button                           string
	Toggle                           bool
	Key                              string
	NoiseSuppression, Relay          wire.Optional[bool]
}

// UsageError is a flag that is wrong or missing.
type UsageError struct{ error }

// session is one run: the options, and what has been settled so far.
type session struct {
	Options
	*dialogue
	open opener
	plan plan
}

// Run asks what the options leave open, and writes the config. It stops when the context or the input ends.
func Run(ctx context.Context, options Options, in *os.File, out io.Writer) error {
	s := &session{Options: options, dialogue: newDialogue(ctx, in, out, options.Yes)}
	steps := []func() error{
		s.checkTarget, s.chooseInterface, s.chooseUser, s.chooseAddress, s.chooseSound, s.chooseButton, s.chooseKey,
		s.chooseNoiseSuppression, s.chooseRelay, s.choosePrompts, s.save,
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	s.sayWhatIsNext()
	return nil
}

func (s *session) chooseUser() error {
	return s.settle(question{
		flag: "--user", given: s.User, text: "User ID, which must differ on each radio", fallback: newUserID(),
		accept: func(answer string) (err error) {
			s.plan.user, err = schema.User.Parse(answer)
			return err
		},
	})
}

func (s *session) chooseAddress() error {
	return s.settle(question{
		flag: "--address", given: s.Address, text: "The group's address, which is the same on each radio", fallback: "239.255.70.1",
		accept: func(answer string) (err error) {
			s.plan.address, err = settings.Addr.Parse(answer)
			if err == nil && !s.plan.address.IsMulticast() {
				return errors.New(answer + " is not a multicast address: use one such as 239.255.70.1 or ff15::70:1")
			}
			return err
		},
	})
}

func (s *session) sayWhatIsNext() {
	configFlag, socketFlag, start := "", "", "systemctl restart fad"
	if _, err := os.Stat("/run/systemd/system"); err != nil {
		start = "fad run"
		if _, err := os.Stat("/etc/init.d/fad"); err == nil {
			start = "/etc/init.d/fad restart"
		}
	}
	if filepath.Clean(s.Path) != config.DefaultPath {
		configFlag = " -c " + s.Path
		start = "fad run" + configFlag
	}
	if s.plan.socket != "" {
		socketFlag = " -s " + s.plan.socket
	}
	talk := "Hold your button and talk."
	switch {
	case s.plan.button == nil:
		talk = "Talk until Ctrl-C:   fad ctl" + socketFlag + " hold"
	case s.plan.button.toggle:
		talk = "Click your button and talk. Click it again when you have finished."
	}
	s.say("\nNext:\n  1. Start the radio:     %s\n  2. Check this machine:  fad doctor%s\n  3. %s", start, configFlag, talk)
	if os.Geteuid() != 0 && s.plan.socket == "" {
		s.say("Run these as root, because of the control socket %s. To do without root, give setup --socket.", config.DefaultSocket)
	} else if os.Getenv("SUDO_USER") != "" {
		s.say("Put sudo before each of these commands.")
	}
	keyFlag := ""
	if s.plan.key.path == "" {
		s.say("\nThe group has no key, so anyone on the network can listen and talk.")
	} else {
		s.say("\nEach other radio of the group needs a copy of %s.", s.plan.key.path)
		keyFlag = " --key " + filepath.Base(s.plan.key.path)
	}
	relayFlag := ""
	if s.plan.relays {
		relayFlag = " --relay"
	}
	s.say("On each other radio, run: fad setup --address %v%s%s", s.plan.address, keyFlag, relayFlag)
}
