//go:build !novoice

package sound

import (
	"encoding/binary"
	"errors"
	"os"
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
	// maxMakeUp is the longest wait for a player that is made up for, as one that reads a whole pipe at a time needs.
	// After a longer one, the mixer catches up in the talker's pauses.
	maxMakeUp = 700 * time.Millisecond
	// A player that takes no samples is a trouble after longHoldUp, and is restarted only after playerPatience:
	// one that is slow to wake would be as slow again.
	longHoldUp, playerPatience = 4 * time.Second, 8 * time.Second
	takesNoSamples             = "takes no samples"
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

	lookedAt  time.Duration // for room, when awaitRoom last returned
	hadRoomAt time.Duration
}

func startPlaybackCommand(argv []string, now func() time.Duration, gone func()) (loudspeaker, error) {
	running, err := launch(argv, false, gone)
	if err != nil {
		return nil, err
	}
	return &playbackCommand{command: running, now: now, samples: make([]int16, samplesIn(writeLength))}, nil
}

func (c *playbackCommand) start() error {
	now := c.now()
	c.due, c.lookedAt, c.hadRoomAt = max(c.due, now), now, now
	return c.check()
}

// awaitRoom finds none while the player is held up. The sound then waits in the mixer, and none of it is lost.
func (c *playbackCommand) awaitRoom() ([]int16, error) {
	pause := c.due - lead - c.now()
	if !c.isTakingSamples() {
		pause = writeLength
	}
	time.Sleep(pause)
	now := c.now()
	hasStalled := now-max(c.due, c.lookedAt) > maxCatchUp
	c.lookedAt = now
	switch {
	case durationOf(c.backlog()) < maxBacklog:
		c.hadRoomAt = now
	case now-c.hadRoomAt > playerPatience:
		return nil, c.explain(takesNoSamples)
	default:
		if now-c.due > maxMakeUp {
			c.due = now
		}
		return nil, c.check()
	}
	if hasStalled {
		c.due = now
		return nil, errGap
	}
	return c.samples, c.check()
}

func (c *playbackCommand) write(samples []int16) error {
	c.due += durationOf(len(samples))
	c.bytes = c.bytes[:0]
	for _, sample := range samples {
		c.bytes = binary.LittleEndian.AppendUint16(c.bytes, uint16(sample))
	}
	_ = c.pipe.SetWriteDeadline(time.Now().Add(playerPatience))
	_, err := c.pipe.Write(c.bytes)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return c.explain(takesNoSamples)
	}
	if err != nil {
		return c.explain("has closed its input")
	}
	return nil
}

func (c *playbackCommand) isTakingSamples() bool { return c.hadRoomAt == c.lookedAt }

func (c *playbackCommand) hasPlayedOut(silence time.Duration) bool { return silence >= pushThrough }
