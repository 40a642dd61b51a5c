package rig

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// A radio with built-in voice has cat for a microphone and a speaker. The test is at the other end of both pipes.
// Each word is a tone of a pitch of its own, so that a listener can tell which came, when, and how much of it.

type Pitch float64

var Pitches = []Pitch{500, 900, 1300, 1700, 2100, 2500}

const wordAmplitude = 0.3 * math.MaxInt16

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

// Mouth writes each 10 ms of sound just after it was spoken, as a card does.
type Mouth struct {
	lock sync.Mutex
	said []Word
}

func (m *Mouth) speakInto(pipe *os.File) {
	const period = SampleRate / 100
	began := time.Now()
	for spoken := 0; ; spoken += period {
		time.Sleep(time.Until(began.Add(lengthOfSamples(spoken + period))))
		var raw []byte
		m.lock.Lock()
		for n := spoken; n < spoken+period; n++ {
			raw = binary.LittleEndian.AppendUint16(raw, uint16(m.sampleAt(began.Add(lengthOfSamples(n)))))
		}
		m.lock.Unlock()
		if _, err := pipe.Write(raw); err != nil {
			return
		}
	}
}

func (m *Mouth) sampleAt(at time.Time) int16 {
	for _, w := range slices.Backward(m.said) {
		if at.Before(w.From) {
			continue
		}
		if at.Before(w.To) {
			return int16(wordAmplitude * math.Sin(2*math.Pi*float64(w.pitch)*at.Sub(w.From).Seconds()))
		}
		break
	}
	return 0
}

// Begin starts a word now, in place of any other.
func (m *Mouth) Begin(p Pitch, length time.Duration) Word {
	m.lock.Lock()
	defer m.lock.Unlock()
	now := time.Now()
	w := Word{p, now, now.Add(length)}
	m.said = append(m.said, w)
	return w
}

// Say returns at the word's end.
func (m *Mouth) Say(p Pitch, length time.Duration) Word {
	w := m.Begin(p, length)
	time.Sleep(time.Until(w.To))
	return w
}

// Ear is a player with no buffer of its own: it plays what comes at once, or else after what it already has.
type Ear struct {
	lock    sync.Mutex
	samples []int16
	times   []time.Time // of each millisecond of the samples
}

const samplesPerMillisecond = SampleRate / 1000

func (e *Ear) listenTo(pipe *os.File) {
	var playhead time.Time
	raw := make([]byte, 1<<16)
	for {
		size, err := pipe.Read(raw) // fad's writes are short enough to stay whole
		if err != nil {
			return
		}
		if now := time.Now(); now.After(playhead) {
			playhead = now
		}
		e.lock.Lock()
		for sample := range slices.Chunk(raw[:size], 2) {
			if len(e.samples)%samplesPerMillisecond == 0 {
				e.times = append(e.times, playhead)
				playhead = playhead.Add(time.Millisecond)
			}
			e.samples = append(e.samples, int16(binary.LittleEndian.Uint16(sample)))
		}
		e.lock.Unlock()
	}
}

// heard lists the stretches in which a pitch has at least this share of a word's amplitude.
func (e *Ear) heard(p Pitch, share float64) (words []Word) {
	const windowMs, window = 10, 10 * samplesPerMillisecond
	var turns [window]complex128
	for i := range turns {
		turns[i] = cmplx.Rect(1, 2*math.Pi*float64(p)*float64(i)/SampleRate)
	}
	e.lock.Lock()
	samples, times := e.samples, e.times
	e.lock.Unlock()

	isInWord := false
	for ms := 0; ms+windowMs < len(times); ms++ {
		var sum complex128
		for i, sample := range samples[ms*samplesPerMillisecond:][:window] {
			sum += turns[i] * complex(float64(sample), 0)
		}
		isLoud := 2*cmplx.Abs(sum)/window > share*wordAmplitude
		middle := times[ms+windowMs/2]
		if isLoud && !isInWord {
			words = append(words, Word{pitch: p, From: middle})
		}
		if isLoud {
			words[len(words)-1].To = middle.Add(time.Millisecond)
		}
		isInWord = isLoud
	}
	return words
}

// words are those at half their amplitude or more, which is where the window is half over a word's edge.
func (e *Ear) words(p Pitch) []Word { return e.heard(p, 0.5) }

// Handset is a radio with built-in voice, and its user.
type Handset struct {
	*Radio
	*Mouth
	*Ear
}

// StartHandset leaves the tones off.
func StartHandset(t testing.TB, s Setup) Handset {
	t.Helper()
	microphone, loudspeaker := namedPipe(t), namedPipe(t)
	s.Top += fmt.Sprintf("\naudio.capture_command = ['cat', %q]\naudio.playback_command = ['sh', '-c', 'exec cat > %s']\naudio.tones = false\n",
		microphone.Name(), loudspeaker.Name())
	h := Handset{StartRadio(t, s), &Mouth{}, &Ear{}}
	go h.speakInto(microphone)
	go h.listenTo(loudspeaker)
	time.Sleep(200 * time.Millisecond) // for the commands to start, and the microphone's clock to be known
	return h
}

// AwaitWhole waits until all of a word has been heard, but for what the codec blurs at its edges.
func (h Handset) AwaitWhole(said Word) {
	h.T.Helper()
	const blur = 8 * time.Millisecond
	Eventually(h.T, fmt.Sprint(h.Name, " to hear ", said), func() (bool, string) {
		var length time.Duration
		heard := h.words(said.pitch)
		for _, w := range heard {
			length += w.length()
		}
		return length >= said.length()-blur, fmt.Sprint(heard)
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

const (
	ShortWord  = 100 * time.Millisecond
	AllTheTime = time.Hour
	// Edge is the room between a forbidden word and the button. fad cannot know how long a command takes to deliver.
	Edge = 10 * time.Millisecond
)

func StartHandsets(t testing.TB, top string) (talker, listener Handset) {
	address := NewGroup()
	return StartHandset(t, Setup{Name: "talker", Address: address, Top: top}), StartHandset(t, Setup{Name: "listener", Address: address, Top: top})
}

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
			var pid int
			_, err := fmt.Sscan(field, &pid)
			Check(h.T, err)
			pids = append(pids, pid)
		}
	}
	if len(pids) != 2 {
		h.T.Fatalf("%s has the children %v", h.Name, pids)
	}
	return pids
}

const SampleRate = 48000
