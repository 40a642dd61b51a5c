package hearing

import (
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
)

// longestPayload is the most that the built-in decoder takes.
const longestPayload = 1500

const (
	notRTP = "packets on the voice port are not RTP and are not played: " +
		"if a radio sends bare Opus, make it send RTP, such as with GStreamer's rtpopuspay"
	tooLong = "voice comes in packets of over 1500 bytes, which are too long and are not played: " +
		"give its sender a lower bitrate or shorter frames"
)

// unplayable is a stream of packets that cannot be played, for one reason. A few strays are not yet a stream.
type unplayable struct {
	packets int
	lastAt  wire.Optional[time.Duration]
	toldAt  wire.Optional[time.Duration] // the last packet of a stream that the user knows of
}

const (
	fewestInStream = 5
	longestBreak   = 2 * time.Second
	problemLasts   = 10 * time.Second
)

// NoteNotRTP takes a datagram from a voice port that is not RTP.
func (h *Hearing) NoteNotRTP(datagram []byte) {
	const firstRTCP, lastRTCP = 200, 207 // which may share the port (RFC 5761)
	if len(datagram) < 2 {               // it keeps a port open
		return
	}
	isRTCP := datagram[0]>>6 == 2 && datagram[1] >= firstRTCP && datagram[1] <= lastRTCP
	if !isRTCP {
		h.speaker.noteUnplayable(&h.speaker.notRTP, notRTP)
	}
}

// NoteTooLong takes a datagram that was cut as it was read.
func (h *Hearing) NoteTooLong(d driver.Datagram) {
	if d.Kind == keyed.Voice {
		h.speaker.noteUnplayable(&h.speaker.tooLong, tooLong)
	}
}

// noteUnplayable tells the user once, and again only after the problem has passed.
func (s *speaker) noteUnplayable(u *unplayable, problem string) {
	now := wire.Some(s.driver.Now())
	if !s.driver.IsWithin(longestBreak, u.lastAt) {
		u.packets = 0
	}
	u.packets, u.lastAt = min(u.packets+1, fewestInStream), now
	if u.packets < fewestInStream || !s.output.exists() {
		return
	}
	if !s.driver.IsWithin(problemLasts, u.toldAt) {
		s.driver.Report(event.Event{Kind: event.Fault, Reason: problem})
	}
	u.toldAt = now
}

func (s *speaker) unplayableProblems() (problems []string) {
	if s.driver.IsWithin(problemLasts, s.notRTP.toldAt) {
		problems = append(problems, notRTP)
	}
	if s.driver.IsWithin(problemLasts, s.tooLong.toldAt) {
		problems = append(problems, tooLong)
	}
	return problems
}
