// Package speaker turns talkers' packets and the radio's tones into one stream of sound.
// It has no I/O, clock or goroutine.
package speaker

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"fad/internal/voice"
	"fad/internal/voice/opus"
)

const (
	maxTalkers = 8 // at once. Each needs a decoder
	// Finished bursts are remembered too, so that a straggler is not taken for a new burst.
	maxBursts = 2 * maxTalkers

	lastStaticPayloadType = 34 // RFC 3551 section 6
	problemLasts          = 10 * time.Second
)

// Counters count packets.
type Counters struct {
	Decoded   uint64
	Recovered uint64 // missing, and made good from a copy or from the next packet's FEC
	Concealed uint64 // missing, and guessed or left silent
	Late      uint64 // came after their turn. They are still played, unless later sound has been
	Bad       uint64 // not Opus, or there was no room for them
}

// Speaker is not safe for concurrent use.
type Speaker struct {
	bursts   []*burst // the one heard last is last
	jitter   jitter
	tone     oscillator
	narrator narrator
	limiter  limiter
	mix      [opus.Frame / 2]float32
	counters Counters

	problem      string
	problemUntil time.Duration
}

// New returns a silent speaker at a volume of 100 percent.
func New() *Speaker {
	s := &Speaker{}
	s.SetVolume(100)
	return s
}

// Add takes a packet that arrived at now, or the end of a burst. It copies the payload.
func (s *Speaker) Add(now time.Duration, heard voice.Heard) {
	b := s.burst(heard.Burst)
	switch {
	case heard.IsOver:
		b.isOver = true
	case len(heard.Payload) == 0: // a keep-alive
	case heard.PayloadType <= lastStaticPayloadType:
		s.counters.Bad++
		// An Opus sender may mix in comfort noise, which has a static type.
		if !b.evidence.isOpus() {
			s.reportNotOpus(now, heard.PayloadType)
		}
	case bytes.HasPrefix(heard.Payload, []byte("OggS")): // which no Opus packet can begin with
		s.counters.Bad++
		s.report(now, "a talker's voice comes in Ogg pages and is not played: make that radio put bare Opus packets into RTP")
	case !s.findDecoder(b):
		s.counters.Bad++
		s.report(now, fmt.Sprintf("more than %d radios talk at once, and the others are not played", maxTalkers))
	default:
		b.add(now, heard)
		if b.evidence.isOtherCodec() {
			s.reportNotOpus(now, heard.PayloadType)
		}
	}
}

// Tone plays a cue over the voices, in place of any cue that still sounds. News waits for an alarm.
func (s *Speaker) Tone(tone voice.Tone) { s.tone.play(tone) }

// SetVolume sets the volume of voices and tones, as voice.Levels defines it.
func (s *Speaker) SetVolume(percent int) {
	share := float32(min(max(percent, voice.MinVolume), voice.MaxVolume)) / 100
	s.limiter.amplitude = share * share
}

// Busy reports whether there is more to render.
func (s *Speaker) Busy() bool { return s.isSounding() || len(s.narrator.hushed) > 0 }

func (s *Speaker) isSounding() bool {
	return s.tone.isBusy() || s.narrator.isBusy() || slices.ContainsFunc(s.bursts, (*burst).isBusy)
}

// Render fills out with the next sound. now is the time of the call, on Add's clock, not when the sound will be heard.
func (s *Speaker) Render(now time.Duration, out []int16) {
	for piece := range slices.Chunk(out, len(s.mix)) {
		mix := s.mix[:len(piece)]
		clear(mix)
		s.addVoices(mix, now)
		s.beepHushed()
		s.narrator.addTo(mix, s.tone.isBusy())
		s.tone.addTo(mix)
		s.limiter.convert(mix, piece)
	}
	if !s.Busy() {
		s.limiter.peak = 0
	}
}

// addVoices keeps talkers who spoke in turn from sounding at once, after the speaker has been held up.
func (s *Speaker) addVoices(mix []float32, now time.Duration) {
	mustWait := false
	for _, b := range s.bursts {
		if !mustWait || b.isPlaying {
			b.addTo(mix, now)
		}
		holdsUpTheNext := b.isOver && !b.givesWay && b.isFarBehind(now)
		mustWait = mustWait || holdsUpTheNext
	}
}

// Counters returns the counts since New.
func (s *Speaker) Counters() Counters { return s.counters }

// Problem says why a talker was not played in the last 10 s, or is empty.
func (s *Speaker) Problem(now time.Duration) string {
	if now >= s.problemUntil {
		return ""
	}
	return s.problem
}

func (s *Speaker) report(now time.Duration, problem string) {
	s.problem, s.problemUntil = problem, now+problemLasts
}

func (s *Speaker) reportNotOpus(now time.Duration, payloadType uint8) {
	s.report(now, fmt.Sprintf("a talker's voice (RTP payload type %d) is not Opus and is not played: "+
		"make that radio send Opus, or use [media] with a player for its codec", payloadType))
}

// burst finds or makes the burst, and moves it to the end of the list.
func (s *Speaker) burst(id uint32) *burst {
	var b *burst
	i := slices.IndexFunc(s.bursts, func(b *burst) bool { return b.id == id })
	if i >= 0 {
		b = s.bursts[i]
		s.bursts = slices.Delete(s.bursts, i, i+1)
	} else {
		b = &burst{id: id, jitter: &s.jitter, counters: &s.counters}
	}
	if len(s.bursts) == maxBursts {
		oldest := slices.IndexFunc(s.bursts, func(b *burst) bool { return b.decoder == nil })
		s.bursts = slices.Delete(s.bursts, oldest, oldest+1)
	}
	s.bursts = append(s.bursts, b)
	return b
}

// findDecoder makes a new decoder only if all others are in use, since each takes about 400 kB.
func (s *Speaker) findDecoder(b *burst) bool {
	if b.decoder != nil {
		return true
	}
	inUse := 0
	for _, other := range s.bursts {
		switch {
		case other.decoder == nil:
		case other.isBusy():
			inUse++
		default:
			b.decoder, other.decoder = other.decoder, nil
			b.decoder.Reset()
			other.isPlaying, other.sound = false, nil
			return true
		}
	}
	if inUse == maxTalkers {
		return false
	}
	b.decoder = &decoder{Decoder: opus.NewDecoder()}
	return true
}
