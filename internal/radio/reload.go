package radio

import (
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/voice"
)

// Reload does not cut a user off: a new config waits until the radio neither talks nor is queued.
// It reports whether this one has to.
func (r *Radio) Reload(now time.Duration, cfg Config) (waits bool) {
	r.advance(now)
	r.pending, r.reloadFailure = &cfg, ""
	r.settle()
	return !r.adopting
}

// ReloadFailed says that a new config could not be read. One that still waits is outdated by it.
func (r *Radio) ReloadFailed(now time.Duration, err error) {
	r.advance(now)
	r.failReload(err)
	r.settle()
}

func (r *Radio) adoptWhenIdle() {
	isIdle := !r.floorIsBusy() && len(r.speech.takes) == 0
	if r.pending != nil && !r.adopting && isIdle && len(r.unanswered) == 0 {
		r.adopting = true
		r.emit(Adopt{})
	}
}

// Adopted is the driver's answer to Adopt. What the new config leaves as it was goes on undisturbed.
func (r *Radio) Adopted(now time.Duration, err error) {
	r.advance(now)
	r.adopting = false
	if err == nil {
		r.adopt(*r.pending)
	} else {
		r.failReload(err)
	}
	r.settle()
}

func (r *Radio) adopt(cfg Config) {
	if cfg.Voice.Levels != r.config.Voice.Levels {
		r.levelChange = voice.Levels{}
	}
	was := r.config
	r.config, r.pending = cfg, nil
	r.takeUpConfig(r.group.Name, was.Private)
	r.report(event.Event{Kind: event.Reload})
}

func (r *Radio) takeUpConfig(selected string, was Private) {
	r.emit(Adjust{r.Loudness()})
	r.configurePrivateCalls(was)
	r.arrangeGroups(selected)
	r.replaceLink(r.encoder, Open{Voice: r.config.Capture})
	r.replaceLink(r.player, Open{Voice: r.config.Playback})
}

func (r *Radio) failReload(err error) {
	firstMistake, _, _ := strings.Cut(err.Error(), "\n")
	r.pending, r.reloadFailure = nil, wire.Printable(firstMistake)
	r.report(event.Event{Kind: event.Fault, Reason: "the running config stays: " + r.reloadFailure})
}
