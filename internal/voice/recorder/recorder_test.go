package recorder

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/pion/rtp"

	"fad/internal/voice"
	"fad/internal/voice/opus"
)

const ms = time.Millisecond

// sound gives the sample, as a share of full scale, of a time.
type sound func(at time.Duration) float64

func tone(hertz, amplitude float64) sound {
	return func(at time.Duration) float64 { return amplitude * math.Sin(2*math.Pi*hertz*at.Seconds()) }
}

// during is one sound from one time to another, and a second sound around it.
func during(from, to time.Duration, inside, outside sound) sound {
	return func(at time.Duration) float64 {
		if at >= from && at < to {
			return inside(at)
		}
		return outside(at)
	}
}

func quiet(time.Duration) float64 { return 0 }

// microphone feeds a recorder in pieces of 5 ms, and keeps the frames.
type microphone struct {
	*Recorder
	sound  sound
	now    time.Duration
	frames []voice.Spoken
}

func newMicrophone(s sound) *microphone { return newMicrophoneWith(Settings{}, s) }

func newMicrophoneWith(settings Settings, s sound) *microphone {
	settings.PayloadType, settings.Bitrate = 111, 24000
	return &microphone{Recorder: New(settings), sound: s}
}

func (m *microphone) emit(frame voice.Spoken) { m.frames = append(m.frames, frame) }

func (m *microphone) runTo(end time.Duration) {
	samples := make([]int16, 240)
	for ; m.now < end; m.now += 5 * ms {
		for i := range samples {
			samples[i] = int16(math.Round(32767 * m.sound(m.now+opus.Duration(i))))
		}
		m.Add(m.now, samples, m.emit)
	}
}

func parse(t *testing.T, frame voice.Spoken) rtp.Packet {
	var packet rtp.Packet
	err := packet.Unmarshal(frame.RTP)
	if err != nil {
		t.Fatal(err)
	}
	return packet
}

// lengthOf is in samples.
func lengthOf(t *testing.T, frame voice.Spoken) int {
	shape, err := opus.ShapeOf(parse(t, frame).Payload)
	if err != nil {
		t.Fatal(err)
	}
	return shape.Samples
}

// decode leaves out the encoder's look-ahead, so the result starts at the recording's first sample.
func decode(t *testing.T, frames []voice.Spoken) []float32 {
	length := lengthOf(t, frames[0])
	decoder, out := opus.NewDecoder(), make([]float32, len(frames)*length)
	for i, frame := range frames {
		err := decoder.Decode(parse(t, frame).Payload, out[i*length:][:length])
		if err != nil {
			t.Fatal(err)
		}
	}
	return out[opus.EncoderDelay:]
}

func peak(samples []float32) float32 { return max(slices.Max(samples), -slices.Min(samples)) }

// wantRecording checks that the frames are one recording, which covers that time with no gap.
func wantRecording(t *testing.T, frames []voice.Spoken, from, to time.Duration) {
	t.Helper()
	if len(frames) == 0 {
		t.Fatal("no frames")
	}
	first := parse(t, frames[0])
	if first.Timestamp < uint32(opus.Samples(from)) || !first.Marker || first.PayloadType != 111 {
		t.Errorf("the first header is %+v", first.Header)
	}
	for i, frame := range frames {
		isInStep := parse(t, frame).Timestamp == first.Timestamp+uint32(i*lengthOf(t, frame))
		if (frame.From-from).Abs() > time.Microsecond || frame.To < frame.From || frame.IsLast != (i == len(frames)-1) || !isInStep {
			t.Fatalf("frame %d of %d is %v to %v, last %v, in step %v; want it from %v", i, len(frames), frame.From, frame.To, frame.IsLast, isInStep, from)
		}
		from = frame.To
	}
	if from > to || from < to-time.Microsecond {
		t.Errorf("ends at %v, want %v", from, to)
	}
}

// eachCut records from 203 ms to several ends, with Start and End on time, early and late.
func eachCut(t *testing.T, inside, outside sound, check func(decoded []float32, length int)) {
	const start = 203 * ms
	for end := 300 * ms; end < 322*ms; end += 1500 * time.Microsecond {
		for _, startLag := range []time.Duration{-20 * ms, 0, 90 * ms} {
			m := newMicrophone(during(start, end, inside, outside))
			m.runTo(start + startLag)
			m.Start(start)
			m.runTo(end - 5*ms)
			m.End(end)
			if !m.Recording() {
				t.Fatal("not recording before the last frame")
			}
			m.runTo(end)
			if m.Recording() {
				t.Fatal("still recording after the samples of the end")
			}
			m.runTo(end + 50*ms)
			wantRecording(t, m.frames, start, end)
			check(decode(t, m.frames), int(opus.Samples(end-start)))
		}
	}
}

func TestNothingFromOutsideIsRecorded(t *testing.T) {
	eachCut(t, quiet, constant(0.9), func(decoded []float32, _ int) {
		if peak(decoded) > 0.001 {
			t.Fatalf("a peak of %v leaked in", peak(decoded))
		}
	})
}

func TestNothingIsLostAtEitherEnd(t *testing.T) {
	const edge = 96 // 2 ms
	eachCut(t, tone(1000, 0.4), quiet, func(decoded []float32, length int) {
		if len(decoded) < length {
			t.Fatalf("%d samples of %d came out", len(decoded), length)
		}
		first, last := peak(decoded[:edge]), peak(decoded[length-edge:length])
		if first < 0.2 || last < 0.2 {
			t.Fatalf("the edges peak at %v and %v", first, last)
		}
	})
}

