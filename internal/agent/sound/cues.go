//go:build !novoice

package sound

import (
	"fad/internal/voice"
	"fad/internal/voice/speaker"
)

// Tone plays beeps.
func (s *Sound) Tone(tone voice.Tone) {
	if len(tone.Steps) > 0 {
		s.cue(func(mixer *speaker.Speaker) { mixer.Tone(tone) })
	}
}

// Say plays a prompt.
func (s *Sound) Say(words voice.Words) { s.cue(func(mixer *speaker.Speaker) { mixer.Say(words) }) }

// Hush makes way for a call for help.
func (s *Sound) Hush() { s.cue((*speaker.Speaker).Hush) }

func (s *Sound) cue(play func(*speaker.Speaker)) {
	if s.playback != nil {
		s.playback.offer(playOrder{cue: play})
	}
}
