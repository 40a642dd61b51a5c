//go:build !novoice

package sound

import (
	"bytes"
	"context"
	"sync"
	"time"

	"fad/config"
	"fad/internal/agent/hotplug"
	"fad/internal/voice"
)

// Sound is the microphone and the speaker of one config. Only Close ever waits for them.
type Sound struct {
	Spoken  <-chan voice.Spoken
	Reports <-chan Report

	capture  *capture  // nil without a microphone
	playback *playback // nil without a speaker
	shut     context.CancelFunc
	running  sync.WaitGroup
}

// Open starts the devices that are set. One that cannot be had is a trouble and not an error: it may come later.
// The devices' goroutines call now, which is the radio's clock.
func Open(cfg config.Audio, now func() time.Duration) *Sound {
	return open(cfg, now, systemDevices{cfg, now})
}

func open(cfg config.Audio, now func() time.Duration, devices devices) *Sound {
	spoken, reports := make(chan voice.Spoken, 64), make(chan Report, 16)
	s := &Sound{Spoken: spoken, Reports: reports}
	ctx, shut := context.WithCancel(context.Background())
	s.shut = shut

	var cards []hotplug.Nudge
	keep := func(device config.SoundDevice, isMicrophone bool) *keeper {
		k := &keeper{device: device, isMicrophone: isMicrophone, now: now, closed: ctx.Done(), reports: reports, look: hotplug.NewNudge()}
		if device.IsCard() {
			cards = append(cards, k.look)
		}
		return k
	}
	if cfg.Microphone.IsSet() {
		s.capture = newCapture(keep(cfg.Microphone, true), cfg, devices, spoken)
		s.running.Go(s.capture.run)
	}
	if cfg.Speaker.IsSet() {
		s.playback = newPlayback(keep(cfg.Speaker, false), cfg, devices)
		s.running.Go(s.playback.run)
	}
	if len(cards) > 0 {
		// Without inotify, the retries still find a card that comes, and the next use finds that one has gone.
		if watch, err := hotplug.Watch(ctx, cards); err == nil {
			s.running.Go(watch)
		}
	}
	return s
}

// StartRecording begins a recording, which holds nothing that was spoken before at.
func (s *Sound) StartRecording(at time.Duration) {
	s.order(recordingOrder{kind: startRecording, at: at})
}

// EndRecording ends the recording. What was spoken before at still comes, and its last frame says so.
func (s *Sound) EndRecording(at time.Duration) { s.order(recordingOrder{kind: endRecording, at: at}) }

// Discard ends the recording at once. Frames that were already on their way may still come.
func (s *Sound) Discard() { s.order(recordingOrder{kind: discardRecording}) }

func (s *Sound) order(order recordingOrder) {
	if s.capture != nil {
		s.capture.order(order)
	}
}

// Play takes a copy of a talker's packet.
func (s *Sound) Play(heard voice.Heard) {
	if s.playback != nil {
		heard.Payload = bytes.Clone(heard.Payload)
		s.playback.offer(playOrder{heard: heard})
	}
}

// SetLevels sets the gain and the volume.
func (s *Sound) SetLevels(levels voice.Levels) {
	if s.capture != nil {
		s.capture.gain.Store(int32(levels.Gain))
	}
	if s.playback != nil {
		s.playback.volume.Store(int32(levels.Volume))
	}
}

// Problems says what is wrong now: each device's trouble, and what has lately spoiled the sound.
func (s *Sound) Problems() (problems []string) {
	if s.capture != nil {
		problems = append(problems, s.capture.problems()...)
	}
	if s.playback != nil {
		problems = append(problems, s.playback.problems()...)
	}
	return problems
}

// Counters are those of both devices.
func (s *Sound) Counters() (counters voice.Counters) {
	if s.playback != nil {
		counters = s.playback.counters()
	}
	if s.capture != nil {
		overruns, restarts := s.capture.counts()
		counters.Overruns = overruns
		counters.CommandRestarts += restarts
	}
	return counters
}

// Close frees the devices. It waits a moment for that, so that the next config does not find its card busy.
func (s *Sound) Close() {
	s.shut()
	done := make(chan struct{})
	go func() { s.running.Wait(); close(done) }()
	select {
	case <-done:
	case <-time.After(250 * time.Millisecond):
	}
}
