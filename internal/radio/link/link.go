// Package link keeps a radio's links open, and is the way in and out for every datagram. It knows sockets, keys and
// the radio's own SSRC, and nothing of what the packets mean.
package link

import (
	"net/netip"
	"slices"
	"time"

	"fad/internal/alarm"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
)

// A link that cannot be opened is tried again at each change of the network. Nothing announces that another program
// has freed a port, so it is also tried after a wait, which doubles up to the longest.
const (
	shortestRetry = 100 * time.Millisecond
	longestRetry  = 5 * time.Second
)

type state uint8

const (
	unwanted state = iota
	due            // to be opened at the end of this input
	opening
	failed
	up
)

// Link is a driver.Link as it runs.
type Link struct {
	ID    driver.Link
	Group string // whose packets it carries; empty for the pipeline's links and a private call's

	PeerFloor, PeerVoice netip.AddrPort // on a unicast link

	// OnUp is called when the link has opened, and BeforeClose while last words can still be sent on it.
	OnUp, BeforeClose func()

	set     *Set
	guard   *keyed.Guard
	relay   *Relay // of its group, if that has one
	sockets driver.Open
	source  netip.Addr
	state   state
	retry   alarm.Alarm
	wait    time.Duration
	health  health
}

// IsUp reports whether the link carries packets.
func (l *Link) IsUp() bool { return l.state == up }

// IsWanted reports whether the link has sockets to open.
func (l *Link) IsWanted() bool { return l.state != unwanted }

// HasFailed reports whether the link waits for another try.
func (l *Link) HasFailed() bool { return l.state == failed }

// IsOnItsWay reports whether the link will be up, or have failed, before any time passes.
func (l *Link) IsOnItsWay() bool { return l.state == due || l.state == opening }

// Source is the radio's own address on a multicast link, as last known.
func (l *Link) Source() netip.Addr { return l.source }

// Sockets are those that the link is to have open.
func (l *Link) Sockets() driver.Open { return l.sockets }

// Has reports whether the link is to have these sockets open.
func (l *Link) Has(sockets driver.Open) bool {
	sockets.Link = l.ID
	return l.sockets == sockets
}

// Want replaces the link's sockets, and reports whether they were others. Sockets with no address close the link.
func (l *Link) Want(sockets driver.Open) (replaced bool) {
	if l.Has(sockets) {
		return false
	}
	l.close()
	sockets.Link = l.ID
	l.sockets, l.wait, l.health.trouble = sockets, 0, ""
	if sockets.Voice.IsValid() || sockets.Floor.IsValid() {
		l.state = due
	}
	return true
}

// Remove closes the link for good.
func (l *Link) Remove() {
	l.close()
	l.set.links = slices.DeleteFunc(l.set.links, func(other *Link) bool { return other == l })
}

func (l *Link) close() {
	if l.state == up {
		l.BeforeClose()
	}
	if l.state == up || l.state == opening {
		l.set.driver.Emit(driver.Close{Link: l.ID})
	}
	l.state, l.retry, l.health.sending = unwanted, alarm.Off, sendHealth{}
}

func (l *Link) opened(source netip.Addr, err error) {
	if err != nil {
		l.noteTrouble(err.Error())
		l.wait = min(max(2*l.wait, shortestRetry), longestRetry)
		l.state, l.retry = failed, alarm.At(l.set.driver.Now()+l.wait)
		return
	}
	l.noteTrouble("")
	l.state, l.source, l.wait = up, source, 0
	l.OnUp()
}

// UseKeys sets the keys, of which the first is to send with. Links with one name share what they know of replays,
// and that outlives the links.
func (l *Link) UseKeys(name string, keys []keyed.Key, scope string) {
	guards := l.set.guards
	if guards[name] == nil {
		guards[name] = new(keyed.Guard)
	}
	l.guard = guards[name]
	l.guard.Use(keys, scope)
}

// HasKeys reports whether the link's packets are sealed.
func (l *Link) HasKeys() bool { return l.guard.HasKeys() }

func (l *Link) peerAt(kind keyed.Kind) netip.AddrPort {
	if kind == keyed.Voice {
		return l.PeerVoice
	}
	return l.PeerFloor
}

// Send seals a packet, and sends it to the link's group or peer.
func (l *Link) Send(kind keyed.Kind, packet []byte, counter *uint64) {
	l.SendTo(kind, l.peerAt(kind), packet, counter)
}

// SendTo is Send for a unicast link that has many peers.
func (l *Link) SendTo(kind keyed.Kind, to netip.AddrPort, packet []byte, counter *uint64) {
	datagram, err := l.guard.Seal(kind, packet)
	if err != nil || l.state != up {
		l.set.driver.Counters.SendErrors++
		return
	}
	l.set.identity.noteSent(kind, datagram)
	l.SendAsItIs(kind, to, datagram, counter)
}

// SendAsItIs is for a packet that stays on this machine.
func (l *Link) SendAsItIs(kind keyed.Kind, to netip.AddrPort, datagram []byte, counter *uint64) {
	l.health.sending.noteTry()
	l.set.driver.Send(driver.Port{Link: l.ID, Kind: kind}, to, datagram, counter)
}

// IsFromPeer lets a private call's peer send from any of its ports, as RTP allows.
func (l *Link) IsFromPeer(d driver.Datagram) bool {
	switch l.ID {
	case driver.ToServer:
		return d.From == l.peerAt(d.Kind)
	case driver.PrivateMedia:
		return d.From.Addr() == l.PeerVoice.Addr()
	}
	return true
}

// Unseal returns what a datagram holds, or counts why it is refused.
func (l *Link) Unseal(d driver.Datagram) ([]byte, keyed.Refusal) {
	contents, refusal := l.guard.Open(d.Kind, d.Bytes)
	l.set.driver.Counters.Count(l.set.driver.Now(), refusal)
	return contents, refusal
}
