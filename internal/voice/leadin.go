package voice

import (
	"slices"
	"time"
)

const (
	// MaxLeadIn is the most speech that waits for the floor. Beyond it, the oldest is dropped.
	MaxLeadIn = 5 * time.Second
	maxKept   = 1024 // packets, however fast they come

	// keptPause is the part of a pause that is never cut, so that words stay apart.
	keptPause = 60 * time.Millisecond
)

// Frame is a packet of the user's voice.
type Frame struct {
	RTP       []byte
	PressedAt time.Duration // tells the built-in microphone's presses apart
	At        time.Duration // when it was spoken
	EndedAt   time.Duration // when all of it had been
	Timestamp uint32        // on the uplink's timeline
	IsPause   bool
}

// Cadence is the length of a frame, in time and in ticks of the RTP clock.
type Cadence struct {
	Length time.Duration
	Ticks  uint32
}

// BuiltInCadence is that of the built-in encoder, with frames of that length. Zero means the usual 20 ms.
func BuiltInCadence(frame time.Duration) Cadence {
	frame = max(frame, 20*time.Millisecond)
	return Cadence{frame, uint32(frame * SampleRate / time.Second)}
}

// LeadIn keeps speech from the press until the floor comes. It then gives it out at the pace at which it was spoken,
// and works the delay off by shortening pauses. Timestamps follow the time of sending, so a receiver sees no gap.
type LeadIn struct {
	frames  []Frame
	spare   [][]byte // buffers to use again
	cadence Cadence
	lag     time.Duration // from speaking to arriving here, at its recent worst: the delay that cannot be worked off

	sending bool
	delay   time.Duration // from speaking to sending
	shift   uint32        // added to timestamps
	lastAt  time.Duration // of the last frame sent, moved on by what has been cut since
	lastOut uint32        // its timestamp
	paused  time.Duration // how much of the present pause has been sent
}

// Keep copies a frame that has just arrived.
func (l *LeadIn) Keep(now time.Duration, f Frame, cadence Cadence) {
	const lagFades = 50 // so a frame's worth of lag is forgotten in 50 frames
	l.cadence = cadence
	l.lag = max(now-f.At, l.lag-cadence.Length/lagFades)
	var buffer []byte
	if last := len(l.spare) - 1; last >= 0 {
		buffer, l.spare = l.spare[last], l.spare[:last]
	}
	f.RTP = append(buffer[:0], f.RTP...)
	l.frames = append(l.frames, f)
	for len(l.frames) > maxKept || f.At-l.frames[0].At > MaxLeadIn {
		l.pop()
	}
}

// Discard forgets all speech, and makes ready for another talk burst.
func (l *LeadIn) Discard() {
	for len(l.frames) > 0 {
		l.pop()
	}
	*l = LeadIn{frames: l.frames, spare: l.spare}
}

// DiscardAfter forgets the frames that had not ended by a time.
func (l *LeadIn) DiscardAfter(at time.Duration) {
	l.frames = slices.DeleteFunc(l.frames, func(f Frame) bool { return f.EndedAt > at })
}

// Length is how much speech is kept.
func (l *LeadIn) Length() time.Duration { return time.Duration(len(l.frames)) * l.cadence.Length }

// IsEmpty reports whether all has been sent.
func (l *LeadIn) IsEmpty() bool { return len(l.frames) == 0 }

// Deadline is when Next has something again, once Next has been called in this burst.
func (l *LeadIn) Deadline() (at time.Duration, ok bool) {
	if !l.sending || l.IsEmpty() {
		return 0, false
	}
	return l.frames[0].At + l.delay, true
}

// Next returns the frame that is due, if one is. Call it only with the floor. The frame is valid until the next Keep.
func (l *LeadIn) Next(now time.Duration) (f Frame, due bool) {
	if l.IsEmpty() {
		return Frame{}, false
	}
	if !l.sending {
		l.start(now)
	}
	l.cutGap()
	for l.mayDropFirst() {
		l.pop()
		l.cutGap()
	}
	if now < l.frames[0].At+l.delay {
		return Frame{}, false
	}

	f = l.pop()
	if overlaps := int32(f.Timestamp+l.shift-l.lastOut) <= 0; overlaps {
		l.shift = l.lastOut + l.cadence.Ticks - f.Timestamp
	}
	f.Timestamp += l.shift
	l.lastAt, l.lastOut = f.At, f.Timestamp
	if f.IsPause {
		l.paused += l.cadence.Length
	} else {
		l.paused = 0
	}
	return f, true
}

// start makes the delay a whole number of frames, so that all of it can be worked off.
func (l *LeadIn) start(now time.Duration) {
	first, length := l.frames[0], l.cadence.Length
	backlog := max(now-first.At-l.lag, 0)
	frames := (backlog + length*9/10) / length
	l.sending, l.delay, l.shift = true, l.lag+frames*length, uint32(frames)*l.cadence.Ticks
	l.lastAt, l.lastOut = first.At-length, first.Timestamp+l.shift-1
	l.paused = keptPause // silence before the first word separates nothing
}

// framesBehind is how much of the delay is left to work off.
func (l *LeadIn) framesBehind() time.Duration { return l.wholeFrames(l.delay - l.lag) }

func (l *LeadIn) wholeFrames(span time.Duration) time.Duration {
	return max(span+l.cadence.Length/2, 0) / l.cadence.Length
}

// mayDropFirst keeps the last frame of a pause, from which the decoder goes on into the next word.
func (l *LeadIn) mayDropFirst() bool {
	isInsidePause := len(l.frames) > 1 && l.frames[0].IsPause && l.frames[1].IsPause
	return isInsidePause && l.paused >= keptPause && l.framesBehind() > 0
}

// cutGap shortens the time without frames before the first one: dropped frames, or a pause in which the encoder sent none.
func (l *LeadIn) cutGap() {
	gap := l.frames[0].At - l.lastAt - l.cadence.Length
	stillToKeep := max(keptPause-l.paused, 0)
	frames := min(l.wholeFrames(gap-stillToKeep), l.framesBehind())
	l.delay -= frames * l.cadence.Length
	l.lastAt += frames * l.cadence.Length
	l.shift -= uint32(frames) * l.cadence.Ticks
}

func (l *LeadIn) pop() Frame {
	f := l.frames[0]
	l.frames = slices.Delete(l.frames, 0, 1)
	l.spare = append(l.spare, f.RTP)
	return f
}
