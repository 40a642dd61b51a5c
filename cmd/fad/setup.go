package main

import (
	"os"
	"os/signal"
	"strconv"
	"syscall"

	"fad/arbiter/wire"
	"fad/internal/setup"
)

func setOptional(option *wire.Optional[bool]) func(string) error {
	return func(text string) error {
		isOn, err := strconv.ParseBool(text)
		*option = wire.Some(isOn)
		return err
	}
}

func runSetup(f *flags) (err error) {
	var o setup.Options
	f.BoolVar(&o.Yes, "yes", false, "ask nothing, and take the defaults; needs --interface")
	f.BoolVar(&o.Overwrite, "overwrite", false, "replace a config that has been edited, and keep a backup of it")
	f.StringVar(&o.Interface, "interface", "", "the `NAME` of the interface that reaches the other radios")
	f.StringVar(&o.User, "user", "", "the radio's user ID, a `URI` (default: a random one)")
	f.StringVar(&o.Address, "address", "", "the group's multicast `ADDRESS` (default 239.255.70.1)")
	f.StringVar(&o.Socket, "socket", "", "the `PATH` of the control socket")
	f.StringVar(&o.Card, "card", "", "the sound card's `ID`, or none (default: the only card with a microphone)")
	f.StringVar(&o.PlaybackCard, "playback-card", "", "the `ID` of the speaker's card, if that is another one")
	f.BoolFunc("noise-suppression", "take noise out of the microphone's sound", setOptional(&o.NoiseSuppression))
	f.BoolFunc("relay", "pass other radios' packets on (default: true on an ad hoc interface)", setOptional(&o.Relay))
	f.StringVar(&o.Button, "button", "", "the talk `BUTTON`: "+setup.ButtonForms)
	f.BoolVar(&o.Toggle, "toggle", false, "one click of the button starts talking, and the next ends it")
	f.StringVar(&o.Key, "key", "", "the group's key: new, none, or a `FILE` to copy (default: the key that the radio has, or none)")
	o.Path, err = f.configPath()
	if err != nil {
		return err
	}
	signal.Ignore(syscall.SIGPIPE) // a closed output must not end it between two files
	ctx, stop := untilStopped()
	defer stop()
	return setup.Run(ctx, o, os.Stdin, os.Stdout)
}
