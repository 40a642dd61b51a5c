//go:build !novoice

package sound

import (
	"errors"
	"time"

	"fad/config"
	"fad/hw/alsa"
	"fad/internal/voice"
)

// device is one direction of a card, or a command. After any error but errGap, it is closed and opened anew.
type device interface {
	start() error
	stop() error
	// check is for a stopped device. It fails if the device has gone.
	check() error
	close()
}

type microphone interface {
	device
	// read waits for samples, which are good until the next read. The backlog is the newer sound that already waits.
	// A card waits until it has as many as are wanted, which spares the wake-ups in between.
	read(wanted int) (samples []int16, backlog time.Duration, err error)
	// isAlwaysOn is true of a microphone that cannot be stopped, and so has to be read all the time.
	isAlwaysOn() bool
}

type loudspeaker interface {
	device
	// awaitRoom waits until the next samples are due, and returns the buffer for them. It is empty while
	// the device is held up.
	awaitRoom() ([]int16, error)
	write(samples []int16) error
	// hasPlayedOut is whether the last sound has been heard, now that this much silence has followed it.
	hasPlayedOut(silence time.Duration) bool
}

// errGap is an overrun or an underrun. The device goes on after it.
var errGap = errors.New("a gap in the sound")

// devices opens the two devices. Each calls gone if it learns that it has stopped working.
type devices interface {
	openMicrophone(gone func()) (microphone, error)
	openLoudspeaker(gone func()) (loudspeaker, error)
	// keepsRunning is whether a device is to run while nobody talks.
	keepsRunning(device config.SoundDevice) bool
}

type systemDevices struct {
	cfg config.Audio
	now func() time.Duration
}

func (d systemDevices) openMicrophone(gone func()) (microphone, error) {
	if d.cfg.Microphone.IsCard() {
		return openCardMicrophone(d.cfg.Microphone, d.cfg.Channel)
	}
	return startCaptureCommand(d.cfg.Microphone.Command, d.now, gone)
}

func (d systemDevices) openLoudspeaker(gone func()) (loudspeaker, error) {
	if d.cfg.Speaker.IsCard() {
		return openCardLoudspeaker(d.cfg.Speaker)
	}
	return startPlaybackCommand(d.cfg.Speaker.Command, d.now, gone)
}

// keepsRunning is the default for a board, whose driver may start slowly, or stop the amplifier with the capture.
func (d systemDevices) keepsRunning(device config.SoundDevice) bool {
	if !device.IsCard() {
		return false
	}
	if d.cfg.KeepRunning.Present {
		return d.cfg.KeepRunning.Value
	}
	card, err := alsa.FindCard(device.Card)
	return err == nil && !card.IsOnUSB()
}

func durationOf(samples int) time.Duration {
	return time.Duration(samples) * time.Second / voice.SampleRate
}

func samplesIn(d time.Duration) int { return int(d * voice.SampleRate / time.Second) }
