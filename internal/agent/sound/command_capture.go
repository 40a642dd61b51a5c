//go:build !novoice

package sound

import (
	"encoding/binary"
	"errors"
	"os"
	"time"

	"fad/internal/voice/soundcheck"
)

const (
	// pipeSize is Linux's, in bytes. A read takes all that waits, so that a block is timed as a whole.
	pipeSize = 64 << 10

	// A command that is faster than any format could make it, such as cat of a file, records nothing: it rushes.
	fastestFormat = 10              // times real time
	maxHeadStart  = 3 * time.Second // more than any backlog that a command can start with
	rushedPiece   = 10 * time.Millisecond
)

// captureCommand is a microphone: a command that writes samples all the time.
type captureCommand struct {
	*command
	now      func() time.Duration
	bytes    []byte
	leftOver int // half a sample, at the start of bytes
	samples  []int16

	startedAt time.Duration
	delivered time.Duration // the length of all samples so far
	isRushing bool
	nextRead  time.Duration // if so
}

func startCaptureCommand(argv []string, now func() time.Duration, gone func()) (microphone, error) {
	running, err := launch(argv, true, gone)
	if err != nil {
		return nil, err
	}
	return &captureCommand{command: running, now: now, bytes: make([]byte, pipeSize), startedAt: now()}, nil
}

func (c *captureCommand) start() error { return nil }

func (c *captureCommand) isAlwaysOn() bool { return true }

func (c *captureCommand) read(int) ([]int16, time.Duration, error) {
	c.holdBack()
	size, err := c.readWithin(soundcheck.LongestWait)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		size, err = c.readWithin(exitPatience) // it may be fad that has stood still
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, 0, c.explain(soundcheck.NoSamples)
	}
	if err != nil {
		return nil, 0, c.explain("has closed its output")
	}
	var backlog time.Duration
	if !c.isRushing {
		backlog = durationOf(c.backlog())
	}

	whole := c.bytes[:c.leftOver+size]
	c.samples = c.samples[:0]
	for ; len(whole) >= bytesPerSample; whole = whole[bytesPerSample:] {
		c.samples = append(c.samples, int16(binary.LittleEndian.Uint16(whole)))
	}
	c.leftOver = copy(c.bytes, whole)
	c.delivered += durationOf(len(c.samples))
	c.nextRead += durationOf(len(c.samples))
	return c.samples, backlog, nil
}

func (c *captureCommand) readWithin(patience time.Duration) (int, error) {
	_ = c.pipe.SetReadDeadline(time.Now().Add(patience))
	return c.pipe.Read(c.bytes[c.leftOver:])
}

// holdBack reads a command that rushes at real time. What waits in its pipe is not yet spoken.
func (c *captureCommand) holdBack() {
	now := c.now()
	if !c.isRushing && c.delivered > maxHeadStart+fastestFormat*(now-c.startedAt) {
		c.isRushing, c.nextRead = true, now
		c.bytes = c.bytes[:samplesIn(rushedPiece)*bytesPerSample]
	}
	if c.isRushing {
		c.nextRead = max(c.nextRead, now-catchUpTime)
		time.Sleep(c.nextRead - now)
	}
}
