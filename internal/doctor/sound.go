package doctor

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"fad/config"
	"fad/hw/alsa"
	"fad/internal/voice"
)

// The lengths of the two recordings, in samples.
const (
	shortRecording = alsa.Rate / 2
	longRecording  = 3 * alsa.Rate
)

func (e *exam) checkSound() {
	media := e.cfg.Media
	hasMicrophone := e.cfg.Audio.Microphone.IsSet() || media.Capture.IsValid()
	hasSpeaker := e.cfg.Audio.Speaker.IsSet() || media.Playback.IsValid()
	mayTalk := slices.ContainsFunc(e.cfg.Groups, func(g config.Group) bool { return !e.cfg.Floor(&g).ReceiveOnly })
	switch {
	case !hasMicrophone && !hasSpeaker:
		e.fault("no sound is configured", "add the [audio] table that `fad devices` prints, or [media] for a codec of your own", "no voice is configured")
	case !hasMicrophone && mayTalk:
		e.fault("no microphone is configured", "set audio.card, audio.capture_command or media.capture; or radio.receive_only = true", "so this radio sends no voice")
	case !hasSpeaker:
		e.fault("no speaker is configured", "set audio.card, audio.playback_command or media.playback", "so this radio plays no voice")
	}
	if media.Capture.IsValid() || media.Playback.IsValid() {
		e.unchecked("the encoder and the player of [media]: only a running fad can try them")
	}
	var hasRecorded, hasPlayed bool
	if voice.BuiltIn { // a constant, so a build without voice leaves the rest out
		recording := e.checkMicrophone()
		hasRecorded, hasPlayed = recording != nil, e.checkSpeaker(recording)
	}
	if e.Tone && !hasPlayed {
		e.unchecked("the tone: it needs a working speaker in [audio], and no fad running")
	}
	if e.Record && (!hasRecorded || !hasPlayed) {
		e.unchecked("the recording: it needs a working microphone and speaker in [audio], and no fad running")
	}
}

// checkMicrophone returns what it has recorded, if that is sound.
func (e *exam) checkMicrophone() []int16 {
	device := e.cfg.Audio.Microphone
	what := "microphone, " + device.String()
	if !e.isFree(what, device, alsa.Capture) {
		return nil
	}
	length := shortRecording
	if e.Record {
		length = longRecording
		e.print("", "Recording for three seconds: speak now.")
	}
	samples, err := record(device, e.cfg.Audio.Channel, length)
	if err != nil {
		e.soundFault(what, device, alsa.Capture, err)
		return nil
	}
	// Even a quiet room moves the samples. The start is left out, since a card may click as it wakes.
	settled := samples[len(samples)/4:]
	swing := float64(slices.Max(settled)) - float64(slices.Min(settled))
	isSwitchedByFad := slices.ContainsFunc(e.cfg.Outputs, func(o config.Output) bool { return o.Signal.OpensMicrophone() })
	switch {
	case swing > 0:
		e.well("%s gives sound, with peaks of %.0f dBFS", what, 20*math.Log10(swing/(1<<16)))
		return samples
	case isSwitchedByFad:
		e.unchecked("%s is silent, but an [[output]] may keep it muted until a press: switch that on by hand, and try again", what)
	default:
		e.fault(what+" is dead: it gives only silence", "plug it in, and unmute and raise it with: alsamixer -V capture  # on a stereo card, try audio.channel too")
	}
	return nil
}

// checkSpeaker reports whether the speaker took all that it was given.
func (e *exam) checkSpeaker(recording []int16) bool {
	device := e.cfg.Audio.Speaker
	what := "speaker, " + device.String()
	if !e.isFree(what, device, alsa.Playback) {
		return false
	}
	var samples []int16
	if e.Tone {
		samples = tone()
	}
	if e.Record {
		samples = append(samples, recording...)
	}
	if err := play(device, samples); err != nil {
		e.soundFault(what, device, alsa.Playback, err)
		return false
	}
	if len(samples) == 0 {
		e.unchecked("whether the %s can be heard: add --tone", what)
	} else {
		e.well("%s has played %d s; if you heard nothing, unmute and raise it in alsamixer", what, len(samples)/alsa.Rate)
	}
	return true
}

