// Package hearing chooses which channel is played, and plays it. It knows nothing of how a channel came to have a talker.
//
// One channel is played at a time. The first difference in this list decides which:
//
//  1. A talker who sends voice goes before one who has fallen silent.
//  2. The more urgent goes first. While an alert is on in a group, all talk in it counts as an emergency.
//  3. An emergency goes before ordinary talk under an alert.
//  4. A private call goes before the selected group, and that before a scanned one.
//  5. What is being played stays.
package hearing

import (
	"cmp"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio/driver"
	"fad/internal/radio/link"
	"fad/internal/radio/payload"
	"fad/internal/voice"
	"fad/queue"
)

const (
	// answerHold is how long after a call for help a press still goes to its group.
	answerHold = 5 * time.Second
	// silentAfter is how long a talker may send no voice and keep the speaker. The floor waits far longer for a dead one.
	// Opus sends a frame every 420 ms even in a pause.
	silentAfter = 450 * time.Millisecond
)

// Closeness is how much a channel is the user's own.
type Closeness uint8

// The degrees of closeness.
const (
	Scanned Closeness = iota
	Selected
	Private
)

// Channel is a group or a private call, as far as hearing needs to know it. Its owner keeps it up to date.
type Channel struct {
	Group        string // empty for a private call
	Place        int    // of the group in the config, from 1
	Closeness    Closeness
	IsAlerted    bool // another user's alert is on in it
	IsUnanswered bool // the user is not in its call, and hears only calls for help
}

// Source is one floor of a channel. Its owner keeps the exported fields up to date.
type Source struct {
	Channel *Channel
	Link    driver.Link
	Call    queue.CallType  // how urgent its call or its talker is
	Payload payload.Adapter // fits its call's packets to the radio's own pipelines

	trailsUntil time.Duration // the last frames of a talker that was played
	early       earlyVoice
}

func (s *Source) urgency() queue.CallType {
	if s.Channel.IsAlerted {
		return queue.Emergency
	}
	return s.Call
}

// isWanted is always true of a server's floor, where no call rings.
func (s *Source) isWanted() bool {
	isLeftOut := s.Channel.IsUnanswered && s.Link.IsMulticast()
	return !isLeftOut || s.urgency() != queue.Normal
}

// talker is one whom a floor would have played.
type talker struct {
	source   *Source
	ssrc     wire.SSRC
	user     wire.UserID
	isPlayed bool

	heardAt     time.Duration // its last voice
	mutePackets int           // keep-alives since the last voice
}

func (t *talker) isSilent(now time.Duration) bool { return now-t.heardAt >= silentAfter }

// mayBePlayed is false in a call that the user has not joined, and for a silent talker who has given way.
func (t *talker) mayBePlayed(now time.Duration) bool {
	return t.source.isWanted() && (t.isPlayed || !t.isSilent(now))
}

// Hearing is what one radio plays.
type Hearing struct {
	driver  *driver.Driver
	talkers []talker
	ownTalk *Source // on which the user talks

	last    *Channel // that was played
	lastAt  time.Duration
	help    *Source // on which a call for help was last played
	helpAt  time.Duration
	speaker speaker
}

// New returns a hearing that has no speaker until Configure.
func New(d *driver.Driver, links *link.Set) *Hearing {
	return &Hearing{driver: d, speaker: speaker{driver: d, links: links, player: links.Add(driver.Player, "")}}
}

// SetTalker says that a floor has begun or ceased to admit a talker.
func (h *Hearing) SetTalker(s *Source, r arbiter.Render) {
	if i := h.indexOf(s, r.SSRC); i >= 0 {
		h.setPlayed(&h.talkers[i], false)
		h.talkers = slices.Delete(h.talkers, i, i+1)
	}
	if r.On {
		h.talkers = append(h.talkers, talker{source: s, ssrc: r.SSRC, user: r.User, heardAt: h.driver.Now()})
		h.Choose()
	}
}

func (h *Hearing) indexOf(s *Source, ssrc wire.SSRC) int {
	for i := range h.talkers {
		if t := &h.talkers[i]; t.source == s && t.ssrc == ssrc {
			return i
		}
	}
	return -1
}

// SetOwnTalk says that the user has begun or ceased to talk on a floor. That counts as a talker, but never goes before
// a call for help.
func (h *Hearing) SetOwnTalk(s *Source, talks bool) {
	h.ownTalk = nil
	if talks {
		h.ownTalk = s
	}
}

// claim is a source's claim to the speaker.
type claim struct {
	source   *Source
	isSilent bool
	urgency  queue.CallType
	call     queue.CallType
	isPlayed bool
}

