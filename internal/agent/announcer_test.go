package agent

import (
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"fad/internal/event"
	"fad/internal/prompt"
	"fad/internal/radio/call"
	"fad/internal/voice"
)

type recordingPlayer chan string

func (p recordingPlayer) Say(words voice.Words) {
	if len(words.Samples) > 0 {
		p <- "words"
	} else if len(words.Beeps.Steps) > 0 {
		p <- "beeps"
	}
}
func (p recordingPlayer) Hush() { p <- "hush" }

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

func TestABadPromptIsListedUntilItIsMendedOrForAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var a announcer
		folder, p := t.TempDir(), prompt.Prompt{Name: "alone"}
		isListed := func() bool {
			a.announce(announcement{player: make(recordingPlayer, 1), folder: folder, prompt: p})
			synctest.Wait()
			return a.problems() != nil
		}
		if err := os.WriteFile(p.Path(folder), nil, 0o600); err != nil || !isListed() {
			t.Fatalf("an empty file is not listed: %v", err)
		}
		time.Sleep(time.Minute + time.Second)
		if a.problems() != nil || !isListed() {
			t.Error("it is not listed for just a minute from each use")
		}
		if err := os.Remove(p.Path(folder)); err != nil || isListed() {
			t.Errorf("it is listed once it has gone: %v", err)
		}
	})
}
