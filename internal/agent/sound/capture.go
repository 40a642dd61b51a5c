//go:build !novoice

package sound

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"fad/config"
	"fad/internal/agent/hotplug"
	"fad/internal/voice"
	"fad/internal/voice/recorder"
	"fad/internal/voice/soundcheck"
)

type orderKind int

const (
	startRecording orderKind = iota
	endRecording
	discardRecording
)

type recordingOrder struct {
	kind orderKind
	at   time.Duration
}

// capture is the goroutine that reads the microphone, and encodes.
type capture struct {
	*keeper
	devices devices
	spoken  chan<- voice.Spoken
	gain    atomic.Int32

	ordersLock sync.Mutex
	orders     []recordingOrder // no channel, since an order must neither wait nor be lost
	ordered    hotplug.Nudge

	recorder *recorder.Recorder
	presses  []time.Duration // the latest: a block of samples may hold several
	judge    judge
	thread   secondThread
}

func newCapture(k *keeper, cfg config.Audio, devices devices, spoken chan<- voice.Spoken) *capture {
	c := &capture{keeper: k, devices: devices, spoken: spoken, ordered: hotplug.NewNudge()}
	c.recorder = recorder.New(recorder.Settings{
		PayloadType: cfg.PayloadType, Bitrate: cfg.Bitrate, Frame: cfg.Frame, AutoGain: cfg.AutoGain, NoiseSuppression: cfg.NoiseSuppression,
	})
	c.judge.keeper = k
	c.gain.Store(int32(cfg.Gain))
	return c
}

func (c *capture) order(order recordingOrder) {
	c.ordersLock.Lock()
	c.orders = append(c.orders, order)
	c.ordersLock.Unlock()
	c.ordered.Send()
}

func (c *capture) obey() {
	c.ordersLock.Lock()
	orders := c.orders
	c.orders = nil
	c.ordersLock.Unlock()
	for _, order := range orders {
		switch order.kind {
		case startRecording:
			collectSooner()
			const mostPresses = 16
			c.presses = append(c.presses[max(len(c.presses)+1-mostPresses, 0):], order.at)
			c.judge.press(order.at)
			c.recorder.Start(order.at)
		case endRecording:
			c.judge.release(order.at)
			c.recorder.End(order.at)
		case discardRecording:
			c.judge.isPressed = false
			c.recorder.Discard()
		}
	}
}

func (c *capture) emit(frame voice.Spoken) {
	select {
	case c.spoken <- frame:
	case <-c.closed:
	}
}

func (c *capture) run() { c.keep(c.serve, c.waitWithoutDevice) }

// waitWithoutDevice ends each recording at once, so that the radio does not wait for its last frame.
func (c *capture) waitWithoutDevice(retry <-chan time.Time) {
	for {
		c.obey()
		c.recorder.Flush(c.emit)
		select {
		case <-c.ordered:
		case <-retry:
			return
		case <-c.look:
			return
		case <-c.closed:
			return
		}
	}
}

func (c *capture) serve() error {
	mic, err := c.devices.openMicrophone(c.look.Send)
	if err != nil {
		return err
	}
	defer mic.close()
	c.isAlwaysOn = mic.isAlwaysOn() || c.devices.keepsRunning(c.device)
	c.pace, c.judge = soundcheck.Pace{}, judge{keeper: c.keeper}
	for err == nil && !c.isClosed() {
		c.obey()
		if c.isNeeded() {
			err = c.listen(mic)
			continue
		}
		select {
		case <-c.ordered:
		case <-c.look:
			err = mic.check()
		case <-c.closed:
		}
	}
	return err
}

// isNeeded is true in trouble too, since only samples show that a microphone works again.
func (c *capture) isNeeded() bool {
	return !c.isClosed() && (c.recorder.Recording() || c.isAlwaysOn || c.isInTrouble())
}

func (c *capture) listen(mic microphone) error {
	if err := mic.start(); err != nil {
		return err
	}
	defer c.thread.set(false)
	var clock sampleClock
	var converter rateConverter
	c.pace.Interrupt()
	began := c.now()
	for c.isNeeded() {
		askedAt := c.now()
		samples, backlog, err := mic.read(c.recorder.Wanted())
		if errors.Is(err, errGap) {
			c.countGap()
			c.pace.Interrupt()
			clock = sampleClock{}
			continue
		}
		if err != nil {
			return err
		}
		now := c.now()
		c.hasWorkedFor(now - began)
		c.obey() // after the read, which may have waited across a press or a release
		c.thread.set(c.recorder.Recording())
		c.judge.noteWait(askedAt, now)
		rate := c.measureRate(now, len(samples))
		backlog = backlog * voice.SampleRate / time.Duration(rate)
		c.record(clock.add(now, converter.convert(samples, rate), backlog))
	}
	return mic.stop()
}

// record leaves out what may have been spoken before a press.
func (c *capture) record(timed timedSamples) {
	c.judge.hear(timed)
	if timed.doubt > 0 {
		if !c.recorder.Recording() {
			return // the recorder would keep them for a press that it has yet to hear of
		}
		if timed.followsLoss {
			c.countGap()
		}
		for _, press := range c.presses {
			before, after := timed.splitAt(press)
			c.encode(before)
			timed = after.surelyAfter(press)
		}
	}
	c.encode(timed)
}

func (c *capture) encode(timed timedSamples) {
	if len(timed.samples) == 0 || timed.doubt > catchUpTime {
		return
	}
	c.thread.handOverPolling()
	c.recorder.SetGain(int(c.gain.Load()))
	c.recorder.Add(timed.at, timed.samples, c.emit)
}
