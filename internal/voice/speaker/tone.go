package speaker

import (
	"math"
	"math/cmplx"

	"fad/internal/voice"
	"fad/internal/voice/opus"
)

const (
	toneAmplitude = 0.2                    // of full scale: -14 dB
	toneEdge      = voice.SampleRate / 200 // 5 ms to swell or fade, since a sudden edge clicks
)

// oscillator plays one cue. Its phase and level carry over to the next, so that a change does not click either.
type oscillator struct {
	steps []int64 // samples left of each step
	isOn  bool    // in the first of them
	level int     // from 0 to toneEdge
	// The phase is a point that turns on the unit circle, which is far cheaper than a sine for each sample.
	phase, turn complex128

	isAlarm bool
	waiting *voice.Tone // the latest news that has come during the alarm
}

func (o *oscillator) play(tone voice.Tone) {
	if tone.Rank == voice.News && o.isAlarm && len(o.steps) > 0 {
		o.waiting = &tone
		return
	}
	o.steps, o.isOn, o.isAlarm, o.waiting = nil, true, tone.Rank == voice.Alarm, nil
	for _, step := range tone.Steps {
		o.steps = append(o.steps, opus.Samples(step))
	}
	if len(o.steps) > 0 {
		o.turn = cmplx.Rect(1, 2*math.Pi*float64(tone.Hertz)/voice.SampleRate)
	}
	if o.level == 0 {
		o.phase = 1
	}
}

func (o *oscillator) isBusy() bool { return len(o.steps) > 0 || o.level > 0 }

func (o *oscillator) addTo(mix []float32) {
	for i := 0; i < len(mix) && o.isBusy(); i++ {
		if o.advance() {
			o.level = min(o.level+1, toneEdge)
		} else {
			o.level = max(o.level-1, 0)
		}
		o.phase *= o.turn
		mix[i] += float32(imag(o.phase)) * float32(o.level) * (toneAmplitude / toneEdge)
	}
}

// advance moves on by one sample, and reports whether the tone is on in it.
func (o *oscillator) advance() bool {
	for len(o.steps) > 0 && o.steps[0] <= 0 {
		o.steps, o.isOn = o.steps[1:], !o.isOn
	}
	if len(o.steps) == 0 && o.waiting != nil {
		o.play(*o.waiting)
	}
	if len(o.steps) == 0 {
		return false
	}
	o.steps[0]--
	return o.isOn
}
