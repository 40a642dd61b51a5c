//go:build !novoice

package sound

import (
	"fmt"
	"sync"
	"time"

	"fad/config"
	"fad/internal/agent/hotplug"
	"fad/internal/voice/soundcheck"
)

const (
	firstRetry, slowestRetry = 100 * time.Millisecond, 2 * time.Second

	// probation is how long a device that was in trouble has to work before it counts as mended. Without it, a
	// command that dies just after each start would be reported again and again.
	probation = 300 * time.Millisecond

	gapIsRecentFor = time.Minute
)

// keeper keeps one device open, and knows its health.
type keeper struct {
	device       config.SoundDevice
	isMicrophone bool
	now          func() time.Duration
	closed       <-chan struct{}
	reports      chan<- Report
	look         hotplug.Nudge // the device may have come or gone

	// These are for the device's goroutine, and hold while the device is open.
	isAlwaysOn bool
	pace       soundcheck.Pace

	lock           sync.Mutex
	trouble        string
	flaws          [flawKinds]flaw
	gaps, restarts uint64
	lastGap        time.Duration
}

// keep calls serve, which opens the device and uses it, again after each failure until the sound is closed.
// It calls wait in between, which returns when the retry is due, at a nudge, or when the sound is closed.
func (k *keeper) keep(serve func() error, wait func(retry <-chan time.Time)) {
	var pause time.Duration
	for {
		began := k.now()
		err := serve()
		if k.isClosed() {
			return
		}
		k.setTrouble(fmt.Sprintf("%s: %v", k.name(), err))
		if k.now()-began > 2*slowestRetry {
			pause = 0
		}
		pause = min(max(2*pause, firstRetry), slowestRetry)
		if !k.device.IsCard() {
			k.look.Clear() // the command's death, which is known
		}
		wait(time.After(pause))
		if k.isClosed() {
			return
		}
		if !k.device.IsCard() {
			k.lock.Lock()
			k.restarts++
			k.lock.Unlock()
		}
	}
}

func (k *keeper) isClosed() bool {
	select {
	case <-k.closed:
		return true
	default:
		return false
	}
}

func (k *keeper) name() string {
	if k.isMicrophone {
		return "microphone, " + k.device.String()
	}
	return "speaker, " + k.device.String()
}

// setTrouble reports a change of cause. An empty text says that the device works.
func (k *keeper) setTrouble(trouble string) {
	k.lock.Lock()
	isKnown := hotplug.Cause(trouble) == hotplug.Cause(k.trouble)
	k.trouble = trouble
	k.lock.Unlock()
	if !isKnown {
		k.report(Report{Trouble: trouble})
	}
}

func (k *keeper) report(r Report) {
	r.Microphone = k.isMicrophone
	select {
	case k.reports <- r:
	case <-k.closed:
	}
}

func (k *keeper) isInTrouble() bool {
	k.lock.Lock()
	defer k.lock.Unlock()
	return k.trouble != ""
}

// hasWorkedFor ends the trouble once the device has passed its probation.
func (k *keeper) hasWorkedFor(d time.Duration) {
	if d >= probation {
		k.setTrouble("")
	}
}

func (k *keeper) countGap() {
	k.lock.Lock()
	defer k.lock.Unlock()
	k.gaps++
	k.lastGap = k.now()
}

func (k *keeper) counts() (gaps, restarts uint64) {
	k.lock.Lock()
	defer k.lock.Unlock()
	return k.gaps, k.restarts
}

func (k *keeper) problems() (problems []string) {
	k.lock.Lock()
	defer k.lock.Unlock()
	if k.trouble != "" {
		problems = append(problems, k.trouble)
	}
	for _, f := range k.flaws {
		if f.text != "" && k.now() < f.until {
			problems = append(problems, f.text)
		}
	}
	gapsAreExplained := k.flaws[wrongRate].text != "" || k.now() < k.flaws[lostVoice].until
	if k.gaps > 0 && k.now()-k.lastGap < gapIsRecentFor && !gapsAreExplained {
		gap := "an underrun"
		if k.isMicrophone {
			gap = "an overrun"
		}
		problems = append(problems, fmt.Sprintf("%s: %s broke the sound in the last minute: the machine may be too busy", k.name(), gap))
	}
	return problems
}
