// Package settings reads TOML files as people really save them, and writes them back clean.
//
// One table of Settings gives the keys, their ranges and the order of printing. Reading reports every
// mistake that it can find, each with its file, line, key and mend.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// MaxFileSize leaves room for a server with 50,000 participants.
const MaxFileSize = 8 << 20

const maxProblems = 50

// Error is a file that cannot be used. It has a line for each mistake.
type Error struct{ Lines []string }

func (e *Error) Error() string { return strings.Join(e.Lines, "\n") }

// Invalid marks an error as the fault of a file that the user wrote.
func Invalid(err error) error { return &Error{[]string{err.Error()}} }

// IsInvalid reports whether the user must mend a file.
func IsInvalid(err error) bool {
	_, ok := errors.AsType[*Error](err)
	return ok
}

type problem struct {
	line      int
	key, text string
}

// File is a parsed file that is yet to be read into settings.
type File struct {
	name               string
	root               *node
	top                Table
	problems, warnings []problem
}

// Open reads and parses a file.
func Open(path string) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, Invalid(err)
	}
	defer f.Close()
	raw, err := io.ReadAll(io.LimitReader(f, MaxFileSize+1))
	if err != nil {
		return nil, Invalid(err)
	}
	if len(raw) > MaxFileSize {
		return nil, Invalid(fmt.Errorf("%s: larger than the limit of %d MiB", path, MaxFileSize>>20))
	}
	return Parse(path, raw), nil
}

// Parse parses a file's contents. Its mistakes come out of Read.
func Parse(name string, raw []byte) *File {
	f := &File{name: name}
	f.root, f.problems = parseLeniently(decodeText(raw))
	return f
}

// Has reports whether the file has a key or table at its top.
func (f *File) Has(key string) bool { return f.root.child(key) != nil }

// Read fills in the settings of a table.
func (f *File) Read(t Table) (warnings []string, err error) {
	f.top = t
	if f.root != nil {
		Place{file: f, node: f.root}.read(t)
	}
	if len(f.problems) > 0 {
		return nil, &Error{f.format(f.problems, "")}
	}
	return f.format(f.warnings, "warning: "), nil
}

func (f *File) format(problems []problem, label string) (lines []string) {
	slices.SortStableFunc(problems, func(a, b problem) int { return cmp.Compare(a.line, b.line) })
	for _, p := range problems[:min(len(problems), maxProblems)] {
		where := f.name
		if p.line > 0 {
			where = fmt.Sprintf("%s:%d", f.name, p.line)
		}
		if p.key != "" {
			p.text = fmt.Sprintf("%.100s: %s", p.key, p.text)
		}
		where += ": "
		if f.name == "" { // it was not a file
			where = ""
		}
		lines = append(lines, strings.Map(printable, fmt.Sprintf("%s%s%.400s", where, label, p.text)))
	}
	if len(problems) >= maxProblems {
		lines = append(lines, fmt.Sprintf("%s: only the first %d are shown", f.name, maxProblems))
	}
	return lines
}
