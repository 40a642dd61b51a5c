package setup

import (
	"io"
	"os/exec"
	"path/filepath"
	"testing"

	"fad/hw/alsa"
	"fad/internal/prompt"
	"fad/internal/voice"
)

func TestPromptsAreMadeOnlyIfTheSynthesizerIsInstalled(t *testing.T) {
	if !voice.BuiltIn {
		t.Skip("needs built-in voice")
	}
	setUp := func() plan {
		card := &soundDevice{card: alsa.Card{ID: "Set"}}
		s := &session{dialogue: &dialogue{out: io.Discard}, plan: plan{path: filepath.Join(t.TempDir(), "fad.toml"), microphone: card, speaker: card}}
		if err := s.choosePrompts(); err != nil {
			t.Fatal(err)
		}
		s.makePrompts()
		return s.plan
	}
	if _, err := exec.LookPath(prompt.Synthesizer); err == nil {
		folder := load(t, setUp()).Audio.Prompts
		for _, p := range prompt.All([]string{groupName}) {
			if _, err := p.Load(folder); err != nil {
				t.Error(err)
			}
		}
	}
	t.Setenv("PATH", "")
	if folder := load(t, setUp()).Audio.Prompts; folder != "" {
		t.Errorf("the config names %s, which was not made", folder)
	}
}
