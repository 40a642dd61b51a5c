package setup

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

var (
	errInterrupted = errors.New("interrupted, so nothing was changed")
	errNoAnswer    = errors.New("the input ended before the last answer, so nothing was changed; --yes asks no questions")
)

func endsDialogue(err error) bool {
	return errors.Is(err, errInterrupted) || errors.Is(err, errNoAnswer)
}

// dialogue is the talk with the user.
type dialogue struct {
	stop        <-chan struct{}
	in          *os.File
	lines       chan string // closed at the end of the input
	out         io.Writer
	asksNothing bool
}

func newDialogue(ctx context.Context, in *os.File, out io.Writer, asksNothing bool) *dialogue {
	d := &dialogue{stop: ctx.Done(), in: in, lines: make(chan string), out: out, asksNothing: asksNothing}
	if !asksNothing { // a script's own input is left alone
		go d.readLines()
	}
	return d
}

func (d *dialogue) readLines() {
	defer close(d.lines)
	for input := bufio.NewScanner(d.in); input.Scan(); {
		select {
		case d.lines <- strings.TrimSpace(input.Text()):
		case <-d.stop:
			return
		}
	}
}

func (d *dialogue) say(format string, args ...any) { fmt.Fprintf(d.out, format+"\n", args...) }

func (d *dialogue) prompt(text string) (string, error) {
	fmt.Fprint(d.out, text)
	select {
	case line, open := <-d.lines:
		if open {
			return line, nil
		}
		d.say("")
		return "", errNoAnswer
	case <-d.stop:
		d.say("")
		return "", errInterrupted
	}
}

// discardTyping drops a line that is half typed, as after a button that is a keyboard's key. It does nothing to a pipe.
func (d *dialogue) discardTyping() {
	_ = unix.IoctlSetInt(int(d.in.Fd()), unix.TCFLSH, unix.TCIFLUSH)
}

func (d *dialogue) confirm(text string, fallback bool) (bool, error) {
	if d.asksNothing {
		return fallback, nil
	}
	hint := " [y/N]: "
	if fallback {
		hint = " [Y/n]: "
	}
	for {
		answer, err := d.prompt(text + hint)
		if err != nil {
			return false, err
		}
		switch strings.ToLower(answer) {
		case "":
			return fallback, nil
		case "y", "yes":
			return true, nil
		case "n", "no":
			return false, nil
		}
	}
}

// question is one thing to settle, by its flag or by asking.
type question struct {
	flag, given string
	intro, text string
	choices     []choice
	fallback    string // the answer to a bare Enter and to --yes; empty if the user must choose
	accept      func(answer string) error
}

// choice is an answer that may also be given by its number in the list.
type choice struct{ name, detail string }

func (q question) list() string {
	text := ""
	for i, c := range q.choices {
		text += fmt.Sprintf("\n  %d. %-12s %s", i+1, c.name, c.detail)
	}
	return text
}

// settle asks until an answer is accepted. A flag gets one try.
func (d *dialogue) settle(q question) error {
	if q.given != "" || d.asksNothing {
		answer := cmp.Or(q.given, q.fallback)
		if answer == "" {
			return UsageError{fmt.Errorf("%s is missing, and setup does not guess. There are:%s", q.flag, q.list())}
		}
		err := q.accept(answer)
		if err == nil || endsDialogue(err) {
			return err
		}
		return UsageError{fmt.Errorf("%s: %w%s", q.flag, err, q.list())}
	}
	d.say("")
	if q.intro != "" {
		d.say("%s%s", q.intro, q.list())
	}
	if q.fallback != "" {
		q.text += " [" + q.fallback + "]"
	}
	for {
		answer, err := d.prompt(q.text + ": ")
		if err != nil {
			return err
		}
		if n, _ := strconv.Atoi(answer); n >= 1 && n <= len(q.choices) {
			answer = q.choices[n-1].name
		}
		answer = cmp.Or(answer, q.fallback)
		if answer == "" {
			d.say("Type a number or a name from the list.")
			continue
		}
		err = q.accept(answer)
		if err == nil || endsDialogue(err) {
			return err
		}
		d.say("%v", err)
	}
}
