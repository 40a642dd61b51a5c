package radio

import (
	"net/netip"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/queue"
)

// A link that cannot be opened is tried again at each change of the network. Nothing announces that another program
// has freed a port, so it is also tried after a wait, which doubles up to the longest.
const (
	shortestRetry = 100 * time.Millisecond
	longestRetry  = 5 * time.Second
)

type linkState uint8

const (
	unwanted linkState = iota
	due                // to be opened at the end of this input
	opening
	failed
	up
)

// link is a Link as it runs.
type link struct {
	id    Link
	group *group // whose packets it carries; nil for the pipeline's links and a private call's
	guard *keyed.Guard

	sockets Open
	source  netip.Addr // the radio's own address on a multicast link, as last known
	state   linkState
	trouble string // why it is not up
	isFault bool   // the user has been told of that as this link's own
	retry   alarm.Alarm
	wait    time.Duration
	sending sendHealth

	// The rest is for a link that carries a floor and its voice.
	floor                machine
	stretched            *arbiter.Timers      // that the floor has been given, if any
	peerFloor, peerVoice netip.AddrPort       // on a unicast link
	payloadType          wire.Optional[uint8] // that the call's SDP has for the radio's codec
	callType             queue.CallType       // as the floor machine has been told
	talkerCall           queue.CallType       // how urgent its talker is
	trailsUntil          time.Duration        // the last frames of a talker that was played
	order                order
}

// want replaces the sockets of a link that is closed. Sockets with no address are not configured.
func (l *link) want(sockets Open) {
	sockets.Link = l.id
	l.sockets, l.state, l.trouble, l.retry, l.wait = sockets, unwanted, "", alarm.Off, 0
	if sockets.Voice.IsValid() || sockets.Floor.IsValid() {
		l.state = due
	}
}

// isOnItsWay reports whether the link will be up, or have failed, before any time passes.
func (l *link) isOnItsWay() bool { return l.state == due || l.state == opening }

// peerAt is where a unicast link's peer takes a kind of packet.
func (l *link) peerAt(kind keyed.Kind) netip.AddrPort {
	if kind == keyed.Voice {
		return l.peerVoice
	}
	return l.peerFloor
}

func (r *Radio) addLink(id Link, g *group) *link {
	l := &link{id: id, group: g, sockets: Open{Link: id}}
	r.links = append(r.links, l)
	return l
}

// linkOf is nil for a link whose group has been left.
func (r *Radio) linkOf(id Link) *link {
	for _, l := range r.links {
		if l.id == id {
			return l
		}
	}
	return nil
}

func (r *Radio) removeLinksOf(g *group) {
	// The list is copied, since a caller may be walking it.
	r.links = slices.DeleteFunc(slices.Clone(r.links), func(l *link) bool { return l.group == g })
}

func (r *Radio) openLinks() {
	if r.adopting { // the new config may want other sockets
		return
	}
	for _, l := range r.links {
		if l.retry.Rings(r.now) || l.state == due {
			l.state, l.retry = opening, alarm.Off
			r.unanswered = append(r.unanswered, l.id)
			r.emit(l.sockets)
		}
	}
}

// Opened is the driver's answer to Open. For a multicast link, source is the address that its packets come from.
func (r *Radio) Opened(now time.Duration, id Link, source netip.Addr, err error) {
	r.advance(now)
	defer r.settle()
	r.unanswered = r.unanswered[1:]
	l := r.linkOf(id)
	if isOutdated := l == nil || l.state != opening || slices.Contains(r.unanswered, id); isOutdated {
		return
	}
	if err != nil {
		r.reportLink(l, err.Error())
		l.wait = min(max(2*l.wait, shortestRetry), longestRetry)
		l.state, l.retry = failed, alarm.At(now+l.wait)
		return
	}
	r.reportLink(l, "")
	l.state, l.source, l.wait, l.sending = up, source, 0, sendHealth{}
	switch id.Kind() {
	case Signalling:
		r.carryOutCalls(l.group, l.group.calls.Join(now))
	case PrivateMedia: // its floor starts once the call is connected, and again if the link was lost in the call
		r.stepOn(l, arbiter.Input{Kind: arbiter.StartTerminating, Call: l.callType})
	default:
		r.stepOn(l, arbiter.Input{Kind: arbiter.Join})
	}
}

// LinkLost says that an open link no longer works. The radio closes it, and tries to open it again at once.
func (r *Radio) LinkLost(now time.Duration, id Link, err error) {
	r.advance(now)
	if l := r.linkOf(id); l != nil && l.state == up {
		if l == r.group.home {
			r.counters.LinkLosses++
		}
		r.closeLink(l)
		l.state = due
		r.reportLink(l, err.Error())
	}
	r.settle()
}

// NetworkChanged says that an interface, an address or a route has come or gone.
func (r *Radio) NetworkChanged(now time.Duration) {
	r.advance(now)
	for _, l := range r.links {
		if l.state == failed {
			l.state, l.wait = due, 0
		}
	}
	r.settle()
}

// closeLink lets the floor machine say its last words first.
func (r *Radio) closeLink(l *link) {
	if l.state == up {
		r.stepOn(l, arbiter.Input{Kind: arbiter.Leave})
	}
	if l.state == up && l.id.Kind() == Signalling {
		r.carryOutCalls(l.group, l.group.calls.Leave(r.now))
	}
	if l.state == up || l.state == opening {
		r.emit(Close{l.id})
	}
	l.state, l.retry, l.sending = unwanted, alarm.Off, sendHealth{}
}

// replaceLink leaves a link alone if its sockets are the same. It reports whether they were not.
func (r *Radio) replaceLink(l *link, sockets Open) (replaced bool) {
	sockets.Link = l.id
	if l.sockets == sockets {
		return false
	}
	r.closeLink(l)
	l.want(sockets)
	return true
}

var linkNames = map[Link]string{
	Mesh: "no link", ToServer: "no socket for the server", Encoder: "media.capture", Player: "media.playback",
	Signalling: "call control", CallMedia: "the call's ports", BroadcastMedia: "the broadcast's ports",
	PrivateSignalling: "private calls", PrivateMedia: "the private call's ports", Reports: "presence",
}

func (r *Radio) linkName(l *link) string {
	if l.group != nil && l.group != r.group {
		return "group " + l.group.Name + ": " + linkNames[l.id.Kind()]
	}
	return linkNames[l.id.Kind()]
}

func (r *Radio) linkProblem(l *link) string { return r.linkName(l) + ": " + l.trouble }

// sharesTrouble reports whether a link is down only because the interface is, which the selected group's link tells of.
func (r *Radio) sharesTrouble(l *link) bool {
	return l != r.group.home && l.id.IsMulticast() && l.trouble == r.group.home.trouble
}

// reportLink tells of a trouble once, however often it is met. An empty one means that the link is up.
func (r *Radio) reportLink(l *link, trouble string) {
	was := l.trouble
	l.trouble = trouble
	switch {
	case trouble != "" && trouble == was:
	case l == r.group.home:
		r.report(event.Event{Kind: event.Link, Up: new(trouble == ""), Reason: trouble})
	case trouble != "" && !r.sharesTrouble(l):
		l.isFault = true
		r.report(event.Event{Kind: event.Fault, Reason: r.linkProblem(l)})
	case trouble == "" && l.isFault:
		l.isFault = false
		r.report(event.Event{Kind: event.Mended, Reason: r.linkName(l)})
	}
}
