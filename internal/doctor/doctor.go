// Package doctor checks a machine against a radio's config, and says how to mend each fault.
// It changes nothing, sends no packet, and leaves the devices of a running fad alone.
package doctor

import (
	"fmt"
	"io"
	"strings"

	"fad/arbiter/wire"
	"fad/config"
)

// Options are the config's path, and the checks that make a sound.
type Options struct {
	Path         string
	Tone, Record bool
}

// exam is one run of all checks. It prints each finding as it comes.
type exam struct {
	Options
	cfg     *config.Config
	service account
	daemon  daemon

	out             io.Writer
	faults, omitted int
	said            map[string]bool // the lines so far, and the causes of their faults
}

// Run prints what it finds, and returns the number of faults.
func Run(cfg *config.Config, options Options, out io.Writer) (faults int) {
	e := &exam{Options: options, cfg: cfg, service: serviceAccount(), out: out, said: map[string]bool{}}
	e.askDaemon() // first, since a running fad holds the devices, and shows which user it runs as
	e.checkFiles()
	e.checkNetwork()
	e.checkSound()
	e.checkButtonsAndOutputs()
	e.checkDaemon() // last, so that it adds only what is new
	fmt.Fprintf(out, "\nFaults: %d. Not checked: %d.\n", e.faults, e.omitted)
	return e.faults
}

func (e *exam) print(label, text string) {
	fmt.Fprintf(e.out, "%-12s%s\n", label, wire.Printable(text))
}

// isNew reports whether this is the first time that something comes up.
func (e *exam) isNew(text string) bool {
	wasSaid := e.said[text]
	e.said[text] = true
	return !wasSaid
}

func (e *exam) well(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if e.isNew(text) {
		e.print("ok", text)
	}
}

func (e *exam) unchecked(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if e.isNew(text) {
		e.omitted++
		e.print("not checked", text)
	}
}

// fault takes the place of any problem of the running fad that has one of the phrases, since it comes with a better mend.
func (e *exam) fault(what, mend string, phrasesOfFad ...string) {
	e.daemon.dropProblems(phrasesOfFad...)
	if e.isNew(what) {
		e.faults++
		e.print("FAULT", what)
		e.print("  mend:", mend)
	}
}

// deviceFault takes the place of what the running fad says of that device.
func (e *exam) deviceFault(device, why, mend string) { e.fault(device+": "+why, mend, device+": ") }

// sharedFault is for a cause that several things may suffer from, such as an absent card. It counts once.
func (e *exam) sharedFault(cause, thing, what, mend string) {
	e.daemon.dropProblems(thing + ": ")
	if e.isNew(cause) {
		e.fault(what, mend)
	} else {
		e.unchecked("%s: a fault above holds for it too", thing)
	}
}

// quoted makes a word safe to paste into a shell.
func quoted(word string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-"
	if strings.Trim(word, plain) == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
