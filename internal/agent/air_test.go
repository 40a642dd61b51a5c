package agent

import (
	"net/netip"
	"testing"

	"fad/config"
	"fad/internal/udp"
)

func TestOnlyAStrangerAtTheServersSocketsIsAnUnknownSource(t *testing.T) {
	a := Agent{group: &config.Group{}, server: server{floor: &udp.Socket{}, voice: &udp.Socket{}}}
	closed := &udp.Socket{}
	for socket, want := range map[*udp.Socket]uint64{a.server.floor: 1, a.server.voice: 1, closed: 0} {
		a.counters = Counters{}
		if a.receive(udp.Datagram{Socket: socket, From: netip.MustParseAddrPort("127.0.0.2:9")}); a.counters.UnknownSource != want {
			t.Errorf("counted %d, want %d", a.counters.UnknownSource, want)
		}
	}
}
