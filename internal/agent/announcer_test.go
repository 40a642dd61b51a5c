package agent

import (
	"slices"
	"testing"
	"time"

	"fad/internal/event"
	"fad/internal/prompt"
	"fad/internal/radio/call"
	"fad/internal/voice"
)

type recordingPlayer chan string

func (p recordingPlayer) Tone(tone voice.Tone) {
	if len(tone.Steps) > 0 {
		p <- "beeps"
	}
}
func (p recordingPlayer) Say(voice.Words) { p <- "words" }
func (p recordingPlayer) Hush()           { p <- "hush" }

func TestAMissingPromptFallsBackToItsBeepsOnce(t *testing.T) {
	for kind, want := range map[event.Kind][]string{event.Unheard: {"beeps"}, event.Kind(call.AlertRaised): {"hush", "beeps"}} {
		var a announcer
		player := make(recordingPlayer, 8)
		p, _ := prompt.For(event.Event{Kind: kind}, "me")
		a.announce(announcement{player: player, folder: t.TempDir(), prompt: p, beeps: voice.Tone{Steps: []time.Duration{time.Second}}})
		for isReading := true; isReading; time.Sleep(time.Millisecond) {
			a.lock.Lock()
			isReading = len(a.queue) > 0
			a.lock.Unlock()
		}
		close(player)
		var got []string
		for played := range player {
			got = append(got, played)
		}
		if !slices.Equal(got, want) || a.problems() != nil {
			t.Errorf("%s: played %q with the problems %q, want %q", kind, got, a.problems(), want)
		}
	}
}
