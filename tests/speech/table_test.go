package speech

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"fad/internal/voice"
	"fad/internal/voice/opus"
	"fad/internal/voice/recorder"
)

// row is one case, and its target if it has one.
type row struct {
	name       string
	air        air
	relays     int // in a chain between the talker and the listener
	isKeyed    bool
	settings   func(*recorder.Settings)
	microphone func(said sound, random *rand.Rand) sound // what it makes of the speech

	leastScore   float64
	longestDelay time.Duration
	mostFrames   float64 // on the air, for each that is spoken
	setsLevel    bool    // to between -28 and -14 dBFS
}

var (
	randomLoss = air{loss: 0.4}
	shortFades = air{loss: 0.25, fade: 60 * ms}
)

var table = []row{
	{name: "clean", leastScore: 0.95, longestDelay: 60 * ms},
	{name: "loss=40%", air: randomLoss, leastScore: 0.93, longestDelay: 200 * ms},
	{name: "loss=25%,fades=60ms", air: shortFades, leastScore: 0.91, longestDelay: 260 * ms},
	{name: "loss=5%", air: air{loss: 0.05}},
	{name: "loss=12%", air: air{loss: 0.12}},
	{name: "loss=60%", air: air{loss: 0.6}},
	{name: "loss=10%,fades=60ms", air: air{loss: 0.1, fade: 60 * ms}},
	{name: "loss=25%,fades=150ms", air: air{loss: 0.25, fade: 150 * ms}},
	{name: "loss=40%,bitrate=12000", air: randomLoss, settings: func(s *recorder.Settings) { s.Bitrate = 12000 }},
	{name: "hops=5", relays: 4, leastScore: 0.93, longestDelay: 150 * ms, mostFrames: 6.5},
	{name: "hops=5,keyed,loss=10%", relays: 4, isKeyed: true, air: air{loss: 0.1}, leastScore: 0.90, mostFrames: 11},
	{name: "frame=40ms", settings: frameOf(40 * ms), leastScore: 0.93},
	{name: "frame=60ms", settings: frameOf(60 * ms), leastScore: 0.93},
	{name: "frame=40ms,loss=40%", air: randomLoss, settings: frameOf(40 * ms)},
	{name: "frame=60ms,loss=40%", air: randomLoss, settings: frameOf(60 * ms)},
	{name: "auto_gain,-30dB,offset", settings: autoGain, microphone: amplified(-30, -0.05), leastScore: 0.93, setsLevel: true},
	{name: "auto_gain,+12dB", settings: autoGain, microphone: amplified(12, 0), leastScore: 0.93, setsLevel: true},
	{name: "rumble", microphone: withRumble},
	{name: "noise_suppression,rumble", settings: noiseSuppression, microphone: withRumble},
	{name: "noise_suppression,clean", settings: noiseSuppression, leastScore: 0.94},
}

func frameOf(length time.Duration) func(*recorder.Settings) {
	return func(s *recorder.Settings) { s.Frame = length }
}

func autoGain(s *recorder.Settings)         { s.AutoGain = true }
func noiseSuppression(s *recorder.Settings) { s.NoiseSuppression = true }

// amplified has its offset as a share of full scale.
func amplified(dB, offset float64) func(sound, *rand.Rand) sound {
	return func(said sound, _ *rand.Rand) (captured sound) {
		for _, sample := range said {
			captured = append(captured, sample*math.Pow(10, dB/20)+offset)
		}
		return captured
	}
}

// withRumble adds noise as loud as the speech, which falls by 6 dB an octave from 400 Hz.
func withRumble(said sound, random *rand.Rand) sound {
	kept := math.Exp(-2 * math.Pi * 400 / voice.SampleRate)
	captured, noise := make(sound, len(said)), 0.0
	scale := said.rms() * math.Sqrt(1-kept*kept)
	for i, sample := range said {
		noise = kept*noise + scale*random.NormFloat64()
		captured[i] = sample + noise
	}
	return captured
}

type figures struct{ score, delayMs, octets, frames, levelDB float64 }

// breath is from the press to the first word, so that the delay is the voice's own and not the wait for the floor.
const breath = 300 * ms

// measure scores one burst, after another in which to learn. The seed also chooses who speaks in which.
func (c row) measure(t testing.TB, seed uint64) figures {
	e, voices := newExchange(t, c, seed), [2]string{"man", "woman"}
	var said, heard sound
	for burst := range uint64(2) {
		said = append(make(sound, opus.Samples(breath)), recording(t, voices[(seed+burst)%2])...)
		captured := said
		if c.microphone != nil {
			captured = c.microphone(said, e.random)
		}
		heard = e.say(captured)
	}
	// The score moves by 0.01 with where the delay falls between two that are tried, so the seeds try two places.
	const halfStep = delayStep * time.Second / analysisRate / 2
	heard = append(make(sound, opus.Samples(time.Duration(seed/2%2)*halfStep)), heard...)
	score, delay := estoi(said, heard)
	return figures{score, float64(delay) / float64(ms), e.octetsPerPacket(), e.framesPerPacket(), 20 * math.Log10(heard[:len(said)].rms())}
}

func mean(runs []figures) (m figures) {
	count := float64(len(runs))
	for _, f := range runs {
		m = figures{
			m.score + f.score/count, m.delayMs + f.delayMs/count, m.octets + f.octets/count, m.frames + f.frames/count, m.levelDB + f.levelDB/count,
		}
	}
	return m
}

func BenchmarkUnderstood(b *testing.B) {
	for _, c := range table {
		b.Run(c.name, func(b *testing.B) {
			var runs []figures
			worst := figures{score: 1}
			for b.Loop() {
				f := c.measure(b, uint64(len(runs)))
				runs, worst.score, worst.delayMs = append(runs, f), min(worst.score, f.score), max(worst.delayMs, f.delayMs)
			}
			m := mean(runs)
			for unit, value := range map[string]float64{
				"ESTOI": m.score, "ESTOI-worst": worst.score, "ms-delay": m.delayMs, "ms-delay-worst": worst.delayMs,
				"octets/packet": m.octets, "frames/packet": m.frames, "dBFS": m.levelDB, "ns/op": 0,
			} {
				b.ReportMetric(value, unit)
			}
		})
	}
}

func TestTargets(t *testing.T) {
	for _, c := range table {
		if c.leastScore == 0 {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			m := mean([]figures{c.measure(t, 0), c.measure(t, 1), c.measure(t, 2), c.measure(t, 3)})
			isLate := c.longestDelay > 0 && m.delayMs > float64(c.longestDelay/ms)
			hasWrongLevel := c.setsLevel && (m.levelDB < -28 || m.levelDB > -14)
			isCostly := c.mostFrames > 0 && m.frames > c.mostFrames
			if m.score < c.leastScore || isLate || isCostly || hasWrongLevel {
				t.Errorf("got %+v, want %.2f within %v", m, c.leastScore, c.longestDelay)
			}
		})
	}
}
