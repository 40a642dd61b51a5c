package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"fad/internal/control"
	"fad/internal/event"
)

// sendCommand returns when the command is answered or, for hold and watch, when the context ends.
func sendCommand(ctx context.Context, socket string, words []string, asJSON bool, out io.Writer) error {
	command := control.Join(words)
	if command == "" {
		return control.Usage("fad ctl COMMAND")
	}
	conn, err := control.Dial(socket)
	if err != nil {
		return err
	}
	defer conn.Close()
	context.AfterFunc(ctx, func() { _ = conn.Close() })

	verb := strings.ToLower(strings.Fields(command)[0])
	if verb == "hold" && !asJSON {
		defer narrateHold(socket, os.Stderr)()
	}
	line, err := conn.Ask(command)
	if asJSON && err != nil {
		_, _ = out.Write(line)
	}
	if err != nil {
		return err
	}
	for {
		if asJSON {
			_, err = out.Write(line)
		} else {
			err = show(out, verb, line)
		}
		if err != nil || verb != "watch" && verb != "hold" {
			return err
		}
		line, err = conn.Next()
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return errors.New("fad closed the connection")
		}
	}
}

func show(out io.Writer, verb string, line control.Line) error {
	switch verb {
	case "status":
		return showStatus(out, line)
	case "peers":
		return showPeers(out, line)
	case "hold":
		fmt.Fprintln(out, "pressed; Ctrl-C releases")
	case "defer":
		_, _ = out.Write(line) // it is for call control
	case "cancel":
		var e event.Event
		if err := json.Unmarshal(line, &e); err != nil {
			return err
		}
		fmt.Fprintln(out, e.Reason)
	case "watch", "position":
		var e event.Event
		if err := json.Unmarshal(line, &e); err != nil {
			return err
		}
		fmt.Fprintf(out, "%10.3f  %s\n", float64(e.TimeMs)/1000, e.Text())
	}
	return nil
}
