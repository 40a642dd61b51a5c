package control

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"fad/arbiter/wire"
)

// Line is one JSON object and its newline.
type Line []byte

// Encode makes a line of a value that JSON can hold.
func Encode[T any](value T) Line {
	line, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return append(line, '\n')
}

// OK answers a command that has nothing to tell.
var OK = Line(`{"ok":true}` + "\n")

// Error is the answer to a command that failed.
type Error struct {
	Text  string `json:"error"`
	Usage bool   `json:"usage,omitempty"` // the command was mistyped
}

func (e *Error) Error() string { return e.Text }

// Usage is the error for a command with the wrong arguments.
func Usage(synopsis string) error { return &Error{"usage: " + synopsis, true} }

// Failure is the line that reports an error.
func Failure(err error) Line {
	known, ok := errors.AsType[*Error](err)
	return Encode(Error{wire.Printable(err.Error()), ok && known.Usage})
}

// Command is one verb of the socket.
type Command struct {
	// Synopsis is the verb and its arguments. [Optional] ones come last, and "..." allows any number.
	// A first argument that is called NAME or CALL may have spaces.
	Synopsis string
	Run      func(c *Client, args []string) (Line, error)
}

// Dispatch runs the command that a request names, and returns the answer.
func Dispatch(commands []Command, r Request) Line {
	var synopses []string
	for _, c := range commands {
		words := strings.Fields(c.Synopsis)
		synopses = append(synopses, c.Synopsis)
		if !strings.EqualFold(words[0], r.Words[0]) {
			continue
		}
		parameters := words[1:]
		args := r.arguments(parameters)
		tooFew := len(args) < len(parameters)-strings.Count(c.Synopsis, "[")
		tooMany := len(args) > len(parameters) && !strings.Contains(c.Synopsis, "...")
		if tooFew || tooMany {
			return Failure(Usage(c.Synopsis))
		}
		line, err := c.Run(r.Client, args)
		if err != nil {
			return Failure(err)
		}
		return line
	}
	return Failure(&Error{fmt.Sprintf("unknown command %.40q; there are: %s", r.Words[0], strings.Join(synopses, ", ")), true})
}
