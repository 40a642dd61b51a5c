package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strconv"

	"fad/config"
)

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

type flags struct {
	*flag.FlagSet
	unparsed []string
	more     string // help beyond the flags
}

// parse takes flags before, between and after the arguments, and returns the arguments.
func (f *flags) parse(least, most int) (args []string, err error) {
	f.SetOutput(io.Discard)
	for rest := f.unparsed; ; rest = f.Args()[1:] {
		for ; len(rest) > 0 && isNumber(rest[0]); rest = rest[1:] { // a negative one is no flag
			args = append(args, rest[0])
		}
		if err := f.Parse(rest); err != nil {
			return nil, usageError{err}
		}
		if f.NArg() == 0 {
			break
		}
		args = append(args, f.Arg(0))
	}
	switch {
	case len(args) < least:
		return nil, usageError{errors.New("an argument is missing")}
	case len(args) > most:
		return nil, usageError{fmt.Errorf("unexpected argument %q", args[most])}
	}
	return args, nil
}

func isNumber(word string) bool {
	_, err := strconv.ParseFloat(word, 64)
	return err == nil
}

// configPath parses the command line of a command that takes only a config.
func (f *flags) configPath() (string, error) {
	path := f.String("c", config.DefaultPath, "the config `FILE`")
	_, err := f.parse(0, 0)
	return *path, err
}

func (f *flags) printUsage(w io.Writer, c command) {
	fmt.Fprintf(w, "usage: fad %s %s\n", c.name, c.arguments)
	f.SetOutput(w)
	f.PrintDefaults()
	fmt.Fprint(w, f.more)
}
