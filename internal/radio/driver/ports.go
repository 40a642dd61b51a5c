package driver

import (
	"net/netip"
	"time"

	"fad/internal/keyed"
	"fad/internal/relay"
)

// Link is a way in or out of the radio. The driver has a socket for each kind of packet that the link carries.
// A radio that scans has a link of a kind for each group, and InGroup tells those apart.
type Link uint16

// The kinds of link. Each is also the link of that kind in the config's first group.
const (
	ToServer          Link = iota // unicast, to and from the selected group's server
	Mesh                          // a group's configured multicast
	Encoder                       // RTP from the radio's own encoder
	Player                        // RTP to its player
	Signalling                    // a group's call control, on its Floor port
	CallMedia                     // the multicast of a call that is elsewhere than the Mesh
	BroadcastMedia                // the same, of a broadcast call
	PrivateSignalling             // unicast call control, on its Floor port
	PrivateMedia                  // unicast, to and from the peer in a private call
	Reports                       // a group's presence, on its Floor port
	Copies                        // a group's relay, on its Floor port

	linksPerGroup = 16
)

// InGroup is the link of this kind for the group with that place in the config.
func (l Link) InGroup(number int) Link { return l + Link(number)*linksPerGroup }

// Kind is the link without its group.
func (l Link) Kind() Link { return l % linksPerGroup }

// IsMulticast reports whether the link's addresses are a group's.
func (l Link) IsMulticast() bool {
	switch l.Kind() {
	case Mesh, Signalling, CallMedia, BroadcastMedia, Reports, Copies:
		return true
	}
	return false
}

// Port is one socket of a link.
type Port struct {
	Link Link
	Kind keyed.Kind
}

// Network is how packets leave.
type Network struct {
	Interface string
	TTL, DSCP uint8
}

// Datagram is a packet that has come in. The radio may change its bytes, and keeps none of them.
type Datagram struct {
	Port
	From    netip.AddrPort
	Bytes   []byte
	Age     time.Duration // how long it has waited since it arrived
	TooLong bool          // it was cut
	Way     relay.Way     // of a packet that the radio has taken out of a copy
}

// StaleAfter is the age at which a packet is no longer sent, played or obeyed, and how late a timer must be to show a
// stall. With default timers, a grant that is older may have lapsed, and a talker so long silent is about to be replaced.
const StaleAfter = 250 * time.Millisecond
