//go:build !novoice

package sound

import (
	"encoding/binary"
	"errors"
	"os"
	"os/exec"
	"time"
)

const (
	writeLength = 5 * time.Millisecond
	// lead is how long before their time samples are written. It adds to the delay, and hides fad's own jitter.
	lead = 5 * time.Millisecond
	// maxCatchUp is the longest stall of fad's that is made up for. After a longer one the player has run dry, and
	// what was made up would only add to its delay.
	maxCatchUp = 60 * time.Millisecond
	// maxBacklog is the most sound that waits for a player. It is above aplay's default period of 125 ms.
	maxBacklog = 150 * time.Millisecond
	// pushThrough is the silence after the last sound. By default, aplay starts only when it has 500 ms.
	pushThrough = 700 * time.Millisecond
)

// playbackCommand is a speaker: a command that reads samples, which fad writes in real time.
type playbackCommand struct {
	*command
	now     func() time.Duration
	samples []int16
	bytes   []byte
	due     time.Duration // when the next samples are to be played
	refused time.Duration // how much sound in a row the player has not taken
}

func startPlaybackCommand(argv []string, now func() time.Duration, gone func()) (loudspeaker, error) {
	theirs, ours, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Stdin = theirs
	running, err := launch(cmd, ours, theirs, gone)
	if err != nil {
		return nil, err
	}
	return &playbackCommand{command: running, now: now, samples: make([]int16, samplesIn(writeLength))}, nil
}

func (c *playbackCommand) start() error {
	c.due = max(c.due, c.now())
	return c.check()
}

func (c *playbackCommand) awaitRoom() ([]int16, error) {
	time.Sleep(c.due - lead - c.now())
	if now := c.now(); now-c.due > maxCatchUp {
		c.due = now
		return nil, errGap
	}
	return c.samples, c.check()
}

// write drops what a stalled player has no room for, since it would be stale by the time that it was heard.
func (c *playbackCommand) write(samples []int16) error {
	length := durationOf(len(samples))
	c.due += length
	if durationOf(c.backlog()) >= maxBacklog {
		c.refused += length
		if c.refused >= commandPatience {
			return c.explain("takes no samples")
		}
		return nil
	}
	c.refused = 0

	c.bytes = c.bytes[:0]
	for _, sample := range samples {
		c.bytes = binary.LittleEndian.AppendUint16(c.bytes, uint16(sample))
	}
	_ = c.pipe.SetWriteDeadline(time.Now().Add(commandPatience))
	_, err := c.pipe.Write(c.bytes)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return c.explain("takes no samples")
	}
	if err != nil {
		return c.explain("has closed its input")
	}
	return nil
}

func (c *playbackCommand) isTakingSamples() bool { return c.refused == 0 }

func (c *playbackCommand) hasPlayedOut(silence time.Duration) bool {
	return silence >= pushThrough && c.isTakingSamples()
}
