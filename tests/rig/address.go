package rig

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
)

// NewGroup returns an address that no other test shares.
func NewGroup() string {
	return fmt.Sprintf("239.%d.%d.%d", 192+rand.IntN(4), rand.IntN(256), 1+rand.IntN(254))
}

// FreeEndpoint is an address for a child to bind. Its host part is random, so that no other socket takes it first.
func FreeEndpoint() netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, byte(1 + rand.IntN(250)), byte(rand.IntN(256)), 2}), uint16(10000+2*rand.IntN(10000)))
}

// NewLoopback returns an address on lo that no other test shares.
func NewLoopback() string { return FreeEndpoint().Addr().String() }

// At joins an address and a port.
func At(address string, port uint16) netip.AddrPort {
	return netip.AddrPortFrom(netip.MustParseAddr(address), port)
}
