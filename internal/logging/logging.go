// Package logging is a log that can neither stall the floor nor fill a radio's flash.
package logging

import (
	"fmt"
	"io"
	"log/slog"
	"slices"
	"time"
)

const (
	burst  = 100         // lines that may come at once
	refill = time.Second // and one more each time this passes
)

// New returns a logger whose lines another goroutine writes, and a function that writes the last of them.
func New(out io.Writer) (log *slog.Logger, flush func()) {
	w := &writer{lines: make(chan []byte, burst), filled: time.Now(), allowance: burst}
	flushed := make(chan struct{})
	go func() {
		for line := range w.lines {
			if line == nil {
				close(flushed)
				return
			}
			_, _ = out.Write(line) // there is nowhere else to report it
		}
	}()
	return slog.New(slog.NewTextHandler(w, nil)), func() {
		w.offer(nil)
		select {
		case <-flushed:
		case <-time.After(time.Second): // nobody reads the log
		}
	}
}

// writer needs no lock: the handler calls it under its own.
type writer struct {
	lines     chan []byte
	filled    time.Time
	allowance int
	dropped   int
}

func (w *writer) Write(line []byte) (int, error) {
	earned := time.Since(w.filled) / refill
	w.filled, w.allowance = w.filled.Add(earned*refill), int(min(time.Duration(w.allowance)+earned, burst))
	entry := slices.Clone(line)
	if w.dropped > 0 {
		entry = fmt.Appendf(nil, "level=WARN msg=\"log lines dropped\" count=%d\n%s", w.dropped, line)
	}
	if w.allowance > 0 && w.offer(entry) {
		w.allowance, w.dropped = w.allowance-1, 0
	} else {
		w.dropped++
	}
	return len(line), nil
}

func (w *writer) offer(line []byte) bool {
	select {
	case w.lines <- line:
		return true
	default:
		return false
	}
}
