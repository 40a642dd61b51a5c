package radio

import (
	"errors"
	"fmt"
	"time"

	"fad/internal/event"
	"fad/internal/radio/driver"
	"fad/internal/voice"
)

// How far `up` and `down` move a level. They stop short of silence, in which a call for help would go unheard.
const (
	gainStep     = 3
	volumeStep   = 10
	lowestVolume = 20
)

var errNoBuiltInVoice = errors.New("only built-in voice has levels, and this radio has no [audio] table")

// Loudness is the present gain and volume of built-in voice.
func (r *Radio) Loudness() voice.Levels {
	configured := r.config.Voice.Levels
	return voice.Levels{
		Gain:   min(max(configured.Gain+r.chosen.LevelChange.Gain, voice.MinGain), voice.MaxGain),
		Volume: min(max(configured.Volume+r.chosen.LevelChange.Volume, voice.MinVolume), voice.MaxVolume),
	}
}

// SetGain sets the microphone's gain, in dB.
func (r *Radio) SetGain(now time.Duration, gain int) error {
	if gain < voice.MinGain || gain > voice.MaxGain {
		return fmt.Errorf("the gain's range is %d to %d dB", voice.MinGain, voice.MaxGain)
	}
	return r.setLoudness(now, voice.Levels{Gain: gain, Volume: r.Loudness().Volume})
}

// SetVolume sets the speaker's volume, in percent.
func (r *Radio) SetVolume(now time.Duration, volume int) error {
	if volume < voice.MinVolume || volume > voice.MaxVolume {
		return fmt.Errorf("the volume's range is %d to %d percent", voice.MinVolume, voice.MaxVolume)
	}
	return r.setLoudness(now, voice.Levels{Gain: r.Loudness().Gain, Volume: volume})
}

// StepGain moves the gain up by some steps, or down.
func (r *Radio) StepGain(now time.Duration, steps int) error {
	return r.SetGain(now, min(max(r.Loudness().Gain+steps*gainStep, voice.MinGain), voice.MaxGain))
}

// StepVolume moves the volume up by some steps, or down.
func (r *Radio) StepVolume(now time.Duration, steps int) error {
	volume := r.Loudness().Volume
	lowest := min(volume, lowestVolume)
	return r.SetVolume(now, min(max(volume+steps*volumeStep, lowest), voice.MaxVolume))
}

func (r *Radio) setLoudness(now time.Duration, levels voice.Levels) error {
	if !r.config.Voice.isBuiltIn() {
		return errNoBuiltInVoice
	}
	r.begin(now)
	configured := r.config.Voice.Levels
	r.chosen.LevelChange = voice.Levels{Gain: levels.Gain - configured.Gain, Volume: levels.Volume - configured.Volume}
	r.driver.Emit(driver.Adjust{Levels: levels})
	r.driver.Report(event.Event{Kind: event.Levels, Gain: &levels.Gain, Volume: &levels.Volume})
	r.finish()
	return nil
}