func (c claim) goesBefore(other claim) bool {
	if c.isSilent != other.isSilent {
		return other.isSilent
	}
	order := cmp.Or(
		cmp.Compare(c.urgency, other.urgency),
		cmp.Compare(c.call, other.call),
		cmp.Compare(c.source.Channel.Closeness, other.source.Channel.Closeness),
	)
	return order > 0 || order == 0 && c.isPlayed && !other.isPlayed
}

// Choose plays the talkers of the channel that goes first, and no others.
func (h *Hearing) Choose() {
	now, first := h.driver.Now(), claim{source: h.ownTalk, isPlayed: true}
	for i := range h.talkers {
		t := &h.talkers[i]
		c := claim{t.source, t.isSilent(now), t.source.urgency(), t.source.Call, t.isPlayed}
		if t.mayBePlayed(now) && (first.source == nil || c.goesBefore(first)) {
			first = c
		}
	}
	for i := range h.talkers { // stops first, so that the player's stream is free
		if t := &h.talkers[i]; !t.isPlayedWith(first, now) {
			h.setPlayed(t, false)
		}
	}
	for i := range h.talkers {
		if t := &h.talkers[i]; t.isPlayedWith(first, now) {
			h.setPlayed(t, true)
			h.noteHeard(t)
		}
	}
}

// isPlayedWith reports whether a talker is heard beside the one that goes first. A player may take only one stream.
// So on a group's other floors a silent talker gives way, and on its other ports ordinary talk to a call for help.
func (t *talker) isPlayedWith(first claim, now time.Duration) bool {
	if !t.mayBePlayed(now) || t.source == first.source {
		return t.mayBePlayed(now)
	}
	areMulticast := t.source.Link.IsMulticast() && first.source.Link.IsMulticast()
	isLessUrgent := areMulticast && t.source.Call < first.source.Call
	isSilentAlone := t.isSilent(now) && !first.isSilent
	return t.source.Channel == first.source.Channel && !isLessUrgent && !isSilentAlone
}

func (h *Hearing) setPlayed(t *talker, on bool) {
	if t.isPlayed == on {
		return
	}
	t.isPlayed = on
	e := event.OfEffect(arbiter.Render{On: on, SSRC: t.ssrc, User: t.user})
	if c := t.source.Channel; c.Closeness == Scanned {
		e.Group = c.Group
	}
	if on {
		h.announce(t.source.Channel)
		h.driver.Report(e)
		h.speaker.start(t.source, t.ssrc)
	} else {
		h.driver.Report(e)
		h.speaker.stop(t.ssrc)
		h.noteHeard(t)
		t.source.trailsUntil = h.driver.Now() + voice.Trail
	}
}

// announce tells the user which scanned group is heard, but not again for each talker of one exchange.
func (h *Hearing) announce(c *Channel) {
	isNews := c != h.last || h.driver.Now()-h.lastAt > answerHold
	if isNews && c.Closeness == Scanned {
		h.driver.Report(event.Event{Kind: event.Scan, Group: c.Group, Position: c.Place})
	}
}

func (h *Hearing) noteHeard(t *talker) {
	s := t.source
	h.last, h.lastAt = s.Channel, h.driver.Now()
	canBeAnswered := s.Channel.Closeness != Private && s.Link.Kind() != driver.BroadcastMedia
	if canBeAnswered && s.urgency() != queue.Normal && t.heardAt >= h.helpAt {
		h.help, h.helpAt = s, t.heardAt
	}
}

// CallForHelp is the floor on which a call for help is being heard, or has just been. It is nil if there is none.
func (h *Hearing) CallForHelp() *Source {
	if h.driver.Now()-h.helpAt > answerHold {
		return nil
	}
	return h.help
}

// PlaysHelp reports whether an urgent talker is being played, in any channel.
func (h *Hearing) PlaysHelp() bool {
	return slices.ContainsFunc(h.talkers, func(t talker) bool { return t.isPlayed && t.source.urgency() != queue.Normal })
}

// ForgetCallForHelp is for a user who has chosen another group since.
func (h *Hearing) ForgetCallForHelp() { h.help = nil }

// IsMuted reports whether a floor has a talker who is not played.
func (h *Hearing) IsMuted(s *Source) bool {
	return slices.ContainsFunc(h.talkers, func(t talker) bool { return t.source == s && !t.isPlayed })
}

// HasTalker reports whether a floor admits any talker.
func (h *Hearing) HasTalker(s *Source) bool {
	return slices.ContainsFunc(h.talkers, func(t talker) bool { return t.source == s })
}

// Group is the name of the group that is being played, or empty.
func (h *Hearing) Group() string {
	for _, t := range h.talkers {
		if t.isPlayed {
			return t.source.Channel.Group
		}
	}
	return ""
}
