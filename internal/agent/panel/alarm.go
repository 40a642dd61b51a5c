package panel

import (
	"slices"
	"time"

	"fad/internal/voice"
)

// alarmCue is the cue of a call for help that a buzzer may still be sounding. Its last step is a pause.
type alarmCue struct {
	steps   []time.Duration
	beganAt time.Time
}

// stepsFor is what the buzzer plays from now on. News follows the rest of the alarm.
func (a *alarmCue) stepsFor(cue voice.Tone) []time.Duration {
	switch cue.Rank {
	case voice.Alarm:
		*a = alarmCue{cue.Steps, time.Now()}
	case voice.Immediate:
		*a = alarmCue{}
	case voice.News:
		return slices.Concat(a.rest(), cue.Steps)
	}
	return cue.Steps
}

// rest leaves out the beeps and pauses that are over. A beep that is over stays, with no length, if its pause is not.
func (a *alarmCue) rest() []time.Duration {
	rest, played := slices.Clone(a.steps), time.Since(a.beganAt)
	for i, step := range rest {
		rest[i], played = max(step-played, 0), max(played-step, 0)
	}
	for len(rest) >= 2 && rest[1] == 0 {
		rest = rest[2:]
	}
	return rest
}