// isFree checks what can be seen of a device without opening it, and reports whether the doctor may open it.
func (e *exam) isFree(what string, device config.SoundDevice, direction alsa.Direction) bool {
	if !device.IsSet() {
		return false
	}
	if device.IsCard() {
		return e.isCardFree(what, device, direction)
	}
	program, err := exec.LookPath(device.Command[0])
	if err != nil {
		e.fault(fmt.Sprintf("%s cannot be run: %v", what, errors.Unwrap(err)), "install it, or give its full path in [audio]", what+": ")
		return false
	}
	if !e.permits(what, program, unix.X_OK, "chmod a+rx "+quoted(program)) {
		return false
	}
	e.well("%s exists", what)
	if e.daemon.mayRun {
		e.unchecked("the sound of the %s: stop fad first", what)
	}
	return !e.daemon.mayRun
}

func (e *exam) isCardFree(what string, device config.SoundDevice, direction alsa.Direction) bool {
	card, isUsable := e.findCard(what, device.Card)
	if !isUsable {
		return false
	}
	node := pcmNode(card, device, direction)
	if !isAbsent(node) && !e.permitsDevice(what, node, soundCards.access, soundCards.group) {
		return false
	}
	if !e.daemon.mayRun {
		e.well("%s exists", what)
		return true
	}
	switch holders := holdersOf(node); {
	case slices.Contains(holders, e.daemon.pid):
		e.well("%s is held by the running fad", what)
	case len(holders) > 0 && e.daemon.pid != 0:
		e.busy(what, node)
	}
	e.unchecked("the sound of the %s: stop fad first", what)
	return false
}

func (e *exam) soundFault(what string, device config.SoundDevice, direction alsa.Direction, err error) {
	switch {
	case !device.IsCard():
		var words []string
		for _, word := range device.Command {
			words = append(words, quoted(word))
		}
		e.fault(what+" "+err.Error(), "correct it until it carries raw S16_LE at 48 kHz, mono: "+strings.Join(words, " "))
	case errors.Is(err, alsa.ErrBusy):
		card, _ := alsa.FindCard(device.Card)
		e.busy(what, pcmNode(card, device, direction))
	default:
		e.fault(what+": "+err.Error(), "plug it in again, or take a card and a device that `fad devices` lists")
	}
}

func (e *exam) busy(what, node string) {
	holders := holdersOf(node)
	if len(holders) == 0 {
		e.fault(what+" is busy, and only root can see who holds it", "stop the program that this names: sudo fuser -v "+node, what+": ")
		return
	}
	pid := holders[0]
	e.fault(fmt.Sprintf("%s is busy: %s (process %d) holds it", what, readText(fmt.Sprintf("/proc/%d/comm", pid)), pid),
		fmt.Sprintf("kill %d  # or, for a sound server, go through it with capture_command and playback_command", pid), what+": ")
}

func pcmNode(card alsa.Card, device config.SoundDevice, direction alsa.Direction) string {
	suffix := "p"
	if direction == alsa.Capture {
		suffix = "c"
	}
	return fmt.Sprintf("/dev/snd/pcmC%dD%d%s", card.Number, device.Device, suffix)
}

// holdersOf lists the processes that have a node open. Only root sees those of other users.
func holdersOf(node string) (pids []int) {
	descriptors, _ := filepath.Glob("/proc/[0-9]*/fd/*")
	for _, descriptor := range descriptors {
		if target, _ := os.Readlink(descriptor); target == node {
			pid, _ := strconv.Atoi(strings.Split(descriptor, "/")[2])
			pids = append(pids, pid)
		}
	}
	return pids
}
