package speaker

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/internal/voice"
	"fad/internal/voice/opus"
)

func TestOverlappingBurstsAreSummed(t *testing.T) {
	first := ended(talk(t, sine(300, 0.2, 200*ms)))
	second := moved(ended(talk(t, sine(700, 0.2, 200*ms))), 2, 150*ms)
	want := listen(t, New(), second)
	for i, sample := range listen(t, New(), first) {
		want[i] += sample
	}
	got := listen(t, New(), first, second)
	if correlation(got, want) < 0.9999 {
		t.Errorf("correlation with the sum is %.4f", correlation(got, want))
	}
}

func TestTalkersWhoWereHeldUpAreHeardInTurnButHelpDoesNotWait(t *testing.T) {
	packets := ended(talk(t, sine(300, 0.2, time.Second)))
	for isHelp, want := range map[bool]time.Duration{false: 2 * time.Second, true: time.Second} {
		s := New()
		for burst := range uint32(2) {
			if isHelp {
				s.Hush()
			}
			for _, p := range moved(packets, burst, time.Duration(burst)*time.Second-3*time.Second) {
				s.Add(p.at, p.Heard)
			}
		}
		if got := lengthOf(listen(t, s)); (got - want).Abs() > 40*ms {
			t.Errorf("with help %v, two seconds of voice took %v, want %v", isHelp, got, want)
		}
	}
}

func TestReusedDecoderKeepsNothingOfTheLastTalker(t *testing.T) {
	loud, quiet := ended(talk(t, sine(300, 0.5, 100*ms))), ended(talk(t, speech(100*ms)))
	want := listen(t, New(), quiet)
	s := New()
	for burst := range uint32(3 * maxBursts) {
		listen(t, s, moved(loud, burst+2, 0))
	}
	if !slices.Equal(listen(t, s, quiet), want) {
		t.Error("the burst sounds different after others")
	}
	owners := slices.DeleteFunc(slices.Clone(s.bursts), func(b *burst) bool { return b.decoder == nil })
	if len(owners) != 1 || len(s.bursts) > maxBursts {
		t.Errorf("%d decoders and %d bursts are kept", len(owners), len(s.bursts))
	}
}

func TestTooManyTalkersAreLimitedAndReported(t *testing.T) {
	packets := ended(talk(t, sine(300, 0.5, 200*ms)))
	var all []arrival
	for burst := range uint32(maxTalkers + 1) {
		all = append(all, moved(packets, burst, 0)...)
	}
	s := New()
	got := peak(listen(t, s, all))
	if math.Abs(got-ceiling) > 0.001 {
		t.Errorf("peak is %.3f, want the ceiling", got)
	}
	wantCounters(t, s, Counters{Decoded: 10 * maxTalkers, Bad: 10})
	if !strings.Contains(s.Problem(time.Second), "at once") {
		t.Errorf("problem is %q", s.Problem(time.Second))
	}
}

func TestOtherCodecsAreReportedAndNotPlayed(t *testing.T) {
	for name, c := range map[string]struct {
		payloadType uint8
		header      []byte
		size, step  int
	}{
		"AMR-WB 12.65, octet-aligned":       {96, []byte{0xf0, 0x14}, 34, 320},
		"AMR-WB 12.65, bandwidth-efficient": {96, []byte{0xf1}, 33, 320},
		"AMR-WB 23.85, bandwidth-efficient": {96, []byte{0xf4}, 61, 320},
		"AMR-WB with a mode request":        {96, []byte{0x20, 0x14}, 34, 320},
		"AMR 12.2":                          {97, []byte{0xf0, 0x3c}, 33, 160},
		"G.711":                             {0, nil, 160, 160},
		"encrypted with another key":        {96, nil, 70, 960},
	} {
		t.Run(name, func(t *testing.T) {
			random := rand.NewChaCha8([32]byte{})
			var packets []arrival
			for i := range 100 {
				payload := make([]byte, c.size)
				_, _ = random.Read(payload)
				copy(payload, c.header)
				heard := voice.Heard{Sequence: uint16(i), Timestamp: uint32(i * c.step), PayloadType: c.payloadType, Payload: payload}
				packets = append(packets, arrival{time.Duration(i) * 20 * ms, heard})
			}
			s := New()
			if peak(listen(t, s, packets)) > 0 {
				t.Error("it was played")
			}
			wantCounters(t, s, Counters{Bad: 100})
			if !strings.Contains(s.Problem(2*time.Second), "not Opus") || s.Problem(time.Minute) != "" {
				t.Errorf("problem is %q, and later %q", s.Problem(2*time.Second), s.Problem(time.Minute))
			}
		})
	}
}

func TestOggPagesAreNamed(t *testing.T) {
	s := New()
	s.Add(0, voice.Heard{PayloadType: 96, Payload: []byte("OggS\x00\x02 OpusHead")})
	if !strings.Contains(s.Problem(0), "Ogg pages") || s.Busy() {
		t.Errorf("the problem is %q, and busy is %v", s.Problem(0), s.Busy())
	}
}

