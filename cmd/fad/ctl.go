package main

import (
	"math"
	"os"

	"fad/config"
	"fad/internal/ctl"
)

func runCtl(f *flags) error {
	socket := f.String("s", config.DefaultSocket, "the control `SOCKET`")
	asJSON := f.Bool("json", false, "print the answers as they come")
	f.more = `
Commands:
  press, release           the push-to-talk button
  hold                     pressed until this command ends
  withdraw                 give up the floor, or the place in the queue
  emergency on|off         the call type; also imminent-peril on|off
  position                 ask for the place in the queue
  select NAME              change group
  status                   the floor, problems and counters
  watch [messages]         events as they happen, optionally with every floor message
`
	words, err := f.parse(1, math.MaxInt)
	if err != nil {
		return err
	}
	ctx, stop := untilStopped()
	defer stop()
	return ctl.Run(ctx, *socket, words, *asJSON, os.Stdout)
}
