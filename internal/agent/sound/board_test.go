//go:build !novoice

package sound

import (
	"cmp"
	"math"
	"math/bits"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"fad/config"
	"fad/hw/alsa"
	"fad/internal/voice"
	"fad/internal/voice/opus"
)

// board is a card with two streams, and the habits of a real driver or command.
type board struct {
	keeps        bool
	prepare      time.Duration // each start sleeps, as on the Codec Zero
	sharesAmp    bool          // a stop of either stream turns the amplifier off, as on the googlevoicehat
	zerosAtFirst time.Duration // after each start, as from an INMP441
	stall        time.Duration // two seconds into the press, with its samples lost
	rate, block  int           // in samples
	voice        func(at time.Duration) float64

	now     func() time.Duration
	lock    sync.Mutex
	isAmpOn bool
	heard   []time.Duration // when each sample of sound left the speaker
}

type stream struct {
	*board
	startedAt time.Duration
	moved     int64
}

func (b *board) openMicrophone(func()) (microphone, error)   { return &stream{board: b}, nil }
func (b *board) openLoudspeaker(func()) (loudspeaker, error) { return &stream{board: b}, nil }
func (b *board) keepsRunning(config.SoundDevice) bool        { return b.keeps }

func (b *board) switchAmp(isOn bool) error {
	b.lock.Lock()
	defer b.lock.Unlock()
	b.isAmpOn = isOn || !b.sharesAmp
	return nil
}

func (s *stream) start() error {
	time.Sleep(s.prepare)
	s.startedAt, s.moved = s.now(), 0
	return s.switchAmp(true)
}

func (s *stream) stop() error                     { return s.switchAmp(false) }
func (s *stream) check() error                    { return nil }
func (s *stream) close()                          {}
func (s *stream) isAlwaysOn() bool                { return false }
func (s *stream) hasPlayedOut(time.Duration) bool { return true }

func (s *stream) timeOf(sample int64) time.Duration {
	return s.startedAt + time.Duration(sample)*time.Second/time.Duration(cmp.Or(s.rate, voice.SampleRate))
}

func (s *stream) awaitRoom() ([]int16, error) {
	samples := make([]int16, cmp.Or(s.block, 240))
	s.moved += int64(len(samples))
	jitter := durationOf(len(samples)) / 50 * time.Duration(s.moved/int64(len(samples))%3)
	time.Sleep(s.timeOf(s.moved) + jitter - s.now())
	return samples, nil
}

func (s *stream) read(int) ([]int16, time.Duration, error) {
	if s.stall > 0 && s.now() > pressAt+2*time.Second {
		s.moved, s.stall = s.moved+int64(samplesIn(s.stall)), 0
	}
	samples, _ := s.awaitRoom()
	for i := range samples {
		at := s.timeOf(s.moved - int64(len(samples)-i))
		if at >= s.startedAt+s.zerosAtFirst {
			samples[i] = int16(min(max(s.voice(at), math.MinInt16), math.MaxInt16))
		}
	}
	return samples, 0, nil
}

func (s *stream) write(samples []int16) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	for _, sample := range samples {
		if sample != 0 && s.isAmpOn {
			s.heard = append(s.heard, s.now())
		}
	}
	return nil
}

const pressAt = 10*time.Second + 137*ms

func hum(at time.Duration) float64 { return 8000 * math.Sin(2*math.Pi*300*at.Seconds()) }

func bigEndianHum(at time.Duration) float64 {
	return float64(int16(bits.ReverseBytes16(uint16(int16(hum(at))))))
}

func humBetween(from, to time.Duration) func(time.Duration) float64 {
	return func(at time.Duration) float64 {
		if at < from || at >= to {
			return 0
		}
		return hum(at)
	}
}

// outcome is that of a press at pressAt, with a tone of 1 s that begins 200 ms before the release.
type outcome struct {
	sent, played, toneDelay time.Duration // of loud sound
	problems                string
	cues                    int
}

func (b *board) press(t *testing.T, length time.Duration) (o outcome) {
	synctest.Test(t, func(t *testing.T) {
		b.now = stopwatch()
		s := open(audio(named, named), b.now, b)
		defer func() { s.Close(); time.Sleep(5 * time.Second) }()
		toneAt := pressAt + length - 200*ms
		time.AfterFunc(pressAt, func() { s.StartRecording(pressAt) })
		time.AfterFunc(toneAt, func() { s.Tone(voice.Tone{Hertz: 1001, Steps: []time.Duration{time.Second}}) })
		time.AfterFunc(pressAt+length, func() { s.EndRecording(pressAt + length) })

		const rtpHeader = 12
		decoder, sound := opus.NewDecoder(), make([]float32, opus.Frame)
		for frame := (voice.Spoken{}); !frame.IsLast; {
			frame = <-s.Spoken
			if err := decoder.Decode(frame.RTP[rtpHeader:], sound); err != nil {
				t.Fatal(err)
			}
			for _, sample := range sound {
				if sample > 0.05 {
					o.sent += 20 * ms
					break
				}
			}
		}
		time.Sleep(3 * time.Second)
		o.problems, o.cues = strings.Join(s.Problems(), "\n"), len(s.Reports)
		for range o.cues {
			if r := <-s.Reports; !r.IsFlaw {
				t.Errorf("%+v would keep a press off the air", r)
			}
		}
		b.lock.Lock()
		defer b.lock.Unlock()
		o.played, o.toneDelay = durationOf(len(b.heard)), b.heard[0]-toneAt
	})
	return o
}

