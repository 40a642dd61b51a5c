package recorder

import (
	"math"
	"slices"
	"testing"
	"time"

	"fad/internal/voice"
	"fad/internal/voice/opus"
)

func constant(level float64) sound { return func(time.Duration) float64 { return level } }

// press records for that long, and returns what a listener hears.
func (m *microphone) press(t *testing.T, length time.Duration) []float32 {
	m.frames = nil
	m.Start(m.now)
	m.End(m.now + length)
	m.runTo(m.now + length)
	return decode(t, m.frames)
}

// level is in dB below full scale.
func level(samples []float32, from, to time.Duration) float64 {
	part := samples[opus.Samples(from):opus.Samples(to)]
	return 10 * math.Log10(float64(dot(part, part))/float64(len(part)))
}

// eachSetting has each length of frame, with all filters and with none.
func eachSetting(check func(Settings)) {
	for _, frame := range []time.Duration{20 * ms, 40 * ms, 60 * ms} {
		check(Settings{Frame: frame})
		check(Settings{Frame: frame, AutoGain: true, NoiseSuppression: true})
	}
}

func TestAnOffsetMakesNoThump(t *testing.T) {
	for name, s := range map[string]sound{"at once": constant(-0.05), "after zeros": during(0, 85*ms, quiet, constant(-0.05))} {
		m := newMicrophone(s)
		m.SetGain(30)
		got := peak(m.press(t, 205*ms))
		if got > 0.001 {
			t.Errorf("%s: a peak of %v", name, got)
		}
	}
}

func TestNoFilterCarriesSoundIntoAnotherPress(t *testing.T) {
	for name, end := range map[string]func(*microphone){
		"release":      func(m *microphone) { m.End(m.now) },
		"late release": func(m *microphone) { m.End(m.now - 30*ms) },
		"discard":      (*microphone).Discard,
	} {
		eachSetting(func(settings Settings) {
			m := newMicrophoneWith(settings, during(100*ms, 250*ms, tone(300, 0.8), quiet))
			m.Start(0)
			m.runTo(245 * ms)
			end(m)
			m.runTo(250 * ms)
			got := peak(m.press(t, 100*ms))
			if got > 0.0002 {
				t.Errorf("%s, %+v: a peak of %v leaked in", name, settings, got)
			}
		})
	}
}

func TestALateEndEmptiesTheFilters(t *testing.T) {
	eachSetting(func(settings Settings) {
		const end = 112 * ms
		m := newMicrophoneWith(settings, during(0, end, quiet, tone(300, 0.8)))
		m.Start(0)
		m.runTo(125 * ms)
		m.End(end)
		m.runTo(200 * ms)
		kept := slices.DeleteFunc(m.frames, func(frame voice.Spoken) bool { return frame.To > end })
		got := peak(decode(t, kept))
		if got > 0.0002 {
			t.Errorf("%+v: a peak of %v leaked in", settings, got)
		}
	})
}

func TestFramesOfEachLengthCarryTheLastSound(t *testing.T) {
	eachSetting(func(settings Settings) {
		for end := 240 * ms; end < 300*ms; end += 5 * ms {
			m := newMicrophoneWith(settings, during(100*ms, end, tone(1000, 0.4), noise(0.001, 0)))
			heard := m.press(t, end)[m.framer.conditioner.delay():]
			wantRecording(t, m.frames, 0, end)
			length, last := lengthOf(t, m.frames[0]), int(opus.Samples(end))
			if opus.Duration(length) != settings.Frame || len(heard) < last || peak(heard[last-96:last]) < 0.1 {
				t.Fatalf("%+v: with packets of %d samples, the sound before %v is missing", settings, length, end)
			}
		}
	})
}

func TestAutoGainLevelsSpeechAndHoldsStillBetweenWords(t *testing.T) {
	for _, loudness := range []float64{0.002, 0.06, 0.4} {
		m := newMicrophoneWith(Settings{AutoGain: true}, sum(constant(-0.05), sum(syllables(loudness), noise(loudness/30, 0))))
		m.press(t, 4*time.Second)
		m.sound = during(0, 5*time.Second, m.sound, sum(constant(-0.05), noise(loudness/30, 0)))
		heard := m.press(t, 5*time.Second)
		firstWord := level(heard, 0, 200*ms)
		if firstWord < -22 || firstWord > -12 {
			t.Errorf("at %v, the next press starts at %.0f dB", loudness, firstWord)
		}
		swell := level(heard, 4*time.Second, 5*time.Second) - level(heard, 700*ms, 1700*ms)
		if math.Abs(swell) > 1 {
			t.Errorf("at %v, the noise changes by %.1f dB in a pause", loudness, swell)
		}
	}
}

func TestAutoGainLeavesNoiseAlone(t *testing.T) {
	for _, depth := range []float64{0, 0.995} {
		plain := newMicrophone(noise(0.003, depth)).press(t, 5*time.Second)
		heard := newMicrophoneWith(Settings{AutoGain: true}, noise(0.003, depth)).press(t, 5*time.Second)
		gain := level(heard, 4*time.Second, 5*time.Second) - level(plain, 4*time.Second, 5*time.Second)
		if gain > 1 {
			t.Errorf("noise of depth %v is raised by %.1f dB", depth, gain)
		}
	}
}

func TestNoiseIsSuppressedAndSpeechIsNot(t *testing.T) {
	record := func(isOn bool) (word, pause float64) {
		heard := newMicrophoneWith(Settings{NoiseSuppression: isOn}, sum(syllables(0.1), noise(0.05, 0.97))).press(t, 3*time.Second)
		return level(heard, 2030*ms, 2190*ms), level(heard, 2700*ms, 2990*ms)
	}
	word, pause := record(true)
	plainWord, plainPause := record(false)
	if plainWord-word > 2 || plainPause-pause < 12 {
		t.Errorf("a word is %.1f dB softer, and a pause %.1f dB", plainWord-word, plainPause-pause)
	}
}
