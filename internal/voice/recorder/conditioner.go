package recorder

import (
	"slices"

	"fad/internal/voice/autogain"
	"fad/internal/voice/denoise"
	"fad/internal/voice/highpass"
	"fad/internal/voice/opus"
)

// conditioner makes the microphone's sound fit for the encoder. It is given only samples from within a recording.
type conditioner struct {
	highPass highpass.Filter
	pauses   pauseFinder
	denoise  *denoise.Suppressor // nil if it is off
	gain     float32
	autoGain *autogain.Control // nil if it is off
}

func newConditioner(settings Settings) conditioner {
	c := conditioner{gain: 1}
	if settings.NoiseSuppression {
		c.denoise = denoise.New()
	}
	if settings.AutoGain {
		c.autoGain = &autogain.Control{}
	}
	return c
}

// delay is by how many samples the sound comes out later.
func (c *conditioner) delay() int {
	if c.denoise == nil {
		return 0
	}
	return denoise.Delay
}

// forget drops all sound, so that none gets into another recording. Only the levels of speech and noise are kept.
func (c *conditioner) forget() {
	c.highPass, c.pauses = highpass.Filter{}, pauseFinder{}
	if c.denoise != nil {
		c.denoise.Restart()
	}
	if c.autoGain != nil {
		c.autoGain.Restart()
	}
}

// apply works in place on a frame of which only the first samples were recorded, and pads it with silence.
func (c *conditioner) apply(frame []float32, recorded int) (isPause bool) {
	clear(frame[recorded:])
	isPause = recorded == len(frame)
	for block := range slices.Chunk(frame, opus.Frame) {
		isPause = c.pauses.isPause((*[opus.Frame]float32)(block)) && isPause
	}
	c.highPass.Apply(frame[:recorded]) // the step from an offset to the padding would be a thump
	for block := range slices.Chunk(frame, opus.Frame) {
		if c.denoise != nil {
			c.denoise.Apply(block)
		}
		for i := range block {
			block[i] *= c.gain
		}
		if c.autoGain != nil {
			c.autoGain.Apply(block)
		}
		for i, sample := range block {
			block[i] = soften(sample)
		}
	}
	return isPause
}

// soften leaves a sample below the knee as it is, and bends a louder one towards the ceiling.
func soften(sample float32) float32 {
	const knee, ceiling = 0.6, 0.9
	const room = ceiling - knee
	switch {
	case sample > knee:
		return ceiling - room*room/(room+sample-knee)
	case sample < -knee:
		return room*room/(room-sample-knee) - ceiling
	}
	return sample
}
