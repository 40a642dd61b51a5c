package radio

import (
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio/channel"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/channel/private"
	"fad/internal/radio/driver"
	"fad/internal/radio/hearing"
	"fad/internal/radio/press"
	"fad/internal/voice"
)

// Config is all that a radio's decisions depend on. It has at least one group.
type Config struct {
	channel.Settings
	Voice   Voice
	Groups  []group.Config
	Private private.Config

	SharesLocation bool // presence carries it
}

// Voice is the built-in voice, and the lead-in, which an encoder at Capture may have too.
type Voice struct {
	Microphone, Speaker bool
	LeadIn              bool
	Frame               time.Duration // of the built-in microphone
	Levels              voice.Levels
}

func (v Voice) isBuiltIn() bool { return v.Microphone || v.Speaker }

func (c *Config) groupNames() (names []string) {
	for _, g := range c.Groups {
		names = append(names, g.Name)
	}
	return names
}

// configure hands each part its share of a config. What that leaves as it was goes on undisturbed.
func (r *Radio) configure(cfg Config, selected string) {
	r.config, r.station.Settings = cfg, cfg.Settings
	r.driver.Emit(driver.Adjust{Levels: r.Loudness()})
	r.user.Configure(press.Input{IsBuiltIn: cfg.Voice.Microphone, HasEncoder: cfg.Capture.IsValid(), LeadIn: cfg.Voice.LeadIn, Frame: cfg.Voice.Frame})
	r.encoder.Want(driver.Open{Voice: cfg.Capture})
	r.groups.Arrange(cfg.Groups, selected)
	r.private.Configure(cfg.Private)
	r.hearing.Configure(hearing.Output{IsBuiltIn: cfg.Voice.Speaker, Player: cfg.Playback})
	r.tellLocation()
}

// reload is a config on its way in.
type reload struct {
	pending    *Config // it waits for the user to finish
	isAdopting bool    // the driver has been asked to take it up
	failure    string  // why the last one was not
}

// Reload does not cut a user off: a new config waits until the radio neither talks nor is queued.
// It reports whether this one has to.
func (r *Radio) Reload(now time.Duration, cfg Config) (waits bool) {
	r.input(now, func() { r.reload.pending, r.reload.failure = &cfg, "" })
	return !r.reload.isAdopting
}

// ReloadFailed says that a new config could not be read. One that still waits is outdated by it.
func (r *Radio) ReloadFailed(now time.Duration, err error) {
	r.input(now, func() { r.failReload(err) })
}

func (r *Radio) failReload(err error) {
	firstMistake, _, _ := strings.Cut(err.Error(), "\n")
	r.reload = reload{failure: wire.Printable(firstMistake)}
	r.driver.Report(event.Event{Kind: event.Fault, Reason: "the running config stays: " + r.reload.failure})
}

func (r *Radio) adoptWhenIdle() {
	if r.reload.pending == nil || r.user.HasSpeech() || r.links.AwaitsDriver() {
		return
	}
	for _, f := range r.floors() {
		if f.IsBusy() {
			return
		}
	}
	r.reload.isAdopting = true
	r.driver.Emit(driver.Adopt{})
}

// Adopted is the driver's answer to Adopt.
func (r *Radio) Adopted(now time.Duration, err error) {
	r.input(now, func() {
		if err != nil {
			r.failReload(err)
		} else {
			r.adopt(*r.reload.pending)
		}
	})
}

func (r *Radio) adopt(cfg Config) {
	r.reload = reload{}
	if cfg.Voice.Levels != r.config.Voice.Levels {
		r.chosen.LevelChange = voice.Levels{}
	}
	r.configure(cfg, r.groups.Selected().Config.Name)
	if was, isGroup := r.user.Audience().(*group.Group); isGroup {
		if next := r.groups.Named(was.Config.Name); next != nil && next != was { // the same group, with other settings
			r.user.Redirect(next)
		}
	}
	r.driver.Report(event.Event{Kind: event.Reload})
}
