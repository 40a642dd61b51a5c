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

	// shortestWord is the loss that the user must know of.
	shortestWord = 250 * time.Millisecond
)

// judge tells a user who talks into a microphone that gives no usable sound, once in each press.
type judge struct {
	keeper *keeper

	stream                soundcheck.Meter // since the device was opened
	hasSounded, hasGate   bool
	hasRemindedOfRate     bool
	inPress               soundcheck.Meter
	isPressed, isTold     bool
	isLossTold            bool
	pressedAt, releasedAt time.Duration
	heardTo               time.Duration
	blocks                soundcheck.Blocks
}

func (j *judge) press(at time.Duration) {
	j.inPress, j.isLossTold = soundcheck.Meter{}, false
	j.isPressed, j.isTold, j.pressedAt, j.releasedAt = true, false, at, untilMended
}

func (j *judge) release(at time.Duration) { j.releasedAt = min(j.releasedAt, at) }

// noteWait takes the time that a read took.
func (j *judge) noteWait(from, to time.Duration) {
	if j.blocks.AreLong(from, to) && j.isPressed && !j.keeper.hasFlaw(longBlocks) {
		j.keeper.tellFlaw(longBlocks, soundcheck.LongBlocks, gapIsRecentFor)
	}
}

func (j *judge) hear(timed timedSamples) {
	if len(timed.samples) == 0 {
		return
	}
	j.lookForGate(timed.samples)
	j.lookForLoss(timed)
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

// lookForLoss waits until the rate is known, since a wrong one looks like loss.
func (j *judge) lookForLoss(timed timedSamples) {
	_, hasRate := j.keeper.pace.Rate()
	isLost := j.isPressed && j.heardTo > j.pressedAt && min(timed.at, j.releasedAt)-j.heardTo >= shortestWord
	j.heardTo = timed.end()
	if isLost && hasRate && !j.isLossTold {
		j.isLossTold = true
		j.keeper.tellFlaw(lostVoice, "words were lost in the last minute, while it gave no sound: it stalled, or the machine is too busy", gapIsRecentFor)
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
