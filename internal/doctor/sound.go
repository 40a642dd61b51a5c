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
	"fad/internal/voice/soundcheck"
)

// The lengths of the two recordings, in samples.
const (
	shortRecording = alsa.Rate / 2
	longRecording  = 3 * alsa.Rate
)

// waking is how many samples at the start are not judged. A card may click or give zeros as it wakes.
const waking = alsa.Rate / 8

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
		recorded := e.checkMicrophone()
		hasRecorded, hasPlayed = recorded != nil, e.checkSpeaker(recorded)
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
	recorded, err := record(device, e.cfg.Audio.Channel, length)
	if err == nil && recorded.hasWrongRate() {
		err = fmt.Errorf("gives %v", recorded.rate)
	}
	if err != nil {
		e.soundFault(what, device, alsa.Capture, err)
		return nil
	}
	if !e.judgeSound(what, recorded.samples[waking:]) {
		return nil
	}
	if recorded.rate == 0 {
		e.unchecked("the rate of the %s: its samples do not come at a steady pace, as those of a sound card do", what)
	}
	return recorded.samples[:length]
}

// judgeSound reports whether a microphone's samples are of use. Even a quiet room moves them.
func (e *exam) judgeSound(what string, samples []int16) bool {
	var meter soundcheck.Meter
	meter.Add(samples)
	isSwitchedByFad := slices.ContainsFunc(e.cfg.Outputs, func(o config.Output) bool { return o.Signal.OpensMicrophone() })
	switch verdict := meter.Verdict(); {
	case verdict == soundcheck.Fine:
		swing := float64(slices.Max(samples)) - float64(slices.Min(samples))
		e.well("%s gives sound, with peaks of %.0f dBFS", what, 20*math.Log10(swing/(1<<16)))
		return true
	case verdict == soundcheck.Clipping:
		e.fault(fmt.Sprint(what, " ", verdict), "lower its volume and its boost with: alsamixer -V capture")
	case verdict == soundcheck.Swapped:
		e.fault(fmt.Sprint(what, " ", verdict), "correct it until it carries raw S16_LE at 48 kHz, mono")
	case isSwitchedByFad:
		e.unchecked("%s is silent, but an [[output]] may keep it muted until a press: switch that on by hand, and try again", what)
	default:
		e.fault(fmt.Sprint(what, " is dead. It ", verdict), "plug it in, and unmute and raise it with: alsamixer -V capture  # on a stereo card, try audio.channel too")
	}
	return false
}

// checkSpeaker reports whether the speaker took all that it was given.
func (e *exam) checkSpeaker(recorded []int16) bool {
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
		samples = append(samples, recorded...)
	}
	// The radio holds both at once, which not every card allows.
	if microphone := e.cfg.Audio.Microphone; microphone.IsCard() {
		held, err := alsa.OpenPCM(microphone.Card, microphone.Device, alsa.Capture, alsa.Left)
		if err == nil {
			defer held.Close()
		}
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
	e.listSilenced(card)
	node := card.PCMNode(device.Device, direction)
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

// listSilenced finds no fault, since most cards have inputs and outputs that are rightly off.
// It leaves out what the radio's own outputs switch.
func (e *exam) listSilenced(card alsa.Card) {
	if !e.isNew("the mixer of " + card.ID) {
		return
	}
	var switchedByFad []alsa.Address
	for _, output := range e.cfg.Outputs {
		if output.IsPin() || output.IsGPIO() {
			continue
		}
		its, err := alsa.FindCard(output.Mixer.Selector())
		if err == nil && its.Number == card.Number {
			switchedByFad = append(switchedByFad, output.Mixer)
		}
	}
	switches, volumes, err := card.Silenced(switchedByFad...)
	if err != nil {
		e.unchecked("the mixer of card %q: %v", card.ID, err)
	}
	if len(switches) > 0 {
		e.print("note", fmt.Sprintf("card %q has switches that are off: %s", card.ID, strings.Join(switches, "; ")))
	}
	if len(volumes) > 0 {
		e.print("note", fmt.Sprintf("card %q has volumes at their lowest: %s", card.ID, strings.Join(volumes, "; ")))
	}
	if len(switches)+len(volumes) > 0 {
		e.print("", fmt.Sprintf("If sound is missing, set those on its way with `alsamixer -c %s -V all`, and keep them with `alsactl store`.", quoted(card.ID)))
	}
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
		e.busy(what, card.PCMNode(device.Device, direction))
	case errors.Is(err, alsa.ErrHalfDuplex):
		e.fault(what+": "+err.Error(), "set audio.playback_card to another card that `fad devices` lists")
	case errors.Is(err, alsa.ErrUnsuitable):
		e.fault(what+": "+err.Error(), "fad setup  # which writes those commands")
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
