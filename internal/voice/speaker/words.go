package speaker

import (
	"slices"
	"time"

	"fad/internal/voice"
)

const (
	wordsAmplitude = 0.5
	// Under a talker, words are 12 dB softer, and stay so through the talker's short pauses.
	softened      = 0.25
	softenedFor   = voice.SampleRate / 4
	talkerLevel   = 0.01
	softeningStep = 1.0 / toneEdge

	cuePause = 400 * time.Millisecond
)

// narrator says prompts one after the other.
type narrator struct {
	waiting   []voice.Words // the first is being said
	said      int64         // of that, in samples of the speaker
	hushed    []voice.Words // their beeps are still to come
	level     float32       // from 0 to 1; it moves slowly, since a sudden change clicks
	staysSoft int           // samples
}

// Say queues a prompt. It waits for earlier ones and for beeps, and no voice ever waits for it.
// One without samples is beeped at once.
func (s *Speaker) Say(words voice.Words) {
	n := &s.narrator
	isOutdated := func(w voice.Words) bool { return w.Topic == words.Topic }
	if len(n.waiting) > 0 && isOutdated(n.waiting[0]) {
		n.said, n.level = 0, 0
	}
	n.waiting, n.hushed = slices.DeleteFunc(n.waiting, isOutdated), slices.DeleteFunc(n.hushed, isOutdated)
	switch {
	case len(words.Samples) > 0:
		n.waiting = append(n.waiting, words)
	case len(words.Beeps.Steps) > 0:
		s.Tone(words.Beeps)
	}
}

// Hush makes way for a call for help. All prompts end at once, and their beeps tell the news when nothing else sounds.
func (s *Speaker) Hush() {
	for _, b := range s.bursts {
		b.givesWay = true
	}
	hushed := s.narrator.hushed
	for _, words := range s.narrator.waiting {
		hushed = append(hushed, voice.Words{Topic: words.Topic, Beeps: words.Beeps})
	}
	s.narrator = narrator{hushed: hushed}
}

// beepHushed leaves a pause before each cue, since they are told apart by their rhythm.
func (s *Speaker) beepHushed() {
	n := &s.narrator
	if len(n.hushed) == 0 || s.isSounding() {
		return
	}
	beeps := n.hushed[0].Beeps
	n.hushed = slices.Delete(n.hushed, 0, 1)
	if len(beeps.Steps) > 0 {
		beeps.Steps = slices.Concat([]time.Duration{0, cuePause}, beeps.Steps)
		s.Tone(beeps)
	}
}

func (n *narrator) isBusy() bool { return len(n.waiting) > 0 }

// addTo takes a mix that has the talkers' voices alone.
func (n *narrator) addTo(mix []float32, hasBeeps bool) {
	for i := 0; i < len(mix) && n.isBusy(); i++ {
		if hasBeeps && n.said == 0 {
			return
		}
		n.followTalker(mix[i])
		words := n.waiting[0]
		place := n.said * int64(words.Rate)
		at := int(place / voice.SampleRate)
		if at >= len(words.Samples) {
			n.waiting, n.said = slices.Delete(n.waiting, 0, 1), 0
			continue
		}
		mix[i] += interpolate(words.Samples, at, float32(place%voice.SampleRate)/voice.SampleRate) * n.level * wordsAmplitude
		n.said++
	}
}

func (n *narrator) followTalker(sample float32) {
	n.staysSoft = max(n.staysSoft-1, 0)
	if sample > talkerLevel {
		n.staysSoft = softenedFor
	}
	if n.staysSoft > 0 && n.level >= softened {
		n.level = max(n.level-softeningStep, softened)
	} else {
		n.level = min(n.level+softeningStep, 1)
	}
}

// interpolate gives the sound at a fraction of the way from one sample to the next, on a Catmull-Rom curve.
func interpolate(samples []float32, at int, fraction float32) float32 {
	sample := func(i int) float32 { return samples[min(max(i, 0), len(samples)-1)] }
	a, b, c, d := sample(at-1), sample(at), sample(at+1), sample(at+2)
	return b + fraction*(c-a+fraction*(2*a-5*b+4*c-d+fraction*(3*(b-c)+d-a)))/2
}
