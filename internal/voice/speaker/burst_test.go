package speaker

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/thesyncim/gopus"

	"fad/internal/voice"
	"fad/internal/voice/opus"
)

func wantCounters(t *testing.T, s *Speaker, want Counters) {
	t.Helper()
	if s.Counters() != want {
		t.Errorf("counters are %+v, want %+v", s.Counters(), want)
	}
}

// afterLoss is a speaker that waits for repair from the first packet on.
func afterLoss() *Speaker {
	s := New()
	s.jitter.lossyFor = time.Hour
	return s
}

func TestCleanBurstIsPlayedWholeAfterTheAllowance(t *testing.T) {
	packets := talk(t, speech(600*ms))
	want := make([]int16, opus.Samples(10*ms))
	decoder, frame := opus.NewDecoder(), make([]float32, opus.Frame)
	for _, p := range packets {
		err := decoder.Decode(p.Payload, frame)
		if err != nil {
			t.Fatal(err)
		}
		for _, sample := range frame {
			want = append(want, int16(sample*32767))
		}
	}
	s := New()
	got := listen(t, s, ended(packets))
	if !slices.Equal(got, want) {
		t.Errorf("played %v with correlation %.3f, want the plain decode in %v", lengthOf(got), correlation(got, want), lengthOf(want))
	}
	wantCounters(t, s, Counters{Decoded: 30})
}

func correlationAtLoss(t testing.TB, packets []arrival, share float64, piece int) float64 {
	const runs = 10
	clean := listenInPieces(t, afterLoss(), piece, packets)
	sum := 0.0
	for seed := range uint64(runs) {
		sum += correlation(clean, listenInPieces(t, afterLoss(), piece, lossy(packets, share, seed)))
	}
	return sum / runs
}

func TestFECMakesUpForLoss(t *testing.T) {
	packets := talk(t, speech(4*time.Second))
	for _, piece := range []int{240, 256, 480, 512} {
		got := correlationAtLoss(t, packets, 0.2, piece)
		if got < 0.9 {
			t.Errorf("in pieces of %d, correlation at 20%% loss is %.3f, want 0.9", piece, got)
		}
	}
}

func TestLossKeepsTheTime(t *testing.T) {
	packets := ended(talk(t, speech(600*ms)))
	clean := listen(t, afterLoss(), packets)
	const loud = 15 // a packet with FEC
	for lost := 1; lost <= 8; lost++ {
		s := afterLoss()
		got := listen(t, s, packets[:loud-lost], packets[loud:])
		if len(got) != len(clean) {
			t.Errorf("with %d lost, played %v, want %v", lost, lengthOf(got), lengthOf(clean))
		}
		wantCounters(t, s, Counters{Decoded: uint64(30 - lost), Recovered: 1, Concealed: uint64(lost - 1)})
	}
}

func TestReorderedAndRepeatedPacketsChangeNothing(t *testing.T) {
	packets := ended(talk(t, speech(600*ms)))
	clean := listen(t, afterLoss(), packets)
	packets[10].at = packets[11].at + ms
	got := listen(t, afterLoss(), packets, moved(packets, 1, 2*ms), moved(packets[:20], 1, 100*ms))
	if !slices.Equal(got, clean) {
		t.Errorf("correlation is %.3f, want the same sound", correlation(got, clean))
	}
}

func TestStallLosesNoWordsAndIsMadeUpInPauses(t *testing.T) {
	packets := ended(talk(t, speech(6*time.Second)))
	clean := listen(t, New(), packets)
	for _, stall := range []time.Duration{40 * ms, 90 * ms, 500 * ms} {
		stalled := slices.Clone(packets)
		for i := 15; i < len(stalled); i++ {
			stalled[i].at = max(stalled[i].at, packets[15].at+stall)
		}
		s := New()
		got := listen(t, s, stalled)
		wantCounters(t, s, Counters{Decoded: 300, Late: 1})
		if energy(got) < 0.98*energy(clean) {
			t.Errorf("after a stall of %v, %.2f of the speech was played", stall, energy(got)/energy(clean))
		}
		if lengthOf(got) > lengthOf(clean)+toleratedDelay {
			t.Errorf("after a stall of %v, the burst ends %v late", stall, lengthOf(got)-lengthOf(clean))
		}
		next := listen(t, s, moved(packets, 2, 0))
		if len(next) != len(clean) {
			t.Errorf("after a stall of %v, the next burst ends %v late", stall, lengthOf(next)-lengthOf(clean))
		}
	}
}

func TestAllowanceFollowsTheLink(t *testing.T) {
	packets := talk(t, speech(3*time.Second))
	random := rand.New(rand.NewPCG(1, 0))
	uneven := func(burst uint32) []arrival {
		arrivals := moved(packets, burst, 0)
		for i := range arrivals[1:] {
			arrivals[i+1].at += time.Duration(random.IntN(80)) * ms
		}
		return arrivals
	}
	s := New()
	listen(t, s, uneven(1))
	first := s.Counters()
	if first.Late == 0 {
		t.Fatal("the link is too even to show anything")
	}
	listen(t, s, uneven(2))
	first.Decoded += 150
	wantCounters(t, s, first)

	listen(t, s, moved(packets, 3, 0))
	got := lengthOf(listen(t, s, ended(moved(packets, 4, 0))))
	if got != 3015*ms {
		t.Errorf("on an even link again, the burst ends at %v, want 3.015s", got)
	}
}

