package udp

import (
	"errors"
	"net"
	"net/netip"
)

// Reader is a socket that Pump can read.
type Reader interface {
	Read(buffer []byte) (n int, from netip.AddrPort, err error)
}

// Datagram is valid until the next one is taken from its channel.
type Datagram struct {
	Socket Reader
	From   netip.AddrPort
	Data   []byte
}

// TooLong reports whether the datagram was cut at the limit.
func (d Datagram) TooLong() bool { return len(d.Data) > MaxDatagram }

// Pump passes a socket's datagrams to a loop until the socket or done is closed. The channel must be
// unbuffered: then the loop has finished with one of the two buffers when it takes the other.
func Pump(socket Reader, loop chan<- Datagram, done <-chan struct{}) {
	buffers := new([2][MaxDatagram + 1]byte)
	for turn := 0; ; {
		n, from, err := socket.Read(buffers[turn][:])
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			continue // an ICMP error for something sent earlier
		}
		select {
		case loop <- Datagram{socket, from, buffers[turn][:n]}:
			turn = 1 - turn
		case <-done:
			return
		}
	}
}
