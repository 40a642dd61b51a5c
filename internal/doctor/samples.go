package doctor

import (
	"errors"
	"math"
	"slices"

	"fad/config"
	"fad/hw/alsa"
	"fad/internal/voice/soundcheck"
)

// This file moves samples to and from a device.

// tone is a second of 440 Hz at -18 dBFS, which is safe in a headset.
func tone() []int16 {
	samples := make([]int16, alsa.Rate)
	for i := range samples {
		samples[i] = int16(4096 * math.Sin(2*math.Pi*440*float64(i)/alsa.Rate))
	}
	return samples
}

// recording is what a microphone gave.
type recording struct {
	samples []int16
	rate    soundcheck.Rate // 0 if it could not be measured
}

func (r recording) hasWrongRate() bool { return r.rate != 0 && r.rate.IsWrong() }

// record gives at least so many samples, unless their rate is wrong.
func record(device config.SoundDevice, channel config.Channel, length int) (recording, error) {
	if !device.IsCard() {
		return recordCommand(device.Command, length)
	}
	samples := make([]int16, length)
	pcm, err := alsa.OpenPCM(device.Card, device.Device, alsa.Capture, alsa.Channel(channel))
	if err != nil {
		return recording{}, err
	}
	defer pcm.Close()
	err = pcm.Start()
	for rest := samples; err == nil && len(rest) > 0; {
		var count int
		count, err = pcm.Read(rest[:min(len(rest), pcm.Period())])
		rest = rest[count:]
		if errors.Is(err, alsa.ErrOverrun) {
			err = pcm.Start()
		}
	}
	return recording{samples, soundcheck.Expected}, err
}

// play with no samples only opens a card, and leaves a command alone.
func play(device config.SoundDevice, samples []int16) error {
	if !device.IsCard() {
		if len(samples) == 0 {
			return nil
		}
		return playCommand(device.Command, samples)
	}
	pcm, err := alsa.OpenPCM(device.Card, device.Device, alsa.Playback, alsa.Both)
	if err != nil {
		return err
	}
	defer pcm.Close()
	if len(samples) == 0 {
		return nil
	}
	rest := slices.Concat(samples, make([]int16, pcm.Ring())) // the silence pushes the end out of the ring
	err = pcm.Start()
	for err == nil && len(rest) > 0 {
		count := min(len(rest), pcm.Ring()/2)
		err = pcm.Write(rest[:count])
		rest = rest[count:]
		if errors.Is(err, alsa.ErrUnderrun) {
			err = pcm.Start()
		}
	}
	return err
}
