package link

import (
	"net/netip"
	"time"

	"github.com/pion/rtcp"

	"fad/internal/alarm"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
	"fad/internal/relay"
)

// Relay is the link on which a group's radios pass each other's packets on. It lies below the group's other links,
// whose owners see a copy as a packet from its origin.
type Relay struct {
	*Link
	relay *relay.Relay // while the link is up
}

// AddRelay relays for all multicast links of the group with that place in the config.
func (s *Set) AddRelay(number int, group string, sockets driver.Open) *Relay {
	r := &Relay{Link: s.Add(driver.Copies.InGroup(number), group)}
	r.OnUp = func() {
		r.relay = relay.New(s.driver.Now(), r.Source(), s.driver.Random, &s.driver.Counters.RelayCounters)
	}
	r.BeforeClose = func() { r.relay = nil }
	r.Want(sockets)
	for _, l := range s.links {
		if l.Group == group && l.ID.IsMulticast() {
			l.relay = r
		}
	}
	return r
}

func laneOf(p driver.Port) relay.Lane {
	lane := relay.Lane(p.Link.Kind()) << 1
	if p.Kind == keyed.Voice {
		lane |= 1
	}
	return lane
}

// portOf is the group's port for a lane. It is false for a lane that is not relayed, or is not open here.
func (r *Relay) portOf(lane relay.Lane) (port driver.Port, ok bool) {
	port = driver.Port{Link: r.ID - driver.Copies + driver.Link(lane>>1), Kind: keyed.Floor}
	if lane&1 != 0 {
		port.Kind = keyed.Voice
	}
	l := r.set.Find(port.Link)
	isRelayed := l != nil && l.relay == r && l != r.Link
	return port, isRelayed && l.IsUp() && l.sockets.At(port.Kind).IsValid()
}

// Unwrap takes a datagram from a relay's link. It returns the packet in it, if that is a copy of one not yet seen.
func (l *Link) Unwrap(d driver.Datagram) (inner driver.Datagram, isNews bool) {
	r, now := l.relay, l.set.driver.Now()
	if !relay.IsCopy(d.Bytes) {
		r.takeHello(d)
		return driver.Datagram{}, false
	}
	p, isNews := r.relay.Unwrap(now, d.From.Addr(), d.Bytes)
	port, isOpen := r.portOf(p.Lane)
	return driver.Datagram{Port: port, From: netip.AddrPortFrom(p.Origin, 0), Bytes: p.Bytes, Age: d.Age, Way: p.Way}, isNews && isOpen
}

func (r *Relay) takeHello(d driver.Datagram) {
	contents, refusal := r.Unseal(d)
	if refusal != keyed.Accepted {
		return
	}
	if r.HasKeys() {
		contents = keyed.Unwrap(contents)
	}
	r.relay.TakeHello(r.set.driver.Now(), d.From.Addr(), contents)
}

// PassOn gives a datagram to the group's relay, if it has one. Call it only for one that Unseal has let in, so that a
// forged or replayed one goes no further, and before its bytes are changed.
func (l *Link) PassOn(d driver.Datagram) {
	r := l.relay
	if r == nil || r.relay == nil {
		return
	}
	// A sender report has its time in it. Another maker's receiver reports may all be alike.
	isSenderReport := len(d.Bytes) > 1 && rtcp.PacketType(d.Bytes[1]) == rtcp.TypeSenderReport
	isTimedReport := l.ID.Kind() == driver.Reports && isSenderReport
	isVoice := d.Kind == keyed.Voice
	isUnique := isVoice || isTimedReport || l.HasKeys()
	r.relay.Pass(r.set.driver.Now(), relay.Packet{
		Lane: laneOf(d.Port), Origin: d.From.Addr(), Bytes: d.Bytes, MayRepeat: !isUnique, IsSteady: isVoice, Way: d.Way, Age: d.Age,
	})
	r.sendCopies()
}

// sendCopies does not seal them. The packet in each is as its origin has sealed it.
func (r *Relay) sendCopies() {
	d := r.set.driver
	for frame := r.relay.NextCopy(d.Now()); frame != nil; frame = r.relay.NextCopy(d.Now()) {
		r.SendAsItIs(keyed.Floor, netip.AddrPort{}, frame, &d.Counters.Relayed)
	}
}

// Expire sends what is due. Like Deadline and Hops, it may be called on a nil Relay.
func (r *Relay) Expire() {
	if r == nil || r.relay == nil {
		return
	}
	r.sendCopies()
	d := r.set.driver
	hello := r.relay.NextHello(d.Now())
	if hello == nil {
		return
	}
	if r.HasKeys() {
		hello = keyed.Wrap(hello, uint32(r.set.SSRC()))
	}
	r.Send(keyed.Floor, hello, &d.Counters.HellosSent)
}

// Deadline is when Expire is next due.
func (r *Relay) Deadline() alarm.Alarm {
	if r == nil || r.relay == nil {
		return alarm.Off
	}
	return r.relay.Deadline()
}

// Hops is how far away the radio at an address is: 1 for a neighbour.
func (r *Relay) Hops(address netip.Addr) int {
	if r == nil || r.relay == nil {
		return 1
	}
	return r.relay.Hops(address)
}

// RelayedRoundTrip estimates that to the farthest radio of the link's group. It is 0 if none is heard through relays.
func (l *Link) RelayedRoundTrip() time.Duration {
	if l.relay == nil || l.relay.relay == nil {
		return 0
	}
	return l.relay.relay.RoundTrip(l.set.driver.Now())
}
