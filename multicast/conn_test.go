package multicast

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
)

func onLo(address netip.AddrPort) Group { return Group{Interface: "lo", Address: address, TTL: 1} }

func TestAMemberHearsNeitherItselfNorAnotherGroupOnItsPort(t *testing.T) {
	ours := netip.MustParseAddrPort(fmt.Sprintf("239.196.%d.%d:5006", rand.IntN(256), rand.IntN(255)))
	theirs := netip.AddrPortFrom(ours.Addr().Next(), ours.Port())
	var conns []*Conn
	for i, address := range []netip.AddrPort{ours, theirs, ours} {
		conn, err := Join(onLo(address))
		if err == nil {
			defer conn.Close()
			err = conn.Write([]byte{byte(i)})
		}
		if conns = append(conns, conn); err != nil {
			t.Fatal(err)
		}
	}
	got := make([]byte, 1)
	if _, _, err := conns[0].Read(got); err != nil || got[0] != 2 {
		t.Errorf("first heard member %d (%v), want 2", got[0], err)
	}
}

func TestJoinNamesTheInterfacesThatExist(t *testing.T) {
	_, err := Join(Group{Interface: "nosuch0", Address: netip.MustParseAddrPort("239.196.0.1:5006")})
	if err == nil || !strings.Contains(err.Error(), "there is no interface nosuch0 (there are: lo") {
		t.Error(err)
	}
}
