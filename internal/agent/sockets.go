package agent

import (
	"maps"
	"net/netip"
	"runtime"
	"slices"
	"time"

	"fad/internal/control"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
	"fad/internal/udp"
	"fad/multicast"
)

// socket is a *multicast.Conn, a *udp.Socket or a *privateSocket.
type socket interface {
	udp.Reader
	Write(datagram []byte) error
	Close() error
}

type unicastSocket interface {
	WriteTo(datagram []byte, to netip.AddrPort) error
}

// tiedSocket works on one interface. Check says why it no longer does.
type tiedSocket interface{ Check() error }

// openLink returns the address that a multicast link sends from.
func (a *Agent) openLink(link driver.Open) (source netip.Addr, err error) {
	for _, kind := range []keyed.Kind{keyed.Floor, keyed.Voice} {
		if !link.At(kind).IsValid() {
			continue
		}
		s, err := openSocket(link, link.At(kind))
		if err != nil {
			a.closeLink(link.Link)
			return netip.Addr{}, err
		}
		if conn, isMulticast := s.(*multicast.Conn); isMulticast {
			source = conn.Source()
		}
		port := driver.Port{Link: link.Link, Kind: kind}
		a.sockets[port], a.ports[s] = s, port
		if link.Link != driver.Player {
			go udp.Pump(s, a.datagrams, a.done)
		}
	}
	return source, nil
}

func openSocket(link driver.Open, at netip.AddrPort) (socket, error) {
	network := link.Network
	switch link.Link {
	case driver.ToServer:
		return udp.Open(udp.Endpoints{Local: at}, udp.DSCP(at.Addr(), network.DSCP))
	case driver.PrivateSignalling, driver.PrivateMedia:
		return openPrivateSocket(network, at)
	case driver.Encoder:
		return udp.Open(udp.Endpoints{Local: at})
	case driver.Player:
		return udp.Open(udp.Endpoints{Remote: at})
	}
	group := multicast.Group{Interface: network.Interface, Address: at, TTL: network.TTL, DSCP: network.DSCP}
	if kind := link.Link.Kind(); kind == driver.Reports || kind == driver.Copies { // a hello with each report would double an idle group's packets
		return multicast.JoinQuietly(group)
	}
	return multicast.Join(group)
}

func (a *Agent) closeLink(link driver.Link) {
	for port, s := range a.sockets {
		if port.Link == link {
			_ = s.Close()
			delete(a.sockets, port)
			delete(a.ports, s)
		}
	}
}

func (a *Agent) send(s *driver.Send) {
	var err error
	if unicast, ok := a.sockets[s.Port].(unicastSocket); ok && s.To.IsValid() {
		err = unicast.WriteTo(s.Bytes, s.To)
	} else {
		err = a.sockets[s.Port].Write(s.Bytes)
	}
	if err != nil {
		a.radio.SendFailed(a.clock.last, s, err)
	}
}

// receive drops what a socket had read just before it was closed.
func (a *Agent) receive(d udp.Datagram) {
	const longWait = 10 * time.Millisecond
	if d.Age() > longWait {
		a.takeButtonsFirst()
	}
	if port, open := a.ports[d.Socket]; open {
		// The age is read last, so that a stall between the two readings makes the packet older and not younger.
		now := a.clock.now()
		a.radio.Receive(now, driver.Datagram{Port: port, From: d.From, Bytes: d.Data, Age: d.Age(), TooLong: d.TooLong()})
	}
}

// takeButtonsFirst is for a packet that has waited. A release may have waited too, and must not come after
// the voice that was captured behind it.
func (a *Agent) takeButtonsFirst() {
	runtime.Gosched() // lets the readers of buttons and commands run
	for range control.MaxClients {
		select {
		case report := <-a.panel.Reports:
			a.takeReport(report)
		case request := <-a.control.Requests:
			a.serve(request)
		default:
			return
		}
		a.carryOut()
	}
}

// checkNetwork takes the links in their order, so that the selected group's loss is told first.
func (a *Agent) checkNetwork() {
	lost := map[driver.Link]error{}
	for port, s := range a.sockets {
		if tied, isTied := s.(tiedSocket); isTied && lost[port.Link] == nil {
			if err := tied.Check(); err != nil {
				lost[port.Link] = err
			}
		}
	}
	for _, link := range slices.Sorted(maps.Keys(lost)) {
		a.radio.LinkLost(a.clock.now(), link, lost[link])
	}
	a.radio.NetworkChanged(a.clock.now())
}

// networkProblems says why the radio may be deaf or unheard although it has joined its groups.
func (a *Agent) networkProblems() (problems []string) {
	for port, s := range a.sockets {
		if conn, joined := s.(*multicast.Conn); joined && port.Link.Kind() == driver.Mesh && port.Kind == keyed.Floor {
			problems = append(problems, conn.Problems()...)
		}
	}
	slices.Sort(problems)
	return slices.Compact(problems)
}
