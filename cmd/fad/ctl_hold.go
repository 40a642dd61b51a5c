package main

import (
	"encoding/json"
	"fmt"
	"io"

	"fad/arbiter"
	"fad/internal/control"
	"fad/internal/event"
	"fad/internal/radio/participant"
)

// holdAdvice is what the user of `fad ctl hold` must learn, since a terminal has no lamp.
var holdAdvice = map[event.Kind]string{
	event.Kind(arbiter.TimeUp):      "; the microphone is closed. To talk on, press Ctrl-C and run this again",
	event.Kind(arbiter.Denied):      "",
	event.Kind(arbiter.Dropped):     "",
	event.Kind(arbiter.Preempted):   "",
	event.Kind(participant.Revoked): "",
	event.Kind(arbiter.InQueue):     "",
	event.Kind(arbiter.OutOfRange):  "",
	event.Kind(arbiter.Warning):     "",
	event.Mic:                       "",
	event.Waiting:                   "",
	event.Unheard:                   "",
}

// narrateHold tells what becomes of the press. It watches on a connection of its own, since `hold` gets only one answer.
// The press counts for more than the news, so a failure here is no error.
func narrateHold(socket string, out io.Writer) (stop func()) {
	conn, err := control.Dial(socket)
	if err != nil {
		return func() {}
	}
	line, err := conn.Ask("watch")
	go func() {
		for ; err == nil; line, err = conn.Next() {
			var e event.Event
			if json.Unmarshal(line, &e) != nil {
				continue
			}
			if advice, matters := holdAdvice[e.Kind]; matters {
				fmt.Fprintln(out, e.Text()+advice)
			}
		}
	}()
	return func() { _ = conn.Close() }
}
