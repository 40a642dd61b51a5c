//go:build !novoice

package sound

import (
	"math"
	"time"

	"fad/internal/voice/soundcheck"
)

// A flaw spoils the sound of a device that runs. Unlike a trouble it is only a judgement, so it never stops anything.
type flaw struct {
	text  string
	until time.Duration
}

type flawKind int

const (
	wrongRate flawKind = iota
	uselessSound
	lostVoice
	longBlocks
	flawKinds
)

const untilMended = time.Duration(math.MaxInt64 / 2)

// tellFlaw lists a flaw among the problems, and tells the user of it.
func (k *keeper) tellFlaw(kind flawKind, text string, lasts time.Duration) {
	text = k.name() + ": " + text
	k.lock.Lock()
	k.flaws[kind] = flaw{text, k.now() + lasts}
	k.lock.Unlock()
	k.report(Report{Trouble: text, IsFlaw: true})
}

func (k *keeper) hasFlaw(kind flawKind) bool {
	k.lock.Lock()
	defer k.lock.Unlock()
	return k.flaws[kind].text != "" && k.now() < k.flaws[kind].until
}

func (k *keeper) mendFlaw(kind flawKind) {
	if !k.hasFlaw(kind) {
		return
	}
	k.lock.Lock()
	k.flaws[kind] = flaw{}
	k.lock.Unlock()
	k.report(Report{IsFlaw: true})
}

// measureRate notes that the device has moved so many samples, and returns its true rate.
// A rate between right and wrong changes no flaw, so that one on the border is told only once.
func (k *keeper) measureRate(now time.Duration, samples int) soundcheck.Rate {
	k.pace.Add(now, samples)
	rate, isKnown := k.pace.Rate()
	switch {
	case rate.IsWrong() && !k.hasFlaw(wrongRate):
		k.tellRate(rate)
	case isKnown && rate == soundcheck.Expected:
		k.mendFlaw(wrongRate)
	}
	return rate
}

func (k *keeper) tellRate(rate soundcheck.Rate) {
	verb := "takes "
	if k.isMicrophone {
		verb = "gives "
	}
	k.tellFlaw(wrongRate, verb+rate.String(), untilMended)
}
