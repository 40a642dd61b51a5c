package rig

import (
	"net/netip"
	"testing"

	"golang.org/x/sys/unix"

	"fad/internal/udp"
	"fad/multicast"
)

// Probe is a socket that waits in the kernel, so that it adds as little as it can to what it times.
type Probe struct {
	t      testing.TB
	FD     int
	buffer [udp.MaxDatagram]byte
}

func sockaddr(at netip.AddrPort) *unix.SockaddrInet4 {
	return &unix.SockaddrInet4{Addr: at.Addr().As4(), Port: int(at.Port())}
}

// NewProbe binds an address. It joins a multicast one, and sends to groups, on lo.
func NewProbe(t testing.TB, at netip.AddrPort) *Probe {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	Check(t, err)
	t.Cleanup(func() { _ = unix.Close(fd) })
	lo, timeout := [4]byte{127, 0, 0, 1}, unix.NsecToTimeval(int64(Patience))
	Check(t, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1))
	Check(t, unix.SetsockoptTimeval(fd, unix.SOL_SOCKET, unix.SO_RCVTIMEO, &timeout))
	Check(t, unix.SetsockoptInet4Addr(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_IF, lo))
	Check(t, unix.Bind(fd, sockaddr(at)))
	if at.Addr().IsMulticast() {
		Check(t, unix.SetsockoptIPMreq(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, &unix.IPMreq{Multiaddr: at.Addr().As4(), Interface: lo}))
	}
	return &Probe{t: t, FD: fd}
}

// Send sends one datagram.
func (p *Probe) Send(to netip.AddrPort, datagram []byte) {
	Check(p.t, unix.Sendto(p.FD, datagram, 0, sockaddr(to)))
}

// Await returns at the next datagram that is wanted.
func (p *Probe) Await(wanted func([]byte) bool) {
	for {
		n, err := unix.Read(p.FD, p.buffer[:])
		if err != unix.EINTR { //nolint:errorlint // a bare errno
			if Check(p.t, err); wanted(p.buffer[:n]) {
				return
			}
		}
	}
}

// JoinOnLo lets a test play another radio.
func JoinOnLo(t testing.TB, address string, port uint16) *multicast.Conn {
	conn, err := multicast.Join(multicast.Group{Interface: "lo", Address: netip.AddrPortFrom(netip.MustParseAddr(address), port), TTL: 1})
	Check(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}
