package main

import (
	"math"
	"os"
	"strings"

	"fad/config"
)

const controlHelp = `
Commands of a radio:
  press, release           the push-to-talk button
  hold                     pressed until this command ends
  withdraw                 give up the floor, or the place in the queue
  emergency on|off         the call type; also imminent-peril on|off
  volume PERCENT|up|down   the speaker of built-in voice, from 0 to 200
  gain DB|up|down          its microphone, from -30 to 40
  position                 ask for the place in the queue
  cancel [USER...]         as a dispatcher, have the server drop queued requests
  location LAT LON | off   for alerts, and for a server to pass on
  select NAME              change group
  status                   the floor, problems and counters
  peers                    who is in range, and whether they hear this radio
  watch [messages]         events as they happen, optionally with every floor message

In a group with a group_id:
  alert on|off             the emergency alert, repeated until it is cancelled
  end-emergency            end the emergency or imminent peril that another user has raised
  broadcast on|off         a call in which only this user talks
  call USER [manual]       a private call; with manual, the other user must answer
  answer, hang-up          take a private call that rings; refuse or end one
  private-emergency on|off the private call's type

Commands of a server:
  status [CALL], watch [messages]
  add-call CALL [KEY=VALUE...], remove-call CALL
  add-participant CALL USER KEY=VALUE..., remove-participant CALL USER
  cancel CALL [USER...]    drop queued requests
  revoke CALL USER         take the floor away
  request CALL USER        the implicit request of a user who joins
  upgrade CALL USER emergency|imminent-peril|normal
  defer CALL KEY=VALUE..., holder CALL VIA KEY=VALUE..., ready CALL
                           join groups into a temporary one

Put a NAME or a CALL that has spaces in quotes.
`

func runCtl(f *flags) error {
	socket := f.String("s", config.DefaultSocket, "the control `SOCKET`")
	asJSON := f.Bool("json", false, "print the answers as they come")
	f.more = controlHelp
	words, err := f.parse(1, math.MaxInt)
	if err != nil {
		return err
	}
	ctx, stop := untilStopped()
	defer stop()
	return sendCommand(ctx, *socket, words, *asJSON, os.Stdout)
}

// isControlCommand reports whether the help lists a command of that name.
func isControlCommand(name string) bool {
	const synopsisEnds = 27
	for line := range strings.Lines(controlHelp) {
		if !strings.HasPrefix(line, "  ") {
			continue
		}
		for synopsis := range strings.SplitSeq(line[:min(len(line), synopsisEnds)], ",") {
			if words := strings.Fields(synopsis); len(words) > 0 && words[0] == name {
				return true
			}
		}
	}
	return false
}
