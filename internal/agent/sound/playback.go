//go:build !novoice

package sound

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"fad/config"
	"fad/internal/voice"
	"fad/internal/voice/speaker"
)

// playOrder is a cue, if it has one, or else what was heard.
type playOrder struct {
	at    time.Duration
	heard voice.Heard
	cue   func(*speaker.Speaker)
}

// playback is the goroutine that decodes, mixes, and writes to the speaker.
type playback struct {
	*keeper
	devices devices
	orders  chan playOrder
	volume  atomic.Int32

	// Each opening of the device has a mixer of its own, so that nothing stale is played after a trouble.
	mixer *speaker.Speaker

	shownLock    sync.Mutex
	earlier      speaker.Counters // of the mixers before this one
	current      speaker.Counters
	problem      string
	problemUntil time.Duration
}

func newPlayback(k *keeper, cfg config.Audio, devices devices) *playback {
	p := &playback{keeper: k, devices: devices, orders: make(chan playOrder, 256)}
	p.volume.Store(int32(cfg.Volume))
	return p
}

// offer drops the order if the goroutine is seconds behind.
func (p *playback) offer(order playOrder) {
	order.at = p.now()
	select {
	case p.orders <- order:
	default:
	}
}

func (p *playback) obey(order playOrder) {
	if order.cue != nil {
		order.cue(p.mixer)
	} else {
		collectSooner()
		p.mixer.Add(order.at, order.heard)
	}
}

func (p *playback) run() { p.keep(p.serve, p.waitWithoutDevice) }

func (p *playback) waitWithoutDevice(retry <-chan time.Time) {
	for {
		select {
		case <-p.orders:
		case <-retry:
			return
		case <-p.look:
			return
		case <-p.closed:
			return
		}
	}
}

func (p *playback) serve() error {
	out, err := p.devices.openLoudspeaker(p.look.Send)
	if err != nil {
		return err
	}
	defer out.close()
	p.replaceMixer()
	for err == nil && !p.isClosed() {
		// In trouble, silence is played to show that the speaker works again.
		if p.mixer.Busy() || p.isInTrouble() {
			err = p.play(out)
			continue
		}
		select {
		case order := <-p.orders:
			p.obey(order)
			p.show()
		case <-p.look:
			err = out.check()
		case <-p.closed:
		}
	}
	return err
}

// play runs the speaker until the last sound has been heard.
func (p *playback) play(out loudspeaker) error {
	if err := out.start(); err != nil {
		return err
	}
	var taken, silence time.Duration
	for !p.isClosed() {
		wasBusy := p.mixer.Busy()
		length, err := p.playNext(out)
		if errors.Is(err, errGap) {
			if wasBusy {
				p.countGap()
			}
			continue
		}
		if err != nil {
			return err
		}

		taken += length
		if !out.isTakingSamples() {
			taken = 0
		}
		p.hasWorkedFor(taken)

		silence += length
		if wasBusy || p.mixer.Busy() {
			silence = 0
		} else if !p.isInTrouble() && out.hasPlayedOut(silence) {
			break
		}
	}
	return out.stop()
}

func (p *playback) playNext(out loudspeaker) (time.Duration, error) {
	samples, err := out.awaitRoom()
	if err != nil {
		return 0, err
	}
	for range len(p.orders) {
		p.obey(<-p.orders)
	}
	p.mixer.SetVolume(int(p.volume.Load()))
	p.mixer.Render(p.now(), samples)
	p.show()
	return durationOf(len(samples)), out.write(samples)
}

func (p *playback) replaceMixer() {
	p.mixer = speaker.New()
	p.shownLock.Lock()
	defer p.shownLock.Unlock()
	p.earlier.Decoded += p.current.Decoded
	p.earlier.Recovered += p.current.Recovered
	p.earlier.Concealed += p.current.Concealed
	p.current = speaker.Counters{}
}

// show copies what other goroutines may ask of the mixer, so that they never wait for the codec.
func (p *playback) show() {
	const problemLasts = 10 * time.Second
	now := p.now()
	counters, problem := p.mixer.Counters(), p.mixer.Problem(now)
	p.shownLock.Lock()
	defer p.shownLock.Unlock()
	p.current, p.problem, p.problemUntil = counters, problem, now+problemLasts
}

func (p *playback) problems() []string {
	problems := p.keeper.problems()
	p.shownLock.Lock()
	defer p.shownLock.Unlock()
	if p.problem != "" && p.now() < p.problemUntil {
		problems = append(problems, p.problem)
	}
	return problems
}

func (p *playback) counters() voice.Counters {
	underruns, restarts := p.counts()
	p.shownLock.Lock()
	defer p.shownLock.Unlock()
	return voice.Counters{
		FramesDecoded:   p.earlier.Decoded + p.current.Decoded,
		FramesRecovered: p.earlier.Recovered + p.current.Recovered,
		FramesConcealed: p.earlier.Concealed + p.current.Concealed,
		Underruns:       underruns,
		CommandRestarts: restarts,
	}
}
