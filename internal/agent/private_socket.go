package agent

import (
	"fmt"
	"net"
	"net/netip"

	"golang.org/x/sys/unix"

	"fad/internal/radio/driver"
	"fad/internal/udp"
)

// privateSocket is tied to the radio's interface, so that a peer's address cannot draw voice onto another one.
type privateSocket struct {
	*udp.Socket
	tiedTo *net.Interface
}

// openPrivateSocket shares its port, as the sockets of groups do: call control has the same port for all.
func openPrivateSocket(network driver.Network, at netip.AddrPort) (socket, error) {
	ifi, err := net.InterfaceByName(network.Interface)
	if err != nil {
		return nil, fmt.Errorf("there is no interface %s", network.Interface)
	}
	s, err := udp.Open(udp.Endpoints{Local: at, Zone: ifi.Index},
		udp.OnlyOn(ifi), udp.DSCP(at.Addr(), network.DSCP), udp.TTL(at.Addr(), network.TTL),
		udp.IntOption(unix.SOL_SOCKET, unix.SO_REUSEADDR, 1), udp.IntOption(unix.IPPROTO_IP, unix.IP_FREEBIND, 1))
	if err != nil {
		return nil, err
	}
	return &privateSocket{s, ifi}, nil
}

// Check notices an interface that was made anew, as when an adapter is replugged: the socket stays tied to the old one.
// While there is none, the group's link tells of that.
func (s *privateSocket) Check() error {
	present, err := net.InterfaceByName(s.tiedTo.Name)
	if err == nil && present.Index != s.tiedTo.Index {
		return fmt.Errorf("%s was replaced", s.tiedTo.Name)
	}
	return nil
}
