package rig

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A radio with built-in voice has cat for a microphone and a speaker. The test is at the other end of both pipes.
// Each word is a tone of a pitch of its own, so that a listener can tell which came, when, and how much of it.

// SampleRate is that of all sound.
const SampleRate = 48000

// Lengths of words and pauses.
const (
	ShortWord  = 100 * time.Millisecond
	AllTheTime = time.Hour
	// Edge is the room between a forbidden word and the button. fad cannot know how long a command takes to deliver.
	Edge = 10 * time.Millisecond
)

// Pitch is in Hz.
type Pitch float64

// Pitches are far enough apart for an Ear to tell them from each other.
var Pitches = []Pitch{500, 900, 1300, 1700, 2100, 2500}

const wordAmplitude = 0.3 * math.MaxInt16

// Word is a tone, as it was said or heard.
type Word struct {
	pitch    Pitch
	From, To time.Time
}

func (w Word) length() time.Duration { return w.To.Sub(w.From) }

func (w Word) String() string {
	return fmt.Sprintf("%v Hz for %v", w.pitch, w.length().Round(time.Millisecond))
}

func lengthOfSamples(count int) time.Duration { return time.Duration(count) * time.Second / SampleRate }

// namedPipe is open both ways, so that it outlives any command at its other end.
func namedPipe(t testing.TB) *os.File {
	path := filepath.Join(TempDir(t), "pipe")
	Check(t, syscall.Mkfifo(path, 0o600))
	pipe, err := os.OpenFile(path, os.O_RDWR, 0)
	Check(t, err)
	t.Cleanup(func() { _ = pipe.Close() })
	return pipe
}

// Handset is a radio with built-in voice, and its user.
type Handset struct {
	*Radio
	*Mouth
	*Ear
	freezes *freezes
}

// StartHandset leaves the tones off.
func StartHandset(t testing.TB, s Setup) Handset {
	t.Helper()
	microphone, loudspeaker := namedPipe(t), namedPipe(t)
	s.Top += fmt.Sprintf("\naudio.capture_command = ['cat', %q]\naudio.playback_command = ['sh', '-c', 'exec cat > %s']\naudio.tones = false\n",
		microphone.Name(), loudspeaker.Name())
	h := Handset{StartRadio(t, s), &Mouth{}, &Ear{}, &freezes{}}
	go h.freezes.watch(t.Context().Done())
	go h.speakInto(microphone)
	go h.listenTo(loudspeaker)
	time.Sleep(200 * time.Millisecond) // for the commands to start, and the microphone's clock to be known
	return h
}

// AwaitWhole waits until all of a word has been heard, but for what the codec blurs at its edges and what a
// freeze of the machine has taken.
func (h Handset) AwaitWhole(said Word) {
	h.T.Helper()
	const blur = 8 * time.Millisecond
	Eventually(h.T, fmt.Sprint(h.Name, " to hear ", said), func() (bool, string) {
		var length time.Duration
		heard := h.words(said.pitch)
		for _, w := range heard {
			length += w.length()
		}
		return length >= said.length()-blur-h.freezes.costTo(said), fmt.Sprint(heard)
	})
}

// WantNever allows for the splatter at the edges of other words, which stays under a quarter of their amplitude.
func (h Handset) WantNever(forbidden ...Pitch) {
	h.T.Helper()
	for _, p := range forbidden {
		if heard := h.heard(p, 0.25); len(heard) > 0 {
			h.T.Errorf("%s heard %v", h.Name, heard)
		}
	}
}

// AwaitPitch waits for a fifth of a second of a pitch, from now on.
func (h Handset) AwaitPitch(p Pitch) Word {
	h.T.Helper()
	var last Word
	since := time.Now()
	Eventually(h.T, fmt.Sprint(h.Name, " to hear ", p, " Hz"), func() (bool, string) {
		heard := h.words(p)
		if len(heard) > 0 {
			last = heard[len(heard)-1]
		}
		const enough = 200 * time.Millisecond
		return last.length() > enough && last.To.Sub(since) > enough, fmt.Sprint(heard)
	})
	return last
}

// DelayOf is from the start of a word to when it was first heard.
func (h Handset) DelayOf(said Word) time.Duration {
	heard := h.words(said.pitch)
	i := slices.IndexFunc(heard, func(w Word) bool { return w.From.After(said.From) })
	if i < 0 {
		h.T.Fatalf("%s never heard %v", h.Name, said)
	}
	return heard[i].From.Sub(said.From)
}

// StartHandsets starts two handsets in a group of their own.
func StartHandsets(t testing.TB, top string) (talker, listener Handset) {
	address := NewGroup()
	return StartHandset(t, Setup{Name: "talker", Address: address, Top: top}), StartHandset(t, Setup{Name: "listener", Address: address, Top: top})
}

// SignalCommands signals the microphone and the speaker.
func (h Handset) SignalCommands(signal syscall.Signal) {
	for _, pid := range h.Commands() {
		Check(h.T, syscall.Kill(pid, signal))
	}
}

// Commands are the process IDs of a radio's microphone and speaker.
func (h Handset) Commands() (pids []int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", h.Cmd.Process.Pid))
	for _, list := range lists {
		for _, field := range strings.Fields(string(ReadFile(h.T, list))) {
			pid, err := strconv.Atoi(field)
			Check(h.T, err)
			pids = append(pids, pid)
		}
	}
	if len(pids) != 2 {
		h.T.Fatalf("%s has the children %v", h.Name, pids)
	}
	return pids
}

// LastOf is the last time that a pitch was heard.
func (h Handset) LastOf(p Pitch) Word {
	heard := h.words(p)
	if len(heard) == 0 {
		h.T.Fatalf("%s never heard %v Hz", h.Name, p)
	}
	return heard[len(heard)-1]
}
