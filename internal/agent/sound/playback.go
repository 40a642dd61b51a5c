//go:build !novoice

package sound

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"fad/config"
	"fad/internal/voice"
	"fad/internal/voice/soundcheck"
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

	hasVoice     bool // the mixer has been given some since it was last idle
	hasLostVoice bool // and the user has yet to be told
	backlog      int  // of the device, at the last write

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
		p.hasVoice = true
		p.mixer.Add(order.at, order.heard)
	}
}

func (p *playback) run() { p.keep(p.serve, p.waitWithoutDevice) }

func (p *playback) waitWithoutDevice(retry <-chan time.Time) {
	for {
		select {
		case order := <-p.orders:
			p.hasLostVoice = p.hasLostVoice || len(order.heard.Payload) > 0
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
	p.isAlwaysOn, p.pace = p.devices.keepsRunning(p.device), soundcheck.Pace{}
	for err == nil && !p.isClosed() {
		// In trouble, silence is played to show that the speaker works again.
		if p.mixer.Busy() || p.isAlwaysOn || p.isInTrouble() {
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
	p.hasLostVoice, p.hasVoice = p.hasLostVoice || p.hasVoice, false
	return err
}

// play runs the speaker until the last sound has been heard, or for good if it is always on.
func (p *playback) play(out loudspeaker) error {
	if err := out.start(); err != nil {
		return err
	}
	p.pace.Interrupt()
	var taken, silence time.Duration
	lastTakenAt := p.now()
	for !p.isClosed() {
		wasBusy := p.mixer.Busy()
		length, err := p.playNext(out)
		if errors.Is(err, errGap) {
			p.pace.Interrupt()
			if wasBusy {
				p.countGap()
			}
			continue
		}
		if err != nil {
			return err
		}

		if length == 0 {
			if p.now()-lastTakenAt > longHoldUp {
				taken = 0
				p.setTrouble(p.name() + ": " + takesNoSamples)
			}
			continue
		}
		taken, lastTakenAt = taken+length, p.now()
		p.hasWorkedFor(taken)
		if p.hasLostVoice && taken >= probation {
			p.hasLostVoice = false
			p.tellFlaw(lostVoice, "voice was lost in the last minute, while it took no sound", gapIsRecentFor)
		}

		silence += length
		if wasBusy || p.mixer.Busy() {
			silence = 0
			continue
		}
		p.hasVoice = false
		if !p.isAlwaysOn && !p.isInTrouble() && out.hasPlayedOut(silence) {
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
	refusedBefore := p.mixer.Counters().Bad
	for range len(p.orders) {
		p.obey(<-p.orders)
	}
	if len(samples) == 0 {
		hasOverflowed := p.mixer.Counters().Bad > refusedBefore
		p.hasLostVoice = p.hasLostVoice || hasOverflowed
		return 0, nil
	}
	p.mixer.SetVolume(int(p.volume.Load()))
	p.mixer.Render(p.now(), samples)
	p.show()
	p.measureTaken(out, len(samples))
	return durationOf(len(samples)), out.write(samples)
}

// measureTaken comes before a write. What still waits in a player's pipe has not been taken.
func (p *playback) measureTaken(out loudspeaker, toWrite int) {
	taken := toWrite
	if player, isCommand := out.(*playbackCommand); isCommand {
		waiting := player.backlog()
		taken, p.backlog = p.backlog-waiting, waiting+toWrite
	}
	if taken > 0 {
		p.measureRate(p.now(), taken)
	}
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
	wasListed := p.problem != "" && now < p.problemUntil
	p.current, p.problem, p.problemUntil = counters, problem, now+problemLasts
	p.shownLock.Unlock()
	if problem != "" && !wasListed {
		p.report(Report{Trouble: problem, IsFlaw: true})
	}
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
