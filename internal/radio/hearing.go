package radio

import (
	"cmp"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/voice"
	"fad/queue"
)

// The radio may listen to several groups and a private call, and plays one of them at a time. The most urgent goes
// first, and an emergency before ordinary talk under an alert. Among equals, a private call goes before the selected
// group, and that before a scanned one. Among scanned groups, the one that is being played stays.

// answerHold is how long after a call for help a press still goes to its group.
const answerHold = 5 * time.Second

type hearing struct {
	talkers []talker

	group    *group // the last that was played
	heardAt  time.Duration
	urgent   *link // on which a call for help was last played
	urgentAt time.Duration
}

// talker is one whom a floor machine would have played.
type talker struct {
	link     *link
	render   arbiter.Render
	isPlayed bool
}

type closeness uint8

const (
	inScannedGroup closeness = iota
	inSelectedGroup
	inPrivateCall
)

type precedence struct {
	urgency   queue.CallType
	call      queue.CallType // the same, leaving alerts out
	closeness closeness
	isPlayed  bool
}

func (p precedence) goesBefore(other precedence) bool {
	order := cmp.Or(cmp.Compare(p.urgency, other.urgency), cmp.Compare(p.call, other.call), cmp.Compare(p.closeness, other.closeness))
	return order > 0 || order == 0 && p.isPlayed && !other.isPlayed
}

func (r *Radio) closenessOf(l *link) closeness {
	switch l.group {
	case nil:
		return inPrivateCall
	case r.group:
		return inSelectedGroup
	}
	return inScannedGroup
}

// urgency counts all talk in a group as a call for help while an alert is on in it.
func (l *link) urgency() queue.CallType {
	if g := l.group; g != nil && g.calls != nil && g.calls.HasAlerts() {
		return queue.Emergency
	}
	return l.call()
}

func (l *link) call() queue.CallType { return max(l.callType, l.talkerCall) }

// noteTalkersCall learns how urgent a link's talker is, after a message or a change of talker.
func (r *Radio) noteTalkersCall(l *link, m *wire.Message) {
	switch {
	case l != r.toServer && l.floor != nil && r.hasSeveralFloors():
		l.talkerCall = queue.Normal
		for _, t := range l.floor.Status().Talkers {
			l.talkerCall = max(l.talkerCall, t.Rank.Call)
		}
	case l == r.toServer && m != nil && m.Type == wire.Taken:
		l.talkerCall = queue.CallTypeOf(m.Indicator.Value)
	}
}

// hasSeveralFloors spares the common radio the work of comparing them.
func (r *Radio) hasSeveralFloors() bool {
	return len(r.groups) > 1 || r.group.calls != nil || r.private.calls != nil
}

func (r *Radio) setRendering(l *link, e arbiter.Render) {
	h := &r.hearing
	i := slices.IndexFunc(h.talkers, func(t talker) bool { return t.link == l && t.render.SSRC == e.SSRC })
	if i >= 0 {
		r.setPlayed(&h.talkers[i], false)
		h.talkers = slices.Delete(h.talkers, i, i+1)
	}
	if e.On {
		h.talkers = append(h.talkers, talker{link: l, render: e})
		r.noteTalkersCall(l, nil)
		r.chooseHeard()
	}
}

// chooseHeard plays the talkers of the group that goes first, and no others.
func (r *Radio) chooseHeard() {
	h := &r.hearing
	var first *link
	var best precedence
	if r.uplink.IsOpen() { // the user's own talk counts, but never goes before a call for help
		first, best = r.inUse, precedence{closeness: r.closenessOf(r.inUse), isPlayed: true}
	}
	for _, t := range h.talkers {
		p := precedence{t.link.urgency(), t.link.call(), r.closenessOf(t.link), t.isPlayed}
		if first == nil || p.goesBefore(best) {
			first, best = t.link, p
		}
	}
	for i := range h.talkers { // stops first, so that the player's stream is free
		if t := &h.talkers[i]; !t.link.isPlayedWith(first) {
			r.setPlayed(t, false)
		}
	}
	for i := range h.talkers {
		if t := &h.talkers[i]; t.link.isPlayedWith(first) {
			r.setPlayed(t, true)
			r.noteHeard(t.link)
		}
	}
}

// isPlayedWith reports whether a link is heard beside the one that goes first. Talk on a group's other ports gives way
// to a call for help, since a player may take only one stream. A server's talkers are always heard with the mesh's.
func (l *link) isPlayedWith(first *link) bool {
	givesWay := l.id.IsMulticast() && first.id.IsMulticast() && l.call() < first.call()
	return l.group == first.group && !givesWay
}

func (r *Radio) setPlayed(t *talker, on bool) {
	if t.isPlayed == on {
		return
	}
	t.isPlayed = on
	e := event.OfEffect(arbiter.Render{On: on, SSRC: t.render.SSRC, User: t.render.User})
	if r.closenessOf(t.link) == inScannedGroup {
		e.Group = t.link.group.Name
	}
	if on {
		r.announceGroup(t.link.group)
		r.report(e)
		r.startPlaying(t.link, t.render.SSRC)
	} else {
		r.report(e)
		r.stopPlaying(t.render.SSRC)
		r.noteHeard(t.link)
		t.link.trailsUntil = r.now + voice.Trail
	}
}

// announceGroup tells the user which scanned group is heard, but not again for each talker of one exchange.
func (r *Radio) announceGroup(g *group) {
	h := &r.hearing
	isNews := g != h.group || r.now-h.heardAt > answerHold
	if isNews && g != nil && g != r.group {
		r.report(event.Event{Kind: event.Scan, Group: g.Name, Position: g.number + 1})
	}
}

func (r *Radio) noteHeard(l *link) {
	h := &r.hearing
	h.group, h.heardAt = l.group, r.now
	if l.group != nil && l.id.Kind() != BroadcastMedia && l.urgency() != queue.Normal {
		h.urgent, h.urgentAt = l, r.now
	}
}

// urgentLink is where a call for help is being heard, or has just been. It is nil if there is none.
func (r *Radio) urgentLink() *link {
	h := &r.hearing
	if h.urgent == nil || h.urgent.state != up || r.now-h.urgentAt > answerHold {
		return nil
	}
	return h.urgent
}

// isMuted reports whether a link has a talker who is not played.
func (r *Radio) isMuted(l *link) bool {
	return slices.ContainsFunc(r.hearing.talkers, func(t talker) bool { return t.link == l && !t.isPlayed })
}

// plays reports whether a packet of voice is to be played. An SSRC counts only on its own link.
func (r *Radio) plays(l *link, ssrc wire.SSRC) bool {
	isPlayed := func(t talker) bool { return t.link == l && t.render.SSRC == ssrc && t.isPlayed }
	isOfLink := r.now < l.trailsUntil || slices.ContainsFunc(r.hearing.talkers, isPlayed)
	return isOfLink && r.playback.Admits(r.now, ssrc)
}

// heardGroup is the name of the group that is being played, or empty.
func (r *Radio) heardGroup() string {
	for _, t := range r.hearing.talkers {
		if t.isPlayed && t.link.group != nil {
			return t.link.group.Name
		}
	}
	return ""
}
