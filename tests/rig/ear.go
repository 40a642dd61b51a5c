package rig

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"sync"
	"time"
)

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
