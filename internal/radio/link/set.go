package link

import (
	"net/netip"
	"slices"

	"fad/internal/alarm"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
)

// Set is all links of a radio.
type Set struct {
	// Main is the selected group's configured link. Its state is what the user knows as "the link".
	Main *Link

	driver     *driver.Driver
	links      []*Link       // in the order in which they open
	unanswered []driver.Link // the Opens that the driver has yet to answer
	guards     map[string]*keyed.Guard
	identity   identity
}

// NewSet returns a set with no links.
func NewSet(d *driver.Driver) *Set { return &Set{driver: d, guards: map[string]*keyed.Guard{}} }

// Add returns a link that has no sockets yet.
func (s *Set) Add(id driver.Link, group string) *Link {
	l := &Link{ID: id, Group: group, OnUp: func() {}, BeforeClose: func() {}, set: s, sockets: driver.Open{Link: id}}
	s.links = append(s.links, l)
	return l
}

// Find is nil for a link that has been removed.
func (s *Set) Find(id driver.Link) *Link {
	for _, l := range s.links {
		if l.ID == id {
			return l
		}
	}
	return nil
}

// HasOtherAt reports whether a link other than the given one has a socket at an address.
func (s *Set) HasOtherAt(at netip.AddrPort, given *Link) bool {
	return slices.ContainsFunc(s.links, func(l *Link) bool { return l != given && (l.sockets.Floor == at || l.sockets.Voice == at) })
}

// Deadline is when OpenDue next has a link to try.
func (s *Set) Deadline() (next alarm.Alarm) {
	for _, l := range s.links {
		next = next.Or(l.retry)
	}
	return next
}

// OpenDue asks the driver for the sockets that are missing.
func (s *Set) OpenDue() {
	for _, l := range s.links {
		if l.retry.Rings(s.driver.Now()) || l.state == due {
			l.state, l.retry = opening, alarm.Off
			s.unanswered = append(s.unanswered, l.ID)
			s.driver.Emit(l.sockets)
		}
	}
}

// AwaitsDriver reports whether an Open has not been answered yet.
func (s *Set) AwaitsDriver() bool { return len(s.unanswered) > 0 }

// Opened takes the driver's answer to the oldest Open.
func (s *Set) Opened(id driver.Link, source netip.Addr, err error) {
	s.unanswered = s.unanswered[1:]
	l := s.Find(id)
	isOutdated := l == nil || l.state != opening || slices.Contains(s.unanswered, id)
	if !isOutdated {
		l.opened(source, err)
	}
}

// Lose closes a link that no longer works, and tries to open it again at once.
func (s *Set) Lose(id driver.Link, err error) {
	l := s.Find(id)
	if l == nil || l.state != up {
		return
	}
	if l == s.Main {
		s.driver.Counters.LinkLosses++
	}
	l.close()
	l.state = due
	l.noteTrouble(err.Error())
}

// RetryFailed does not wait for the next try.
func (s *Set) RetryFailed() {
	for _, l := range s.links {
		if l.state == failed {
			l.state, l.wait = due, 0
		}
	}
}

// CloseAll is for a radio that stops.
func (s *Set) CloseAll() {
	for _, l := range s.links {
		l.close()
	}
}
