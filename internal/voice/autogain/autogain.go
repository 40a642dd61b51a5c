// Package autogain brings speech to one level, whatever the microphone and the talker. It adds no delay.
//
// The gain follows the level of the last few seconds of speech. It stands still between words, so noise does not swell there.
package autogain

import (
	"math"
	"slices"
)

// Levels and gains are in dB, and levels are relative to full scale.
const (
	wantedLevel  = -17 // of the louder syllables
	loudestNoise = -33 // the gain never rises to put the background above this
	silence      = -110
	overNoise    = 10 // by which speech stands out from the background
	leastGain    = -30
	mostGain     = 40

	highestPeak = 0.9 // as a share of full scale
)

// Counts of blocks.
const (
	soundKept   = 100 // 2 s, in which a talker leaves some gaps
	speechKept  = 150
	leastSound  = 10 // before the background is known
	leastSpeech = 5  // more than a click or a knock lasts
)

// Control is not safe for concurrent use. Its zero value starts at 0 dB. It keeps levels, and never a sample.
type Control struct {
	sound  recent // the levels of this press's blocks
	speech recent // those that held speech, in earlier presses too
	gain   float64
}

// Restart is for a new press, which may come in another place. It forgets the background, and keeps the gain.
func (c *Control) Restart() { c.sound = c.sound[:0] }

// Apply amplifies the next 20 ms in place. A sample may end up beyond full scale, at the start of a sudden shout.
func (c *Control) Apply(block []float32) {
	level, peak := measure(block)
	if level < silence {
		return // a card may give zeros while it starts, and those are not the background
	}
	before := c.gain
	c.learn(level)
	c.gain = max(min(c.gain, decibels(highestPeak/peak)), leastGain)

	// A step would click. A fall is quick, since it may have a peak to catch.
	const fallLength = 48 // 1 ms
	glide := len(block)
	if c.gain < before {
		glide = min(glide, fallLength)
	}
	from, to := factor(before), factor(c.gain)
	step := (to - from) / float32(glide)
	for i := range block[:glide] {
		block[i] *= from + step*float32(i)
	}
	for i := glide; i < len(block); i++ {
		block[i] *= to
	}
}

// learn moves the gain if the block holds speech.
func (c *Control) learn(level float64) {
	c.sound.add(level, soundKept)
	background := c.sound.quantile(0.2)
	if len(c.sound) < leastSound || level < background+overNoise {
		return
	}
	c.speech.add(level, speechKept)
	if len(c.speech) < leastSpeech {
		return
	}
	ceiling := min(max(loudestNoise-background, c.gain), mostGain)
	wanted := min(wantedLevel-c.speech.quantile(0.75), ceiling)
	const share = 0.06 // of the way in each block, so most of it is gone within a few syllables
	c.gain += share * (wanted - c.gain)
}

func measure(block []float32) (level, peak float64) {
	var energy, highest float32
	for _, sample := range block {
		square := sample * sample
		energy += square
		if square > highest {
			highest = square
		}
	}
	return decibels(math.Sqrt(float64(energy) / float64(len(block)))), math.Sqrt(float64(highest))
}

func decibels(amplitude float64) float64 { return 20 * math.Log10(amplitude) }

func factor(dB float64) float32 { return float32(math.Pow(10, dB/20)) }

// recent is the last few levels, the oldest first.
type recent []float64

func (r *recent) add(level float64, most int) {
	if len(*r) == most {
		*r = slices.Delete(*r, 0, 1)
	}
	*r = append(*r, level)
}

// quantile is the level that this share of them lie below.
func (r recent) quantile(share float64) float64 {
	var memory [max(soundKept, speechKept)]float64
	sorted := append(memory[:0], r...)
	slices.Sort(sorted)
	return sorted[int(share*float64(len(sorted)))]
}
