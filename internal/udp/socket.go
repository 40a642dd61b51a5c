// Package udp has sockets fit for an event loop: a write never blocks and never allocates.
package udp

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"time"

	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
	"golang.org/x/sys/unix"
)

// MaxDatagram is the largest datagram that is read. No packet of a 1500-octet link comes near it.
const MaxDatagram = 2047

// Option is a socket option, set before the socket is bound.
type Option func(*net.UDPConn) error

// RawOption sets an option that packages ipv4 and ipv6 do not offer.
func RawOption(set func(fd int) error) Option {
	return func(conn *net.UDPConn) error {
		raw, err := conn.SyscallConn()
		if err != nil {
			return err
		}
		var refusal error
		if err := raw.Control(func(fd uintptr) { refusal = set(int(fd)) }); err != nil {
			return err
		}
		return os.NewSyscallError("setsockopt", refusal)
	}
}

// IntOption is a RawOption whose value is a number.
func IntOption(level, name, value int) Option {
	return RawOption(func(fd int) error { return unix.SetsockoptInt(fd, level, name, value) })
}

// DSCP marks the packets of a socket of the address's family.
func DSCP(addr netip.Addr, dscp uint8) Option {
	class := trafficClass(dscp)
	if addr.Is4() {
		return func(conn *net.UDPConn) error { return ipv4.NewConn(conn).SetTOS(class) }
	}
	return func(conn *net.UDPConn) error { return ipv6.NewConn(conn).SetTrafficClass(class) }
}

// OnlyOn ties a socket to an interface. IPv6 memberships do not filter by interface, and an interface
// in a VRF serves only sockets that are tied to it. Kernels before 5.7 refuse this to a plain user.
func OnlyOn(ifi *net.Interface) Option {
	return RawOption(func(fd int) error {
		if err := unix.BindToDevice(fd, ifi.Name); !errors.Is(err, unix.EPERM) {
			return err
		}
		return nil
	})
}

// TTL is for the unicast packets of a socket of the address's family.
func TTL(addr netip.Addr, ttl uint8) Option {
	if addr.Is4() {
		return func(conn *net.UDPConn) error { return ipv4.NewConn(conn).SetTTL(int(ttl)) }
	}
	return func(conn *net.UDPConn) error { return ipv6.NewConn(conn).SetHopLimit(int(ttl)) }
}

// trafficClass leaves the two low bits for congestion marks.
func trafficClass(dscp uint8) int { return int(dscp) << 2 }

// Endpoints says where a socket is bound and connected. Either may be unset.
// Zone is the interface index for IPv6 addresses of link scope.
type Endpoints struct {
	Local, Remote netip.AddrPort
	Zone          int
}

// Socket is a UDP socket. One goroutine may read while another writes and closes.
type Socket struct {
	conn  *net.UDPConn
	fd    int
	local netip.AddrPort
	to4   unix.SockaddrInet4
	to6   unix.SockaddrInet6

	control [stampRoom]byte
}

// Open binds exactly the address given. Package net would bind the wildcard for a multicast one, and so hear other
// groups on the same port.
func Open(at Endpoints, options ...Option) (*Socket, error) {
	named := at.Remote
	if !named.IsValid() {
		named = at.Local
	}
	s, err := newSocket(named.Addr())
	if err != nil {
		return nil, fmt.Errorf("UDP %v: %w", named, err)
	}
	if err := s.setUp(at, options); err != nil {
		return nil, errors.Join(fmt.Errorf("UDP %v: %w", named, err), s.Close())
	}
	return s, nil
}

// newSocket makes an unbound socket of the address's family.
func newSocket(addr netip.Addr) (*Socket, error) {
	family := unix.AF_INET6
	if addr.Is4() {
		family = unix.AF_INET
	}
	fd, err := unix.Socket(family, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(fd), "udp")
	defer file.Close()
	conn, err := net.FilePacketConn(file)
	if err != nil {
		return nil, err
	}
	return &Socket{conn: conn.(*net.UDPConn)}, nil
}

func (s *Socket) setUp(at Endpoints, options []Option) error {
	raw, err := s.conn.SyscallConn()
	if err != nil {
		return err
	}
	if err := raw.Control(func(fd uintptr) { s.fd = int(fd) }); err != nil {
		return err
	}
	stampArrivals(s.fd)
	for _, set := range options {
		if err := set(s.conn); err != nil {
			return err
		}
	}
	s.to6.ZoneId = uint32(at.Zone)
	if at.Local.IsValid() {
		if err := unix.Bind(s.fd, s.sockaddr(at.Local)); err != nil {
			return os.NewSyscallError("bind", err)
		}
	}
	if at.Remote.IsValid() {
		if err := unix.Connect(s.fd, s.sockaddr(at.Remote)); err != nil {
			return os.NewSyscallError("connect", err)
		}
	}
	local, err := unix.Getsockname(s.fd)
	switch local := local.(type) {
	case *unix.SockaddrInet4:
		s.local = netip.AddrPortFrom(netip.AddrFrom4(local.Addr), uint16(local.Port))
	case *unix.SockaddrInet6:
		s.local = netip.AddrPortFrom(netip.AddrFrom16(local.Addr), uint16(local.Port))
	}
	return os.NewSyscallError("getsockname", err)
}

func (s *Socket) sockaddr(at netip.AddrPort) unix.Sockaddr {
	if at.Addr().Is4() {
		s.to4.Addr, s.to4.Port = at.Addr().As4(), int(at.Port())
		return &s.to4
	}
	s.to6.Addr, s.to6.Port = at.Addr().As16(), int(at.Port())
	return &s.to6
}

// Local is the socket's own address.
func (s *Socket) Local() netip.AddrPort { return plain(s.local) }

// Write sends to the connected address, or fails at once if the link has no room.
func (s *Socket) Write(datagram []byte) error {
	_, err := unix.Write(s.fd, datagram)
	if errors.Is(err, unix.ECONNREFUSED) { // the news is of an earlier datagram; this one has not left
		_, _ = unix.Write(s.fd, datagram)
	}
	return err
}

// WriteTo is Write for a socket that is not connected.
func (s *Socket) WriteTo(datagram []byte, to netip.AddrPort) error {
	return unix.Sendto(s.fd, datagram, 0, s.sockaddr(to))
}

// Read waits for a datagram.
func (s *Socket) Read(buffer []byte) (n int, from netip.AddrPort, err error) {
	n, from, err = s.conn.ReadFromUDPAddrPort(buffer)
	return n, plain(from), err
}

// ReadTimed is Read, and also tells when the kernel received the datagram.
func (s *Socket) ReadTimed(buffer []byte) (n int, from netip.AddrPort, arrived time.Time, err error) {
	n, controlLength, _, from, err := s.conn.ReadMsgUDPAddrPort(buffer, s.control[:])
	if err != nil {
		return 0, netip.AddrPort{}, time.Time{}, err
	}
	return n, plain(from), arrivalTime(s.control[:controlLength]), nil
}

// Close ends a Read that waits.
func (s *Socket) Close() error {
	s.fd = -1
	return s.conn.Close()
}

func plain(at netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(at.Addr().Unmap().WithZone(""), at.Port())
}
