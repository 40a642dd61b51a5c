package processes

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"fad/tests/rig"
)

// recordPrompt makes a prompt that is one tone, with sox as an integrator's recorder.
func recordPrompt(t *testing.T, folder, name string, pitch rig.Pitch, length time.Duration, format ...string) {
	command := append([]string{"sox", "-n"}, format...)
	rig.Run(t, append(command, filepath.Join(folder, name+".wav"), "synth", fmt.Sprint(length.Seconds()), "sine", fmt.Sprint(pitch), "vol", "0.6")...)
}

func TestPromptsAreSaidFromFilesOfAnyCommonFormat(t *testing.T) {
	rig.NeedTools(t, "sox")
	folder := rig.TempDir(t)
	formats := [][]string{
		{"-r", "8000", "-b", "8"}, {"-r", "22050", "-b", "16"}, {"-r", "44100", "-b", "24", "-c", "2"},
		{"-r", "48000", "-e", "float", "-b", "32"}, {"-r", "96000", "-b", "32"},
	}
	a := rig.StartHandset(t, rig.Setup{
		Name: "a", Address: rig.NewGroup(), Top: fmt.Sprintf("audio.prompts = %q", folder),
		Group: fmt.Sprintf("[[group]]\nname = 'north/east wing'\naddress = %q", rig.NewGroup()),
	})
	for i, format := range formats {
		recordPrompt(t, folder, "group-north_east wing", rig.Pitches[i], 400*time.Millisecond, format...)
		a.Do("select north/east wing")
		a.AwaitPitch(rig.Pitches[i])
		a.Do("select ops")
	}

	rig.WriteFile(t, filepath.Join(folder, "emergency-on.wav"), "ID3 this is an MP3 file")
	a.Do("emergency on")
	a.AwaitProblem("emergency-on.wav: it is not a WAV file", true)
	if said := rig.Try(t, rig.Fad, "check", "-c", a.Config).Stderr; !strings.Contains(said, "emergency-on.wav: it is not a WAV file") {
		t.Errorf("fad check said %q", said)
	}
}

func TestAPromptNeverCoversACallForHelp(t *testing.T) {
	rig.NeedTools(t, "sox")
	folder, address := rig.TempDir(t), rig.NewGroup()
	before, during, help := rig.Pitches[0], rig.Pitches[2], rig.Pitches[4]
	recordPrompt(t, folder, "imminent-peril-on", before, 5*time.Second)
	recordPrompt(t, folder, "emergency-off", during, time.Second)
	caller := rig.StartHandset(t, rig.Setup{Name: "caller", Address: address})
	listener := rig.StartHandset(t, rig.Setup{Name: "listener", Address: address, Top: fmt.Sprintf("audio.prompts = %q", folder)})

	listener.Do("imminent-peril on")
	listener.AwaitPitch(before)
	caller.Begin(help, rig.AllTheTime)
	caller.Do("emergency on", "press")
	heardHelp := listener.AwaitPitch(help)
	listener.AwaitPitch(help)
	if last := listener.LastOf(before); last.To.After(heardHelp.From.Add(50 * time.Millisecond)) {
		t.Errorf("the prompt went on for %v into the call for help", last.To.Sub(heardHelp.From))
	}
	listener.Do("imminent-peril off")
	listener.AwaitPitch(help)
	listener.WantNever(during)
}

func TestFadPromptsMakesOnlyTheFilesThatAreMissing(t *testing.T) {
	rig.NeedTools(t, "espeak-ng")
	folder := filepath.Join(rig.TempDir(t), "prompts")
	setup := rig.Setup{Name: "a", Address: rig.NewGroup(), Top: fmt.Sprintf("audio.playback_command = ['cat']\naudio.prompts = %q", folder)}
	path := rig.WriteFile(t, filepath.Join(rig.TempDir(t), "fad.toml"), setup.Text("/tmp/unused.sock"))
	rig.Run(t, rig.Fad, "prompts", "-c", path)
	if said := rig.Try(t, rig.Fad, "check", "-c", path).Stderr; strings.Contains(said, "prompts") {
		t.Errorf("fad check said %q", said)
	}

	own := rig.WriteFile(t, filepath.Join(folder, "alert-on.wav"), "the integrator's own")
	rig.Check(t, os.Remove(filepath.Join(folder, "group-ops.wav")))
	if said := rig.Run(t, rig.Fad, "prompts", "-c", path); !strings.Contains(said, "Made 1 ") || string(rig.ReadFile(t, own)) != "the integrator's own" {
		t.Errorf("fad prompts said %q, or replaced a file", said)
	}
}