func TestLateEndTakesBackWhatItCan(t *testing.T) {
	for _, c := range []struct{ end, calledAt time.Duration }{{105 * ms, 115 * ms}, {97 * ms, 110 * ms}} {
		m := newMicrophone(during(0, c.end, quiet, tone(1000, 0.9)))
		m.Start(0)
		m.runTo(c.calledAt)
		m.End(c.end)
		m.runTo(200 * ms)
		kept := slices.DeleteFunc(m.frames, func(frame voice.Spoken) bool { return frame.To > c.end })
		if !kept[len(kept)-1].IsLast || kept[len(kept)-1].To != c.end || peak(decode(t, kept)) > 0.001 {
			t.Errorf("end at %v: the last frame is %+v, and the peak %v", c.end, kept[len(kept)-1], peak(decode(t, kept)))
		}
	}
}

func TestStartBeforeTheLastRecordingIsFinished(t *testing.T) {
	m := newMicrophone(during(0, 101*ms, tone(500, 0.5), quiet))
	m.Start(0)
	m.runTo(90 * ms)
	m.End(101 * ms)
	m.Start(103 * ms)
	m.End(150 * ms)
	m.runTo(200 * ms)
	first, second := m.frames[:6], m.frames[6:]
	wantRecording(t, first, 0, 101*ms)
	wantRecording(t, second, 103*ms, 150*ms)
	if parse(t, second[0]).Timestamp != parse(t, first[5]).Timestamp+opus.Frame {
		t.Error("the recordings' timestamps overlap")
	}
	if peak(decode(t, second)) > 0.001 {
		t.Error("the second recording holds sound of the first")
	}
}

func TestDiscardLeavesNothing(t *testing.T) {
	m := newMicrophone(during(0, 50*ms, tone(500, 0.5), quiet))
	m.Start(0)
	m.runTo(50 * ms)
	m.Discard()
	m.frames = nil
	m.Start(50 * ms)
	m.End(100 * ms)
	m.runTo(100 * ms)
	wantRecording(t, m.frames, 50*ms, 100*ms)
	if peak(decode(t, m.frames)) > 0.001 {
		t.Error("discarded sound came out")
	}
}

func TestFlushFinishesWithWhatThereIs(t *testing.T) {
	for _, delivered := range []time.Duration{0, 35 * ms} {
		m := newMicrophone(tone(500, 0.5))
		m.Start(0)
		m.runTo(delivered)
		m.End(time.Second)
		m.Flush(m.emit)
		wantRecording(t, m.frames, 0, delivered)
		if m.Recording() {
			t.Error("still recording")
		}
	}
}

func TestTimestampsFollowAnOverrun(t *testing.T) {
	m := newMicrophone(tone(500, 0.5))
	m.Start(0)
	m.runTo(40 * ms)
	m.now = 540 * ms
	m.runTo(560 * ms)
	got := parse(t, m.frames[2]).Timestamp
	if got != 540*48 || m.frames[2].From != 540*ms {
		t.Errorf("the frame after it is from %v, with timestamp %d", m.frames[2].From, got)
	}
}

func TestGainIsLimitedSoftly(t *testing.T) {
	for dB, want := range map[int]float32{-20: 0.01, 0: 0.1, 12: 0.4} {
		m := newMicrophone(tone(500, 0.1))
		m.SetGain(dB)
		m.Start(0)
		m.runTo(200 * ms)
		got := peak(decode(t, m.frames)[4800:])
		if got < 0.85*want || got > 1.15*want {
			t.Errorf("at %d dB the peak is %v, want %v", dB, got, want)
		}
	}
	for sample := float32(0.01); sample < 100; sample *= 1.1 {
		isSoft := soften(sample) < soften(sample*1.1) && soften(sample) <= min(sample, 0.9)
		if !isSoft || soften(-sample) != -soften(sample) {
			t.Fatalf("%v becomes %v", sample, soften(sample))
		}
	}
}

// BenchmarkTalk records 1 s.
func BenchmarkTalk(b *testing.B) {
	source, samples := sum(syllables(0.2), noise(0.003, 0)), make([]int16, voice.SampleRate)
	for i := range samples {
		samples[i] = int16(32767 * source(opus.Duration(i)))
	}
	r, now := New(Settings{PayloadType: 96, Bitrate: 24000}), time.Duration(0)
	r.Start(0)
	b.ReportAllocs()
	for b.Loop() {
		for piece := range slices.Chunk(samples, 240) {
			r.Add(now, piece, func(voice.Spoken) {})
			now += 5 * ms
		}
	}
}

func TestFECBeginsWhereTheConfigSays(t *testing.T) {
	for _, frame := range []time.Duration{20 * ms, 40 * ms, 60 * ms} {
		for bitrate, want := range map[int]bool{voice.LeastBitrateWithFEC - 100: false, voice.LeastBitrateWithFEC: true} {
			m := &microphone{Recorder: New(Settings{Bitrate: bitrate, Frame: frame}), sound: syllables(0.2)}
			m.press(t, time.Second)
			got := slices.ContainsFunc(m.frames, func(f voice.Spoken) bool { return opus.Recoverable(parse(t, f).Payload) > 0 })
			if got != want {
				t.Errorf("at %d bit/s in frames of %v: FEC is %v", bitrate, frame, got)
			}
		}
	}
}