func TestPauseInTimestampsFollowsTheArrivals(t *testing.T) {
	for name, c := range map[string]struct{ jump, silence time.Duration }{
		"short DTX":       {60 * ms, 60 * ms},
		"long DTX":        {400 * ms, 400 * ms},
		"shortened pause": {200 * ms, 0},
		"wild jump":       {time.Hour, 0},
		"jump back":       {-time.Hour, 0},
	} {
		t.Run(name, func(t *testing.T) {
			packets := talk(t, speech(600*ms))
			for i := 10; i < len(packets); i++ {
				packets[i].Timestamp += uint32(opus.Samples(c.jump))
				packets[i].at += c.silence
			}
			s := New()
			got := lengthOf(listen(t, s, ended(packets)))
			if got != 610*ms+c.silence {
				t.Errorf("ends at %v, want %v", got, 610*ms+c.silence)
			}
			wantCounters(t, s, Counters{Decoded: 30})
		})
	}
}

func TestWrongSequenceNumberDoesNotSilenceTheBurst(t *testing.T) {
	packets := talk(t, speech(2*time.Second))
	packets[10].Sequence += 200
	s := New()
	listen(t, s, packets[:20], packets[30:])
	if s.Counters().Decoded < 90-mostLateInARow {
		t.Errorf("counters are %+v of 90 packets", s.Counters())
	}
}

func TestEndOfBurst(t *testing.T) {
	packets := talk(t, sine(440, 0.3, 200*ms))
	t.Run("last packets follow the news", func(t *testing.T) {
		s := New()
		got := lengthOf(listen(t, s, ended(packets[:8]), packets[8:]))
		if got != 210*ms {
			t.Errorf("ends at %v, want 210ms", got)
		}
		wantCounters(t, s, Counters{Decoded: 10})
	})
	t.Run("no news", func(t *testing.T) {
		s := New()
		got := lengthOf(listen(t, s, packets))
		if got != 210*ms+opus.Duration(longestConcealment) {
			t.Errorf("ends at %v", got)
		}
		wantCounters(t, s, Counters{Decoded: 10})
	})
}

func TestOtherSenders(t *testing.T) {
	type sender struct {
		frame             time.Duration
		channels, bitrate int
		application       gopus.Application
	}
	var senders []sender
	for _, frame := range []time.Duration{10 * ms, 20 * ms, 40 * ms, 60 * ms, 120 * ms} {
		senders = append(senders, sender{frame, 1, 20000, gopus.ApplicationVoIP}, sender{frame, 2, 96000, gopus.ApplicationAudio})
	}
	sound := speech(1920 * ms)
	for _, c := range senders {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			encoder, err := gopus.NewEncoder(gopus.EncoderConfig{SampleRate: voice.SampleRate, Channels: c.channels, Application: c.application})
			samples := int(opus.Samples(c.frame))
			if err != nil || encoder.SetFrameSize(samples) != nil || encoder.SetBitrate(c.bitrate) != nil {
				t.Fatal("cannot set up the encoder", err)
			}
			var payloads [][]byte
			for frame := range slices.Chunk(sound, samples) {
				var interleaved []float32
				for _, sample := range frame {
					interleaved = append(interleaved, []float32{sample, sample}[:c.channels]...)
				}
				payload, err := encoder.EncodeFloat32(interleaved)
				if err != nil {
					t.Fatal(err)
				}
				payloads = append(payloads, payload)
			}
			s, packets := afterLoss(), ended(send(payloads, samples))
			got := listen(t, s, packets[:5], packets[6:])
			wantCounters(t, s, Counters{Decoded: uint64(len(payloads) - 1), Concealed: 1})

			source := make([]int16, len(sound))
			for i, sample := range sound {
				source[i] = int16(sample * 32767)
			}
			// The last second lies after the loss.
			likeness := correlation(source[len(source)-48000:], got[len(got)-48000+opus.LookAhead:])
			if likeness < 0.8 || lengthOf(got) > 1920*ms+125*ms {
				t.Errorf("played %v, with correlation %.2f", lengthOf(got), likeness)
			}
		})
	}
}

// BenchmarkListen renders 4 s of speech.
func BenchmarkListen(b *testing.B) {
	packets := talk(b, speech(4*time.Second))
	for _, percent := range []int{0, 10, 20, 30} {
		b.Run(fmt.Sprintf("loss=%d%%", percent), func(b *testing.B) {
			share := float64(percent) / 100
			arrivals := lossy(packets, share, 0)
			for b.Loop() {
				listen(b, New(), arrivals)
			}
			b.ReportMetric(correlationAtLoss(b, packets, share, 240), "correlation")
		})
	}
}
