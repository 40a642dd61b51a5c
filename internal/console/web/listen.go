package web

import (
	"net"
	"net/netip"
	"sync"
)

// Limits on connections. One address cannot take them all, so a stranger's idle ones do not lock the crew out.
const (
	MaxConnections        = 256
	MaxConnectionsPerHost = 48
)

// Listen returns a listener that closes each connection beyond the limits.
func Listen(address netip.AddrPort) (net.Listener, error) {
	network := "tcp"
	if address.Addr().Is4() {
		network = "tcp4" // or 0.0.0.0 would take in every IPv6 address too
	}
	listener, err := net.ListenTCP(network, net.TCPAddrFromAddrPort(address))
	if err != nil {
		return nil, err
	}
	return &limitedListener{TCPListener: listener, byHost: map[netip.Addr]int{}}, nil
}

type limitedListener struct {
	*net.TCPListener

	lock   sync.Mutex
	total  int
	byHost map[netip.Addr]int
}

func (l *limitedListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.AcceptTCP()
		if err != nil {
			return nil, err
		}
		host := conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr()
		if l.admit(host) {
			// A small buffer makes a slow page skip views. A large one would hand it old ones for minutes.
			_ = conn.SetWriteBuffer(32 << 10)
			return &countedConn{conn, sync.OnceFunc(func() { l.forget(host) })}, nil
		}
		_ = conn.Close()
	}
}

func (l *limitedListener) admit(host netip.Addr) bool {
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.total == MaxConnections || l.byHost[host] == MaxConnectionsPerHost {
		return false
	}
	l.total++
	l.byHost[host]++
	return true
}

func (l *limitedListener) forget(host netip.Addr) {
	l.lock.Lock()
	defer l.lock.Unlock()
	l.total--
	l.byHost[host]--
	if l.byHost[host] == 0 {
		delete(l.byHost, host)
	}
}

type countedConn struct {
	*net.TCPConn
	forget func()
}

func (c *countedConn) Close() error {
	c.forget()
	return c.TCPConn.Close()
}
