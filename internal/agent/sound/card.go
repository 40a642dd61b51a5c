//go:build !novoice

package sound

import (
	"errors"
	"time"

	"fad/config"
	"fad/hw/alsa"
)

// card is a PCM that stays open, since USB cards can stall when they are opened at each press.
type card struct {
	pcm     *alsa.PCM
	samples []int16
}

func (c *card) start() error { return c.pcm.Start() }
func (c *card) stop() error  { return c.pcm.Stop() }
func (c *card) close()       { _ = c.pcm.Close() }

// check stops the stream once more, which fails if the card is unplugged.
func (c *card) check() error {
	err := c.pcm.Stop()
	if errors.Is(err, alsa.ErrStopped) {
		return alsa.ErrUnplugged
	}
	return err
}

// restartAfterGap turns an overrun or an underrun into errGap, and leaves any other outcome as it is.
func (c *card) restartAfterGap(err error) error {
	if !errors.Is(err, alsa.ErrOverrun) && !errors.Is(err, alsa.ErrUnderrun) {
		return err
	}
	if err := c.pcm.Start(); err != nil {
		return err
	}
	return errGap
}

type cardMicrophone struct{ card }

func openCardMicrophone(device config.SoundDevice, channel config.Channel) (microphone, error) {
	pcm, err := alsa.OpenPCM(device.Card, device.Device, alsa.Capture, alsa.Channel(channel))
	if err != nil {
		return nil, err
	}
	return &cardMicrophone{card{pcm, make([]int16, pcm.Ring())}}, nil
}

func (c *cardMicrophone) isAlwaysOn() bool { return false }

func (c *cardMicrophone) read(wanted int) ([]int16, time.Duration, error) {
	if err := c.pcm.Await(min(wanted, c.pcm.Ring()/2)); err != nil {
		return nil, 0, c.restartAfterGap(err)
	}
	count, err := c.pcm.Read(c.samples)
	if err != nil {
		return nil, 0, c.restartAfterGap(err)
	}
	backlog, err := c.pcm.Delay()
	return c.samples[:count], durationOf(backlog), c.restartAfterGap(err)
}

const (
	// minCardLead outlasts an encode and a kernel's tick on a small ARM, which 10 ms does not.
	minCardLead = 15 * time.Millisecond
	// maxCardLead is as far as underruns may raise a card's lead.
	maxCardLead = 60 * time.Millisecond
)

type cardLoudspeaker struct {
	card
	lead    int // how many samples the ring still holds when the next period is written
	isEmpty bool
}

func openCardLoudspeaker(device config.SoundDevice) (loudspeaker, error) {
	pcm, err := alsa.OpenPCM(device.Card, device.Device, alsa.Playback, alsa.Both)
	if err != nil {
		return nil, err
	}
	lead := min(max(2*pcm.Period(), samplesIn(minCardLead)), pcm.Ring()-pcm.Period())
	return &cardLoudspeaker{card: card{pcm, make([]int16, pcm.Ring())}, lead: lead}, nil
}

func (c *cardLoudspeaker) start() error {
	c.isEmpty = true
	return c.card.start()
}

func (c *cardLoudspeaker) awaitRoom() ([]int16, error) {
	if c.isEmpty { // the first write starts the card, so it has to hold the lead
		c.isEmpty = false
		return c.samples[:c.lead+c.pcm.Period()], nil
	}
	return c.samples[:c.pcm.Period()], c.adaptAfterGap(c.pcm.Await(c.lead))
}

func (c *cardLoudspeaker) write(samples []int16) error { return c.adaptAfterGap(c.pcm.Write(samples)) }

// adaptAfterGap lengthens the lead after an underrun, which suits it to a slow or busy machine.
func (c *cardLoudspeaker) adaptAfterGap(err error) error {
	err = c.restartAfterGap(err)
	if errors.Is(err, errGap) {
		c.isEmpty = true
		longer := c.lead + c.pcm.Period()
		if longer <= min(samplesIn(maxCardLead), c.pcm.Ring()-c.pcm.Period()) {
			c.lead = longer
		}
	}
	return err
}

func (c *cardLoudspeaker) hasPlayedOut(silence time.Duration) bool {
	unheard, err := c.pcm.Delay()
	return err != nil || silence > durationOf(unheard+c.pcm.Period())
}
