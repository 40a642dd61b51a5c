//go:build !novoice

package sound

import (
	"slices"
	"time"

	"fad/internal/voice/soundcheck"
)

const (
	// shortestJudged is the shortest press that says anything about the microphone.
	shortestJudged = time.Second
	// shortestGate is the stillness that shows a noise gate, if sound follows. It is more than a slow start gives.
	shortestGate = 200 * time.Millisecond

	// A microphone that has always had some noise is dead soon after that ends. Any other may have a noise gate,
	// and its user may be thinking.
	deadWithoutGate, deadWithGate = 1500 * time.Millisecond, 4 * time.Second
	// deadAtRelease is longer than a user waits after the last word.
	deadAtRelease = 2500 * time.Millisecond

	// longestBlock is within the time for which the radio waits for the last words after a release.
	longestBlock = 900 * time.Millisecond
)

// judge tells a user who talks into a microphone that gives no usable sound, once in each press.
type judge struct {
	keeper *keeper

	stream                soundcheck.Meter // since the device was opened
	hasSounded, hasGate   bool
	hasRemindedOfRate     bool
	inPress               soundcheck.Meter
	isPressed, isTold     bool
	pressedAt, releasedAt time.Duration
	longWaitEndedAt       time.Duration
}

func (j *judge) press(at time.Duration) {
	j.inPress = soundcheck.Meter{}
	j.isPressed, j.isTold, j.pressedAt, j.releasedAt = true, false, at, untilMended
}

func (j *judge) release(at time.Duration) { j.releasedAt = min(j.releasedAt, at) }

// noteWait takes the time that a read took. One long wait is a stall, and two in a row are the size of the blocks.
func (j *judge) noteWait(from, to time.Duration) {
	if to-from <= longestBlock {
		return
	}
	isSecond := j.longWaitEndedAt > 0 && from-j.longWaitEndedAt < catchUpTime
	j.longWaitEndedAt = to
	if isSecond && j.isPressed && !j.keeper.hasFlaw(longBlocks) {
		j.keeper.tellFlaw(longBlocks, "gave its sound in blocks of a second or more, so words may be lost: shorten its buffer", gapIsRecentFor)
	}
}

func (j *judge) hear(timed timedSamples) {
	if len(timed.samples) == 0 {
		return
	}
	j.lookForGate(timed.samples)
	if !j.isPressed {
		return
	}
	_, spoken := timed.splitAt(j.pressedAt)
	spoken, _ = spoken.splitAt(j.releasedAt)
	j.inPress.Add(spoken.samples)
	j.isPressed = timed.end() < j.releasedAt
	if j.isTold || j.inPress.Length() < shortestJudged {
		return
	}
	verdict := j.verdict()
	switch {
	case verdict != soundcheck.Fine:
		j.isTold = true
		j.keeper.tellFlaw(uselessSound, verdict.String(), untilMended)
	case !j.isPressed:
		j.keeper.mendFlaw(uselessSound)
		j.remindOfRate()
	}
}

// lookForGate does not take the end of a stillness that was told as a fault for a gate.
func (j *judge) lookForGate(samples []int16) {
	for piece := range slices.Chunk(samples, samplesIn(shortestGate/10)) {
		_, stillBefore := j.stream.Stillness()
		j.stream.Add(piece)
		_, still := j.stream.Stillness()
		if still == 0 && j.stream.Length() > 0 {
			j.hasSounded = true
			j.hasGate = j.hasGate || stillBefore >= shortestGate && !j.keeper.hasFlaw(uselessSound)
		}
	}
}

func (j *judge) verdict() soundcheck.Verdict {
	dead := deadWithGate
	if !j.isPressed {
		dead = min(deadAtRelease, j.inPress.Length())
	}
	if j.hasSounded && !j.hasGate {
		dead = min(dead, deadWithoutGate)
	}
	stillness, stillFor := j.inPress.Stillness()
	switch whole := j.inPress.Verdict(); {
	case stillFor >= dead:
		return stillness
	case whole == soundcheck.Clipping, whole == soundcheck.Swapped:
		return whole
	}
	return soundcheck.Fine
}

// remindOfRate comes after the first press, since the rate is found at the start, when the user may not be there.
func (j *judge) remindOfRate() {
	rate, _ := j.keeper.pace.Rate()
	if rate.IsWrong() && !j.hasRemindedOfRate {
		j.hasRemindedOfRate = true
		j.keeper.tellRate(rate)
	}
}