func TestAddCopiesThePayload(t *testing.T) {
	packets := talk(t, sine(300, 0.3, 20*ms))
	want := listen(t, New(), packets)
	s := New()
	s.Add(0, packets[0].Heard)
	clear(packets[0].Payload)
	if !slices.Equal(listen(t, s), want) {
		t.Error("the sound changed with the caller's buffer")
	}
}

func TestToneHasItsStepsPitchAndSoftEdges(t *testing.T) {
	s := New()
	s.Tone(voice.Tone{Hertz: 500, Steps: []time.Duration{51 * ms, 30 * ms, 40 * ms}})
	got := listen(t, s)
	if lengthOf(got) != 130*ms || peak(excerpt(got, 56*ms, 81*ms)) > 0 || peak(excerpt(got, 90*ms, 120*ms)) < 0.19 {
		t.Errorf("the steps are wrong in %v of sound", lengthOf(got))
	}
	if correlation(excerpt(got, 10*ms, 30*ms), excerpt(got, 11*ms, 31*ms)) > -0.999 {
		t.Error("half a period is not 1 ms")
	}
	for name, edge := range map[string][]int16{"start": excerpt(got, 0, ms), "end": excerpt(got, 55*ms, 56*ms)} {
		if peak(edge) == 0 || peak(edge) > toneAmplitude/4 {
			t.Errorf("the millisecond at the %s peaks at %.3f", name, peak(edge))
		}
	}
}

func TestNewToneReplacesTheOld(t *testing.T) {
	s := New()
	s.Tone(voice.Tone{Hertz: 500, Steps: []time.Duration{time.Second}})
	s.Render(0, make([]int16, 1000))
	s.Tone(voice.Tone{Hertz: 900, Steps: []time.Duration{20 * ms}})
	got := lengthOf(listen(t, s))
	if got != 25*ms {
		t.Errorf("played %v more, want 25ms", got)
	}
}

func TestOnlyNewsWaitsForAnAlarm(t *testing.T) {
	for rank, want := range map[voice.ToneRank]time.Duration{voice.News: 225 * ms, voice.Immediate: 25 * ms, voice.Alarm: 25 * ms} {
		s := New()
		s.Tone(voice.Tone{Hertz: 1400, Steps: []time.Duration{150 * ms, 50 * ms}, Rank: voice.Alarm})
		s.Tone(voice.Tone{Hertz: 900, Steps: []time.Duration{20 * ms}, Rank: rank})
		if got := lengthOf(listen(t, s)); got < want || got >= want+10*ms {
			t.Errorf("an alarm and a cue of rank %d take %v, want %v", rank, got, want)
		}
	}
}

func TestVolume(t *testing.T) {
	for percent, want := range map[int]float64{0: 0, 50: 0.05, 100: 0.2, 150: 0.45, 200: ceiling} {
		s := New()
		s.SetVolume(percent)
		s.Tone(voice.Tone{Hertz: 500, Steps: []time.Duration{50 * ms}})
		got := peak(listen(t, s))
		if math.Abs(got-want) > 0.001 {
			t.Errorf("at %d%% the peak is %.3f, want %.3f", percent, got, want)
		}
	}
}

// FuzzBadPackets puts any bytes, with any numbers, among the packets of a good burst, which gets them to the decoder.
func FuzzBadPackets(f *testing.F) {
	good := talk(f, speech(400*ms))
	random := rand.NewChaCha8([32]byte{})
	for first := 0; first < 256; first += 3 {
		payload := make([]byte, 61)
		_, _ = random.Read(payload)
		payload[0] = byte(first)
		f.Add(payload, int16(0), int32(0), uint8(first))
	}
	f.Add([]byte{0x4b}, int16(math.MinInt16), int32(math.MaxInt32), uint8(2))
	f.Add(good[3].Payload, int16(math.MaxInt16), int32(math.MinInt32), uint8(7))
	f.Fuzz(func(t *testing.T, payload []byte, sequenceOff int16, timestampOff int32, choice uint8) {
		packets := slices.Clone(good)
		for _, i := range []int{int(choice % 8), 9, 14} {
			packets[i].Payload = payload
			packets[i].Sequence += uint16(sequenceOff)
			packets[i].Timestamp += uint32(timestampOff)
		}
		// The loss has a bad packet's FEC decoded too.
		packets = slices.Delete(packets, 13, 14)
		s := New()
		s.SetVolume(int(choice))
		got := listenInPieces(t, s, 100+int(choice), packets)
		if peak(got) > ceiling+0.001 || lengthOf(got) > 2*time.Second {
			t.Errorf("played %v with a peak of %.3f", lengthOf(got), peak(got))
		}

		before := s.Counters().Decoded
		listen(t, s, moved(good, 2, 0))
		if s.Counters().Decoded-before != uint64(len(good)) {
			t.Errorf("the next burst was not played whole: %+v", s.Counters())
		}
	})
}

func TestListeningAllocatesOnlyForThePayload(t *testing.T) {
	packets := talk(t, speech(2*time.Second))
	s, out := New(), make([]int16, opus.Frame)
	got := testing.AllocsPerRun(len(packets)-1, func() {
		s.Add(packets[0].at, packets[0].Heard)
		s.Render(packets[0].at, out)
		packets = packets[1:]
	})
	if got > 3 {
		t.Errorf("%v allocations for each packet", got)
	}
}
