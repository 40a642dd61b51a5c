package link

import (
	"fmt"
	"time"

	"fad/internal/event"
	"fad/internal/radio/driver"
)

// health is what is wrong with a link, and what its user has been told of that.
type health struct {
	trouble string // why it is not up
	isFault bool   // the user has been told of that as this link's own
	sending sendHealth
}

var names = map[driver.Link]string{
	driver.Mesh: "no link", driver.ToServer: "no socket for the server", driver.Encoder: "media.capture", driver.Player: "media.playback",
	driver.Signalling: "call control", driver.CallMedia: "the call's ports", driver.BroadcastMedia: "the broadcast's ports",
	driver.PrivateSignalling: "private calls", driver.PrivateMedia: "the private call's ports", driver.Reports: "presence", driver.Copies: "relay",
}

// Name is what the user is told is missing while the link is down.
func (l *Link) Name() string {
	if l.Group != "" && l.Group != l.set.Main.Group {
		return "group " + l.Group + ": " + names[l.ID.Kind()]
	}
	return names[l.ID.Kind()]
}

// Trouble is why the link is not up.
func (l *Link) Trouble() string { return l.health.trouble }

// Problem is the trouble under the link's name.
func (l *Link) Problem() string { return l.Name() + ": " + l.health.trouble }

// sharesTrouble reports whether a link is down only because the interface is, which the main link tells of.
func (l *Link) sharesTrouble() bool {
	return l != l.set.Main && l.ID.IsMulticast() && l.Trouble() == l.set.Main.Trouble()
}

// noteTrouble tells of a trouble once, however often it is met. An empty one means that the link is up.
func (l *Link) noteTrouble(trouble string) {
	h, d := &l.health, l.set.driver
	was := h.trouble
	h.trouble = trouble
	switch {
	case trouble != "" && trouble == was:
	case l == l.set.Main:
		d.Report(event.Event{Kind: event.Link, Up: new(trouble == ""), Reason: trouble})
	case trouble != "" && !l.sharesTrouble():
		h.isFault = true
		d.Report(event.Event{Kind: event.Fault, Reason: l.Problem()})
	case trouble == "" && h.isFault:
		h.isFault = false
		d.Report(event.Event{Kind: event.Mended, Reason: l.Name()})
	}
}

// Problems says which links are down, or cannot send.
func (s *Set) Problems() (problems []string) {
	for _, l := range s.links {
		if l.state == failed && !l.sharesTrouble() {
			problems = append(problems, l.Problem())
		}
		switch sending := &l.health.sending; {
		case !sending.fails(s.driver.Now()):
		case l.ID == driver.Player:
			problems = append(problems, "nothing listens on media.playback: is the player running?")
		default:
			problems = append(problems, fmt.Sprintf("the kernel refuses packets (%v): check the firewall and the link's queue", sending.failure))
		}
	}
	return problems
}

// SendFailed says that the kernel has refused a datagram.
func (s *Set) SendFailed(now time.Duration, send *driver.Send, err error) {
	s.driver.CountAsFailed(send)
	if l := s.Find(send.Link); l != nil {
		l.health.sending = sendHealth{failure: err, failedAt: now}
	}
}

// sendHealth is whether a link's packets leave.
type sendHealth struct {
	failure    error
	failedAt   time.Duration
	triesSince int
}

// enoughTries without a failure show that packets leave again.
const enoughTries = 4

func (h *sendHealth) noteTry() { h.triesSince = min(h.triesSince+1, enoughTries) }

func (h *sendHealth) fails(now time.Duration) bool {
	return h.failure != nil && h.triesSince < enoughTries && now-h.failedAt < time.Minute
}
