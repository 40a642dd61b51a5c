package alsa

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"fad/hw/internal/device"
)

// What can go wrong with a PCM. Test for these with errors.Is.
var (
	ErrAbsent     = errors.New("absent")
	ErrBusy       = errors.New("busy: another program, such as a sound server, has the card")
	ErrHalfDuplex = errors.New("half duplex: the card cannot record and play at once, so give the speaker another with playback_card")
	ErrUnsuitable = errors.New("fad needs 8, 16, 32, 44.1 or 48 kHz, with 16, 24 or 32 bits and up to 8 channels")
	ErrUnplugged  = errors.New("unplugged")                                    // close it, and open it anew
	ErrStalled    = errors.New("stalled: the card has stopped moving samples") // the same
	ErrOverrun    = errors.New("overrun: sound was lost")                      // Start again
	ErrUnderrun   = errors.New("underrun: the sound had a gap")                // the same
	ErrStopped    = errors.New("stopped")
)

// PCM is a card's microphone or speaker, as mono samples at Rate. All its counts are of such samples, whatever the card's own rate.
// While it is stopped, it wakes nobody. One goroutine uses it. Another may call Stop or Close, which end a wait.
type PCM struct {
	file      *os.File
	isOnUSB   bool
	direction Direction
	converter converter
	running   atomic.Bool

	// These are in the card's frames.
	period  int
	ring    int
	wakesAt int // the last that wakeAt was given
}

// OpenPCM takes a device for itself, and leaves it stopped. The channel matters only for Capture.
func OpenPCM(selector Selector, number int, direction Direction, channel Channel) (*PCM, error) {
	card, err := FindCard(selector)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrAbsent, err)
	}
	access := os.O_WRONLY
	if direction == Capture {
		access = os.O_RDONLY
	}
	p := &PCM{isOnUSB: card.IsOnUSB(), direction: direction}
	// Without O_NONBLOCK, the open would wait for a busy device.
	p.file, err = os.OpenFile(card.PCMNode(number, direction), access|unix.O_NONBLOCK, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%w: the card has no %s device %d (see `fad devices`)", ErrAbsent, direction, number)
	case errors.Is(err, unix.EBUSY), errors.Is(err, unix.EAGAIN):
		return nil, card.whyBusy(number, direction)
	case err != nil:
		return nil, p.explain(err)
	}
	err = p.configure(channel)
	if errors.Is(err, ErrUnsuitable) {
		err = unsuitable(p.refine, card.ID, number)
	}
	if err != nil {
		return nil, errors.Join(p.explain(err), p.Close())
	}
	return p, nil
}

func (p *PCM) refine(params *hwParams) error { return exchangePCM(p.file, pcmRefine, params) }

func (p *PCM) configure(channel Channel) error {
	chosen, params, err := negotiate(p.refine)
	if err != nil {
		return err
	}
	params.toRefine = refineAll
	if err := exchangePCM(p.file, pcmSetHW, &params); err != nil {
		return os.NewSyscallError("set the format", err)
	}
	p.converter = newConverter(chosen, int(params.intervals[intervalRate].min), p.direction, channel)
	p.period = int(params.intervals[intervalPeriod].min)
	p.ring = int(params.intervals[intervalRing].min)
	return p.wakeAt(1)
}

// wakeAt has the kernel wake the poller once so many frames can be read or written.
func (p *PCM) wakeAt(available int) error {
	if available == p.wakesAt {
		return nil
	}
	p.wakesAt = available
	return os.NewSyscallError("set the thresholds", askQuickly(p, device.ReadWrite, pcmSetSW, &swParams{
		periodStep:     1,
		availMin:       uint(available),
		startThreshold: 1,
		stopThreshold:  uint(p.ring),
		silenceSize:    math.MaxInt, // wipes what has been played, so that an underrun repeats nothing
	}))
}

// IsOnUSB reports whether the card is attached by USB.
func (p *PCM) IsOnUSB() bool { return p.isOnUSB }

// Period is how many samples the card moves at a time.
func (p *PCM) Period() int { return p.converter.samplesIn(p.period) }

// Ring is how many samples the card can hold.
func (p *PCM) Ring() int { return p.converter.samplesIn(p.ring) }

// Start begins with an empty ring, also after an overrun or an underrun.
// A microphone records at once. A speaker begins with the first Write, which should hold the whole lead.
func (p *PCM) Start() error {
	p.converter.reset()
	err := commandPCM(p.file, pcmDrop)
	if err == nil {
		err = commandPCM(p.file, pcmPrepare)
	}
	if err == nil && p.direction == Capture {
		err = commandPCM(p.file, pcmStart)
	}
	p.running.Store(true)
	return p.explain(err)
}

// Stop discards what is in the ring.
func (p *PCM) Stop() error {
	p.running.Store(false)
	return p.explain(commandPCM(p.file, pcmDrop))
}

// Read returns what has been recorded, up to len(samples). If there is nothing, it waits as the last Await did.
func (p *PCM) Read(samples []int16) (int, error) {
	count, err := p.converter.read(samples, func(frames []byte) (int, error) { return p.transfer(unix.SYS_READ, frames) })
	return count, p.explain(err)
}

// Write queues all the samples. It waits only if the ring is full, so pace it with Await.
func (p *PCM) Write(samples []int16) error {
	frames := p.converter.framesOf(samples)
	for len(frames) > 0 {
		size, err := p.transfer(unix.SYS_WRITE, frames)
		if err != nil {
			return p.explain(err)
		}
		frames = frames[size:]
	}
	return nil
}

// Await waits until a microphone's ring holds at least so many samples, or a speaker's at most so many.
// The card's own clock ends the wait, once a period, so a speaker should keep two periods or more.
func (p *PCM) Await(samples int) error {
	available := p.converter.framesIn(samples + p.converter.samplesIn(1) - 1) // rounded up
	if p.direction == Playback {
		available = p.ring - p.converter.framesIn(samples)
	}
	if err := p.wakeAt(max(available, 1)); err != nil {
		return p.explain(err)
	}
	hasFailed, err := p.poll()
	if hasFailed {
		_, err := p.Delay() // which names the cause
		return err
	}
	return p.explain(err)
}

// Delay is how many samples are recorded but not yet read, or written but not yet heard.
func (p *PCM) Delay() (int, error) {
	var frames int
	err := askQuickly(p, device.Read, pcmGetDelay, &frames)
	return p.converter.samplesIn(frames) + p.converter.delay(), p.explain(err)
}

// Close stops the device and frees it for other programs.
func (p *PCM) Close() error { return p.file.Close() }

// explain turns the kernel's error into one of this package's, if one fits.
func (p *PCM) explain(err error) error {
	if err == nil {
		return nil
	}
	wrongState := errors.Is(err, unix.EBADFD)
	lostSound := errors.Is(err, unix.EPIPE) || errors.Is(err, unix.ESTRPIPE) // the second after a suspend
	switch {
	case lostSound && p.direction == Capture:
		return ErrOverrun
	case lostSound:
		return ErrUnderrun
	case wrongState && !p.running.Load():
		return ErrStopped
	case wrongState, errors.Is(err, unix.ENODEV), p.isGone():
		return ErrUnplugged
	case errors.Is(err, os.ErrDeadlineExceeded):
		return ErrStalled
	}
	return err
}

// isGone asks the kernel, since Go's poller says only "not pollable" once it has seen a card go.
func (p *PCM) isGone() bool {
	return errors.Is(askQuickly(p, device.Read, pcmGetDelay, new(int)), unix.ENODEV)
}
