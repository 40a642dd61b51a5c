//go:build novoice

package sound

import (
	"time"

	"fad/config"
	"fad/internal/voice"
)

// Sound does nothing in a binary without the codec, whose config refuses [audio].
type Sound struct {
	Spoken  <-chan voice.Spoken
	Reports <-chan Report
}

func Open(config.Audio, func() time.Duration) *Sound { return &Sound{} }

func (*Sound) StartRecording(time.Duration) {}
func (*Sound) EndRecording(time.Duration)   {}
func (*Sound) Discard()                     {}
func (*Sound) Play(voice.Heard)             {}
func (*Sound) Tone(voice.Tone)              {}
func (*Sound) Say(voice.Words)              {}
func (*Sound) Hush()                        {}
func (*Sound) SetLevels(voice.Levels)       {}
func (*Sound) Problems() []string           { return nil }
func (*Sound) Counters() voice.Counters     { return voice.Counters{} }
func (*Sound) Close()                       {}
