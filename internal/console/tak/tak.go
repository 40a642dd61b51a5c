// Package tak puts the crew and its alerts on a TAK map, as Cursor on Target events in UDP datagrams.
package tak

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"time"

	"golang.org/x/net/ipv4"

	"fad/internal/console/clock"
	"fad/internal/console/crew"
)

// Destination is one map, or a multicast group of them.
type Destination struct {
	Address   netip.AddrPort
	Interface string // need not exist yet; if empty, the routes decide
}

// SetAddress reads an address and a port.
func (d *Destination) SetAddress(text string) error {
	address, err := netip.ParseAddrPort(text)
	if err != nil || address.Port() == 0 || address.Addr().IsUnspecified() {
		return errors.New("it must be a map's IP address and a port, such as 239.2.3.1:6969")
	}
	d.Address = address
	return nil
}

// TakesInterface is false for unicast, and for IPv6, whose address has a zone for that.
func (d *Destination) TakesInterface() bool {
	return d.Address.Addr().Is4() && d.Address.Addr().IsMulticast()
}

// Sender has a socket that is not connected, so that a map that is closed causes no error.
type Sender struct {
	conn *net.UDPConn
	to   Destination
}

// Open sends nothing yet.
func Open(to Destination) (*Sender, error) {
	network := "udp"
	if to.Address.Addr().Is4() {
		network = "udp4"
	}
	conn, err := net.ListenUDP(network, nil)
	if err != nil {
		return nil, err
	}
	return &Sender{conn: conn, to: to}, nil
}

// Run follows the snapshots until the context ends, and closes the Sender. It ends no alert then, since the user has not.
func (s *Sender) Run(ctx context.Context, latest func() *crew.Snapshot, log *slog.Logger) {
	defer s.conn.Close()
	plan, hasFailed := newSchedule(), false
	for {
		snapshot := latest()
		for _, e := range plan.due(clock.Now(), time.Now(), snapshot) {
			err := s.send(e.datagram())
			switch {
			case err != nil && !hasFailed:
				log.Warn("THE TAK MAP GETS NOTHING: " + err.Error())
			case err == nil && hasFailed:
				log.Info("events go to the TAK map again")
			}
			hasFailed = err != nil
		}
		select {
		case <-snapshot.Replaced():
		case <-ctx.Done():
			return
		}
	}
}

// send looks the interface up each time, since one that has been made anew has another index.
func (s *Sender) send(datagram []byte) error {
	if s.to.Interface != "" {
		via, err := net.InterfaceByName(s.to.Interface)
		if err == nil {
			err = ipv4.NewPacketConn(s.conn).SetMulticastInterface(via)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", s.to.Interface, err)
		}
	}
	_, err := s.conn.WriteToUDPAddrPort(datagram, s.to.Address)
	return err
}
