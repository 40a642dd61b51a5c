//go:build guest

package inside

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"

	"fad/hw/alsa"
	"fad/tests/rig"
)

// Once aplay or arecord has one end of a loopback card, the other end offers only that format.

type cardFormat struct{ name, channels, rate string }

func (f cardFormat) String() string { return f.name + "x" + f.channels + "@" + f.rate }

func (f cardFormat) start(t *testing.T, program, card, path string) *rig.Process {
	process := rig.Start(t, program, "-D", "hw:"+card+",1", "-t", "raw", "-f", f.name, "-c", f.channels, "-r", f.rate, path)
	stream := map[string]string{"aplay": "pcm1p", "arecord": "pcm1c"}[program]
	awaitOutput(t, "RUNNING", "cat", "/proc/asound/"+card+"/"+stream+"/sub0/status")
	return process
}

func TestCardsOfEachFormat(t *testing.T) {
	for _, c := range []struct {
		cardFormat
		frame  []byte // its right channel is -300
		played []byte // one channel of -300
	}{
		{cardFormat{"S16_LE", "1", "48000"}, []byte{0xd4, 0xfe}, []byte{0xd4, 0xfe}},
		{cardFormat{"S16_LE", "2", "48000"}, []byte{1, 1, 0xd4, 0xfe}, []byte{0xd4, 0xfe}},
		{cardFormat{"S32_LE", "2", "48000"}, []byte{1, 1, 1, 1, 1, 1, 0xd4, 0xfe}, []byte{0, 0, 0xd4, 0xfe}},
		{cardFormat{"S16_LE", "1", "8000"}, []byte{0xd4, 0xfe}, []byte{0xd4, 0xfe}},
		{cardFormat{"S24_3LE", "3", "16000"}, []byte{1, 1, 1, 1, 0xd4, 0xfe, 2, 2, 2}, []byte{0, 0xd4, 0xfe}},
		{cardFormat{"S24_LE", "1", "32000"}, []byte{1, 0xd4, 0xfe, 0xff}, []byte{0, 0xd4, 0xfe, 0xff}},
		{cardFormat{"S16_BE", "8", "44100"}, append([]byte{1, 1, 0xfe, 0xd4}, make([]byte, 12)...), []byte{0xfe, 0xd4}},
	} {
		t.Run(c.String(), func(t *testing.T) {
			c.start(t, "aplay", "A", rig.WriteFile(t, "/tmp/frames", string(slices.Repeat(c.frame, 2*rig.SampleRate))))
			microphone, err := alsa.OpenPCM(alsa.Selector{ID: "A"}, radioSide, alsa.Capture, alsa.Right)
			rig.Check(t, err)
			defer microphone.Close()
			rig.Check(t, microphone.Start())
			rig.Check(t, microphone.Await(samplesIn(20*ms)))
			samples := make(sound, samplesIn(20*ms))
			count, err := microphone.Read(samples)
			settled := slices.Compact(samples[samplesIn(10*ms):])
			if err != nil || count != len(samples) || !slices.Equal(settled, sound{-300}) || lengthOf(microphone.Period()).Round(ms) != 5*ms {
				t.Errorf("read %d samples that end in %v, with a period of %d: %v", count, settled, microphone.Period(), err)
			}

			recorder := c.start(t, "arecord", "B", "/tmp/played")
			speaker := openCard(t, "B", radioSide, alsa.Playback)
			rig.Check(t, speaker.Write(slices.Repeat(sound{-300}, 2*speaker.Ring())))
			recorder.Stop(syscall.SIGTERM)
			if !strings.Contains(string(rig.ReadFile(t, "/tmp/played")), string(slices.Repeat(c.played, 1000))) {
				t.Error("what was written was not played on every channel")
			}
		})
	}
}

func TestCardsOfOtherRatesCarryABurstWhole(t *testing.T) {
	for _, c := range []struct{ microphone, speaker cardFormat }{
		{cardFormat{"S24_3LE", "6", "16000"}, cardFormat{"S16_LE", "2", "44100"}},
		{cardFormat{"S32_LE", "2", "44100"}, cardFormat{"S16_LE", "1", "16000"}},
	} {
		t.Run(fmt.Sprint(c.microphone, " to ", c.speaker), func(t *testing.T) {
			player, recorder := c.microphone.start(t, "aplay", "A", "/dev/zero"), c.speaker.start(t, "arecord", "B", "/dev/null")
			a, _ := startPair(t, onCard, "")
			player.Stop(syscall.SIGKILL)
			recorder.Stop(syscall.SIGKILL)
			awaitOutput(t, "rate: "+c.microphone.rate, "cat", "/proc/asound/A/pcm0c/sub0/hw_params")
			awaitOutput(t, "rate: "+c.speaker.rate, "cat", "/proc/asound/B/pcm0p/sub0/hw_params")
			wantWholeBurst(t, a)
		})
	}
}

func TestCardsThatWillNotOpenGetCommandsFromSetup(t *testing.T) {
	cardFormat{"FLOAT_LE", "2", "96000"}.start(t, "aplay", "A", "/dev/zero")
	dir := rig.TempDir(t)
	said := rig.Run(t, rig.Fad, "setup", "--yes", "-c", dir+"/fad.toml", "--socket", dir+"/sock", "--interface", "lo", "--card", "A")
	rig.WantInOrder(t, said, "96000 Hz, as FLOAT_LE, with 2 channels", "will run arecord")
	rig.WantInOrder(t, string(rig.ReadFile(t, dir+"/fad.toml")), `capture_command = ["arecord"`, "plughw:A,0", `playback_card = "A"`, "auto_gain = true")
	// The command runs, and gives the zeros that aplay plays.
	rig.WantInOrder(t, rig.Try(t, rig.Fad, "doctor", "-c", dir+"/fad.toml").Stdout, `command "arecord" is dead. It gives only zeros`)
}

func TestCardsAreExaminedByTheDoctor(t *testing.T) {
	rig.Run(t, "modprobe", "snd-dummy", "id=D", "model=ice1712") // which has ten channels
	defer rig.Run(t, "rmmod", "snd-dummy")
	rig.Run(t, "amixer", "-c", "D", "cset", "name=Master Capture Switch", "on,on")
	rig.Run(t, "amixer", "-c", "D", "cset", "name=Line Capture Switch", "on,off")
	rig.Run(t, "amixer", "-c", "D", "cset", "--", "name=CD Volume", "-50,-50")
	dir := rig.TempDir(t)
	setup := rig.Setup{Name: "d", Address: rig.NewGroup(), Top: onCard("D") + `output = [{signal = "capture", card = "D", control = "Mic"}]`}
	said := rig.Try(t, rig.Fad, "doctor", "-c", rig.WriteFile(t, dir+"/fad.toml", setup.Text(dir+"/sock"))).Stdout
	rig.WantInOrder(t, said, "are off: Synth Capture Switch; Line Capture Switch; CD Capture Switch\n", "at their lowest: CD Volume\n", "as S32_LE, with 10 channels")
}
