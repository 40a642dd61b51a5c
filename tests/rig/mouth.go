package rig

import (
	"encoding/binary"
	"math"
	"os"
	"slices"
	"sync"
	"time"
)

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
