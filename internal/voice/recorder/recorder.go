// Package recorder cuts what the user says with the button down out of the microphone's samples, and encodes it.
// It has no I/O, clock or goroutine.
package recorder

import (
	"math"
	"slices"
	"time"

	"fad/internal/voice"
	"fad/internal/voice/opus"
)

// Start may come this long after the samples of its time.
const historyLength = 100 * time.Millisecond

const notEnded = time.Duration(math.MaxInt64)

// Settings say how the sound is treated and packed.
type Settings struct {
	PayloadType uint8
	Bitrate     int           // in bits a second
	Frame       time.Duration // of speech in each packet: 20 ms, which is the default, 40 or 60

	AutoGain, NoiseSuppression bool
}

// Recorder is not safe for concurrent use.
type Recorder struct {
	recordings []recording // unfinished, the oldest first
	history    []piece     // the oldest first
	framer     framer      // works on the oldest recording
}

type recording struct {
	start, end time.Duration
	hasHistory bool // it has been offered the samples that came before its turn
}

// piece is the samples of one Add. Each keeps its own time, since the device may have lost samples between two.
type piece struct {
	at      time.Duration
	samples []int16
}

func (p piece) end() time.Duration { return p.at + opus.Duration(len(p.samples)) }

// index is that of the sample nearest to a time, within the piece's bounds.
func (p piece) index(at time.Duration) int {
	return int(opus.Samples(min(max(at, p.at), p.end()) - p.at))
}

// New returns a recorder with a gain of 0 dB.
func New(settings Settings) *Recorder {
	return &Recorder{framer: framer{
		payloadType: settings.PayloadType, conditioner: newConditioner(settings), encoder: opus.NewEncoder(settings.Bitrate),
		frame: make([]float32, max(opus.Samples(settings.Frame), opus.Frame)),
	}}
}

// SetGain sets the gain in dB, from the next frame on. With AutoGain, it is only where that starts from.
func (r *Recorder) SetGain(dB int) {
	dB = min(max(dB, voice.MinGain), voice.MaxGain)
	r.framer.conditioner.gain = float32(math.Pow(10, float64(dB)/20))
}

// Start begins a recording with the sample of that time. One that is still open ends there.
func (r *Recorder) Start(at time.Duration) {
	r.End(at)
	if r.Recording() {
		at = max(at, r.recordings[len(r.recordings)-1].end)
	}
	r.recordings = append(r.recordings, recording{start: at, end: notEnded})
}

// End ends the open recording, if any, before the sample of that time. The Add that reaches it emits the last frame.
// A frame that has been emitted cannot be called back: after a late End, the caller drops any whose To is later.
func (r *Recorder) End(at time.Duration) {
	if !r.Recording() {
		return
	}
	newest := &r.recordings[len(r.recordings)-1]
	if newest.end == notEnded {
		newest.end = max(at, newest.start)
	}
}

// Discard forgets all unfinished recordings. No last frame is emitted for them.
func (r *Recorder) Discard() {
	r.recordings = nil
	r.framer.reset()
}

// Recording reports whether a frame with IsLast is still to come.
func (r *Recorder) Recording() bool { return len(r.recordings) > 0 }

// Wanted is how many more samples complete a frame, or the next 20 ms of a long one.
func (r *Recorder) Wanted() int { return opus.Frame - r.framer.length%opus.Frame }

// Add takes the microphone's next samples, and emits the frames that they complete. Each RTP is the caller's to keep.
// emit must not call the recorder.
func (r *Recorder) Add(firstSampleAt time.Duration, samples []int16, emit func(voice.Spoken)) {
	if len(samples) == 0 {
		return
	}
	newest := piece{at: firstSampleAt, samples: samples}
	for r.Recording() {
		r.recordHistory(emit)
		r.record(newest, emit)
		if newest.end() < r.recordings[0].end {
			break
		}
		r.finish(emit)
	}
	r.remember(newest)
}

// Flush finishes every recording with the samples that it has, even one that has no End yet.
func (r *Recorder) Flush(emit func(voice.Spoken)) {
	for r.Recording() {
		r.recordHistory(emit)
		r.finish(emit)
	}
}

func (r *Recorder) recordHistory(emit func(voice.Spoken)) {
	if r.recordings[0].hasHistory {
		return
	}
	r.recordings[0].hasHistory = true
	for _, p := range r.history {
		r.record(p, emit)
	}
}

func (r *Recorder) record(p piece, emit func(voice.Spoken)) {
	current := r.recordings[0]
	from, to := p.index(current.start), p.index(current.end)
	r.framer.add(piece{at: p.at + opus.Duration(from), samples: p.samples[from:to]}, current, emit)
}

func (r *Recorder) finish(emit func(voice.Spoken)) {
	r.framer.finish(r.recordings[0], emit)
	r.recordings = slices.Delete(r.recordings, 0, 1)
}

// remember copies the piece, into the memory of one that has expired if it can.
func (r *Recorder) remember(p piece) {
	const maxPieces = 256 // bounds the memory even if the times stand still
	var memory []int16
	for len(r.history) == maxPieces || len(r.history) > 0 && r.history[0].end() < p.end()-historyLength {
		memory = r.history[0].samples[:0]
		r.history = slices.Delete(r.history, 0, 1)
	}
	r.history = append(r.history, piece{at: p.at, samples: append(memory, p.samples...)})
}
