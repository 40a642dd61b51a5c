package relay

import (
	"time"

	"fad/internal/alarm"
)

const (
	// A stream has broken off when two packets of the slowest pace, which is 60 ms, have failed to come.
	streamSilence = 150 * time.Millisecond
	// shortestStream is more packets than the message that ends a stream can overtake.
	shortestStream = 3
)

// stream is the packets that now come at a steady pace. If they stop and their origin says no more, then a link on
// their way may have broken. That shows ten times sooner than by a missing hello.
type stream struct {
	origin node
	length int
	last   *sighting
	lastAt time.Duration
}

func (s *stream) note(now time.Duration, p *Packet, seen *sighting) {
	origin := nodeOf(p.Origin)
	switch {
	case p.IsSteady && origin == s.origin:
		s.length, s.last, s.lastAt = min(s.length+1, shortestStream), seen, now
	case p.IsSteady:
		*s = stream{origin: origin, length: 1, last: seen, lastAt: now}
	case origin == s.origin:
		s.length = 0
	}
}

func (s *stream) brokenAt() alarm.Alarm {
	if s.length < shortestStream {
		return alarm.Off
	}
	return alarm.At(s.lastAt + streamSilence)
}

// takeBreak returns the senders of the last packet, once the stream has broken off.
func (s *stream) takeBreak(now time.Duration) []node {
	if broken := s.brokenAt(); !broken.Rings(now) {
		return nil
	}
	s.length = 0
	return s.last.senders()
}

// judgeSilence takes a neighbour's silent links for weak ones, if the stream goes on here. Otherwise it has only paused.
func (s *stream) judgeSilence(now time.Duration, list []heard) {
	goesOn := s.last != nil && now-s.lastAt < streamSilence/2
	for i, entry := range list {
		list[i].isWeak = entry.isWeak || entry.isSilent && goesOn
	}
}
