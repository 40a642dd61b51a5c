package speaker

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pion/rtp"
	"github.com/thesyncim/gopus"

	"fad/internal/voice"
	"fad/internal/voice/opus"
	"fad/internal/voice/repair"
)

var fading = repair.Loss{Percent: 25, Fade: 150 * ms}

func withCopies(t *testing.T, arrivals []arrival, loss repair.Loss) []arrival {
	arrivals = slices.Clone(arrivals)
	var copier repair.Copier
	for i, a := range arrivals {
		packet, err := rtp.Packet{Header: rtp.Header{Timestamp: a.Timestamp}, Payload: a.Payload}.Marshal()
		if err != nil {
			t.Fatal(err)
		}
		arrivals[i].Payload = bytes.Clone(copier.Protect(packet, loss)[12:])
	}
	return arrivals
}

// talkInFrames is talk with frames of any length.
func talkInFrames(t *testing.T, sound []float32, length time.Duration) []arrival {
	encoder, err := gopus.NewEncoder(gopus.EncoderConfig{SampleRate: voice.SampleRate, Channels: 1, Application: gopus.ApplicationVoIP})
	samples := int(opus.Samples(length))
	if err != nil || encoder.SetFrameSize(samples) != nil || encoder.SetBitrate(20000) != nil || encoder.SetMaxBandwidth(gopus.BandwidthWideband) != nil {
		t.Fatal("cannot set up the encoder", err)
	}
	var payloads [][]byte
	for frame := range slices.Chunk(sound, samples) {
		payload, err := encoder.EncodeFloat32(frame)
		if err != nil {
			t.Fatal(err)
		}
		payloads = append(payloads, payload)
	}
	return send(payloads, samples)
}

func TestCopiesMakeAFadeGoodExactly(t *testing.T) {
	for _, frame := range []time.Duration{20 * ms, 40 * ms, 60 * ms} {
		packets := ended(withCopies(t, talkInFrames(t, speech(1200*ms), frame), fading))
		want, lost := listen(t, afterLoss(), packets), int(120*ms/frame)
		for name, from := range map[string]int{"the first words": 0, "the middle": 5} {
			s := afterLoss()
			got := listen(t, s, packets[:from], packets[from+lost:])
			if c := s.Counters(); c.Recovered+c.Decoded != uint64(len(packets)-1) || c.Concealed+c.Late > 0 {
				t.Errorf("%v, %s: counters are %+v", frame, name, c)
			}
			if from > 0 && !slices.Equal(got, want) {
				t.Errorf("%v, %s: correlation is %.3f, want the same sound", frame, name, correlation(got, want))
			}
		}
	}
}

func TestOnlyAListenerThatHasSeenLossWaitsForCopies(t *testing.T) {
	plain := talk(t, speech(2400*ms))
	packets, s := ended(withCopies(t, plain, fading)), New()
	if !slices.Equal(listen(t, s, packets), listen(t, New(), ended(plain))) {
		t.Error("copies have changed what a clean link plays")
	}
	listen(t, s, moved(packets[:20], 2, 0), moved(packets[24:], 2, 0))
	wantCounters(t, s, Counters{Decoded: 236, Recovered: 4, Late: 1})

	for i, want := range []time.Duration{190 * ms, 0, 10 * ms} {
		got := lengthOf(listen(t, s, ended(moved(packets[:10], uint32(10+i), 0)))) - 200*ms
		if want > 0 && got != want {
			t.Errorf("after %d whole bursts, it waits %v, want %v", i, got, want)
		}
		listen(t, s, moved(packets, uint32(20+i), 0))
	}
}

func TestCopiesFindTheirPlaceAcrossALostKeepAlive(t *testing.T) {
	packets := withCopies(t, talk(t, speech(800*ms)), fading)
	want := listen(t, afterLoss(), ended(packets))
	for i := 16; i < len(packets); i++ {
		packets[i].Sequence++
	}
	got := listen(t, afterLoss(), packets[:13], ended(packets[16:]))
	if !slices.Equal(got, want) {
		t.Errorf("correlation is %.3f, want the same sound", correlation(got, want))
	}
}

func TestOpusWithAWrongClockIsPlayed(t *testing.T) {
	for _, frame := range []time.Duration{10 * ms, 20 * ms, 40 * ms, 60 * ms} {
		packets := talkInFrames(t, speech(1200*ms), frame)
		for i := range packets {
			packets[i].at += time.Duration(i%3) * ms
		}
		want := listen(t, New(), ended(packets))
		for _, rate := range []int{0, 1000, 8000, 16000, 24000, 90000} {
			t.Run(fmt.Sprint(frame, rate), func(t *testing.T) {
				for i := range packets {
					packets[i].Timestamp = uint32(i * int(frame/ms) * rate / 1000)
				}
				s := New()
				got := listen(t, s, ended(packets))
				if !slices.Equal(got, want) || s.Problem(time.Second) != "" {
					t.Errorf("correlation is %.3f, with %+v and the problem %q", correlation(got, want), s.Counters(), s.Problem(time.Second))
				}
			})
		}
	}
}

func TestOpusWithAWrongClockIsPlayedWhenItComesInBunches(t *testing.T) {
	for _, every := range []time.Duration{100 * ms, 300 * ms} {
		packets := talk(t, speech(1200*ms))
		for i := range packets {
			packets[i].at = (packets[i].at + every - ms).Truncate(every)
			packets[i].Timestamp = uint32(i * 160)
		}
		s := New()
		listen(t, s, ended(packets))
		if s.Counters().Decoded != uint64(len(packets)) || s.Problem(time.Second) != "" {
			t.Errorf("every %v: %+v, and the problem %q", every, s.Counters(), s.Problem(time.Second))
		}
	}
}

func TestLostKeepAlivesBetweenLongFramesChangeNothing(t *testing.T) {
	packets := talkInFrames(t, speech(1200*ms), 60*ms)
	want := listen(t, afterLoss(), ended(packets))
	for i := range packets {
		packets[i].Sequence += uint16(i)
	}
	s := afterLoss()
	got := listen(t, s, ended(packets))
	if !slices.Equal(got, want) {
		t.Errorf("correlation is %.3f, with the problem %q", correlation(got, want), s.Problem(time.Second))
	}
}