func TestABoardThatKeepsRunningLosesNothing(t *testing.T) {
	const length = 2 * time.Second
	for _, keeps := range []bool{true, false} {
		for name, b := range map[string]*board{
			"Codec Zero": {prepare: time.Second}, "googlevoicehat": {sharesAmp: true}, "INMP441": {zerosAtFirst: 85 * ms},
		} {
			b.keeps, b.voice = keeps, hum
			o := b.press(t, length)
			if isWhole := o.sent >= length && o.played > 950*ms && o.toneDelay < 20*ms; isWhole != keeps {
				t.Errorf("%s, with keep_running = %v: %+v", name, keeps, o)
			}
		}
	}
}

func TestKeepRunningIsOnlyForCards(t *testing.T) {
	card := config.SoundDevice{Card: alsa.Selector{ID: "NoSuchCard"}}
	for _, isOn := range []bool{true, false} {
		var d systemDevices
		d.cfg.KeepRunning.Present, d.cfg.KeepRunning.Value = true, isOn
		if d.keepsRunning(card) != isOn || d.keepsRunning(named) {
			t.Errorf("with %v: the card %v, and the command %v", isOn, d.keepsRunning(card), d.keepsRunning(named))
		}
	}
}

func TestAnyRateAndBlockGivesAllAndOnlyThePress(t *testing.T) {
	const length = 3 * time.Second
	outside := func(at time.Duration) float64 { return hum(at) - humBetween(pressAt-10*ms, pressAt+length+10*ms)(at) }
	for rate, named := range map[int]string{48000: "", 47700: "", 46000: "clock", 50000: "clock", 44100: "44.1 kHz", 96000: "stereo", 16000: "16 kHz"} {
		for _, block := range []int{480, min(32768, rate*7/10)} {
			b := func(sound func(time.Duration) float64) *board {
				return &board{keeps: true, rate: rate, block: block, voice: sound}
			}
			o := b(hum).press(t, length)
			isNamed := strings.Contains(o.problems, named) && (o.cues > 0) == (named != "") && (o.problems != "") == (named != "")
			if (o.sent-length).Abs() > 60*ms || !isNamed || strings.Contains(o.problems, "busy") {
				t.Errorf("%d a second in blocks of %d: %+v", rate, block, o)
			}
			if leaked := b(outside).press(t, length).sent; leaked > 0 {
				t.Errorf("%d a second in blocks of %d: %v from outside the press was sent", rate, block, leaked)
			}
		}
	}
}

func TestAUselessMicrophoneIsToldOnceAndANoiseGateIsNot(t *testing.T) {
	firstWord, lastWord := humBetween(pressAt+500*ms, pressAt+time.Second), humBetween(pressAt+4*time.Second, pressAt+4500*ms)
	for name, c := range map[string]struct {
		voice func(time.Duration) float64
		block int
		stall time.Duration
		want  string
	}{
		"zeros":                  {voice: humBetween(0, 0), want: "only zeros"},
		"zeros from mid-burst":   {voice: humBetween(0, pressAt+4*time.Second), want: "only zeros"},
		"a gate that stays shut": {voice: firstWord, want: "only zeros"},
		"stuck":                  {voice: func(time.Duration) float64 { return -1638 }, want: "hardly moves"},
		"clipping":               {voice: func(at time.Duration) float64 { return 20 * hum(at) }, want: "clips"},
		"big-endian":             {voice: bigEndianHum, want: "wrong order"},
		"a stall":                {voice: hum, stall: 600 * ms, want: "words were lost"},
		"huge blocks":            {voice: hum, block: 65536, want: "blocks"},
		"a noise gate":           {voice: func(at time.Duration) float64 { return firstWord(at) + lastWord(at) }},
	} {
		o := (&board{keeps: true, voice: c.voice, block: c.block, stall: c.stall}).press(t, 6*time.Second)
		if !strings.Contains(o.problems, c.want) || o.cues != min(len(c.want), 1) {
			t.Errorf("%s: %+v", name, o)
		}
	}
}
