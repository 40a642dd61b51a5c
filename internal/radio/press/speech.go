package press

import (
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/radio/driver"
	"fad/internal/voice"
)

// The lead-in: speech is kept from the press, sent once the floor comes, and sent to its end after the release.
// It is discarded when the user is denied, queued or pre-empted.

const (
	// lastFrameWait is how long the built-in microphone may take to deliver what was spoken before the release.
	// A command may write a whole pipe at a time, which is 683 ms.
	lastFrameWait = 950 * time.Millisecond
	// oldestFrame is the age at which a frame from a microphone that was held up is no longer taken.
	oldestFrame = 1450 * time.Millisecond
)

// speech is what the user has said and the radio has not sent.
type speech struct {
	driver *driver.Driver
	mic    *Microphone

	kept      voice.LeadIn
	takes     []take // of this talk burst; there are several if the user presses again before it has been sent
	lastFrame alarm.Alarm
	nextAt    time.Duration // the earliest time for the built-in microphone's next frame
}

// take is a time with the button down.
type take struct {
	from  time.Duration
	until wire.Optional[time.Duration]
}

func (s *speech) hasTakes() bool { return len(s.takes) > 0 }

func (s *speech) isRecording() bool { return s.hasTakes() && !s.takes[len(s.takes)-1].until.Present }

// isSent reports whether nothing is left to send, or to come from the microphone.
func (s *speech) isSent() bool { return s.kept.IsEmpty() && s.lastFrame == alarm.Off }

// takeOf finds the take in which the button was down for all of a time.
func (s *speech) takeOf(from, to time.Duration) (take, bool) {
	for _, t := range s.takes {
		if from >= t.from && (!t.until.Present || to <= t.until.Value) {
			return t, true
		}
	}
	return take{}, false
}

func (s *speech) record(step driver.RecordStep, at time.Duration) {
	if s.mic.config.IsBuiltIn {
		s.driver.Emit(driver.Record{Step: step, At: at})
	}
}

func (s *speech) startTake() {
	const mostTakes = 16 // only the last few can still have frames on their way
	s.takes = slices.Delete(s.takes, 0, max(len(s.takes)+1-mostTakes, 0))
	s.takes = append(s.takes, take{from: s.driver.Now()})
	s.record(driver.StartRecording, s.driver.Now())
}

// endTake is for a release. It reports whether speech may be left to send.
func (s *speech) endTake(at time.Duration) (isLeft bool) {
	if !s.isRecording() || !s.mic.config.LeadIn {
		return false
	}
	last := &s.takes[len(s.takes)-1]
	last.until = wire.Some(max(at, last.from))
	s.kept.DiscardAfter(last.until.Value) // in a stall, frames may have overtaken the release
	s.record(driver.EndRecording, last.until.Value)
	if s.mic.config.IsBuiltIn {
		s.lastFrame = alarm.At(s.driver.Now() + lastFrameWait)
	}
	return true
}

func (s *speech) discard() {
	if s.hasTakes() {
		s.kept.Discard()
		s.takes, s.lastFrame, s.nextAt = s.takes[:0], alarm.Off, 0
		s.record(driver.DiscardRecording, 0)
	}
}

// keepSpoken takes a frame from the built-in microphone.
func (s *speech) keepSpoken(spoken voice.Spoken, timestamp uint32) {
	t, wasPressed := s.takeOf(spoken.From-spoken.SinceStart, spoken.To)
	switch now := s.driver.Now(); {
	case !wasPressed:
		return
	case now-spoken.To > oldestFrame:
		s.driver.Counters.Stale++
	default:
		cadence := voice.BuiltInCadence(s.mic.config.Frame)
		at := max(spoken.From, s.nextAt) // a padded frame is longer than its speech
		s.nextAt = at + cadence.Length
		frame := voice.Frame{RTP: spoken.RTP, PressedAt: t.from, At: at, EndedAt: spoken.To, Timestamp: timestamp, IsPause: spoken.IsPause}
		s.kept.Keep(now, frame, cadence)
	}
	if endsLastTake := spoken.IsLast && spoken.From >= s.takes[len(s.takes)-1].from; endsLastTake {
		s.lastFrame = alarm.Off
	}
}

// keepEncoded takes the packet that an encoder of the user's own has just sent.
func (s *speech) keepEncoded(arrived time.Duration, p *voice.Packet) {
	frame, cadence := s.mic.uplink.Frame(p)
	_, wasPressed := s.takeOf(arrived-cadence.Length, arrived)
	if wasPressed && !p.IsKeepAlive() {
		s.kept.Keep(arrived, frame, cadence)
	}
}

// send passes on the frames that are due, if the microphone is open.
func (s *speech) send() {
	now := s.driver.Now()
	s.lastFrame.Rings(now)
	if !s.mic.IsOpen() {
		return
	}
	for frame, due := s.kept.Next(now); due; frame, due = s.kept.Next(now) {
		s.mic.sendVoice(s.mic.uplink.PassKept(now, frame))
	}
}

func (s *speech) deadline() alarm.Alarm {
	next := s.lastFrame.Or(alarm.Of(s.kept.Deadline()))
	if s.isRecording() {
		// This timer only serves to be missed. Without it, a stall between two slow timers would go unseen, and a
		// release that came in it would seem to come at its end.
		const pulse = 30 * time.Millisecond // more than the usual frame
		next = next.Or(alarm.At(s.driver.Now() + pulse))
	}
	return next
}
