package rig

import (
	"net/netip"
	"testing"

	"golang.org/x/sys/unix"

	"fad/arbiter/wire"
	"fad/internal/udp"
	"fad/multicast"
)

// VoicePacket is 20 ms of Opus at 24 kbit/s.
func VoicePacket() []byte { return append([]byte{0x80, 96}, make([]byte, 10+60)...) }

func HasVoice(packet []byte) bool { return len(packet) >= len(VoicePacket()) }

func Request(t testing.TB, name string, priority uint8) []byte {
	return Encode(t, wire.Message{Type: wire.Request, Sender: 7, User: UserOf(name), Priority: wire.Some(priority), Indicator: wire.Some(wire.NormalCall | wire.Queueing)})
}

func OfType(t wire.Type) func([]byte) bool {
	return func(datagram []byte) bool { return wire.Type(datagram[0]&0x0f) == t }
}

// JoinOnLo lets a test play another radio.
func JoinOnLo(t testing.TB, address string, port uint16) *multicast.Conn {
	conn, err := multicast.Join(multicast.Group{Interface: "lo", Address: netip.AddrPortFrom(netip.MustParseAddr(address), port), TTL: 1})
	Check(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func Encode(t testing.TB, m wire.Message) []byte {
	datagram, err := wire.Encode(m)
	Check(t, err)
	return datagram
}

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
	lo := [4]byte{127, 0, 0, 1}
	Check(t, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1))
	Check(t, unix.SetsockoptTimeval(fd, unix.SOL_SOCKET, unix.SO_RCVTIMEO, &unix.Timeval{Sec: 5}))
	Check(t, unix.SetsockoptInet4Addr(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_IF, lo))
	Check(t, unix.Bind(fd, sockaddr(at)))
	if at.Addr().IsMulticast() {
		Check(t, unix.SetsockoptIPMreq(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, &unix.IPMreq{Multiaddr: at.Addr().As4(), Interface: lo}))
	}
	return &Probe{t: t, FD: fd}
}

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

func Anything([]byte) bool { return true }
