package rig

import (
	"fmt"
	"strings"
)

// Rooms lets two hosts hear each other only if they share a room. A later call replaces the rooms at one stroke.
func (l *Lab) Rooms(rooms ...[]*Host) {
	var rules strings.Builder
	for _, room := range rooms {
		var ports []string
		for _, h := range room {
			ports = append(ports, h.Port())
		}
		fmt.Fprintf(&rules, "iifname { %s } oifname { %[1]s } accept; ", strings.Join(ports, ", "))
	}
	l.Nft("flush ruleset; table bridge air { chain walls { type filter hook forward priority 0; policy drop; " + rules.String() + "}; }")
}

// Chain makes hosts in a row, of which each hears only its neighbours.
func (l *Lab) Chain(length int) (hosts []*Host) {
	var rooms [][]*Host
	for i := range length {
		hosts = append(hosts, l.Plugged())
		rooms = append(rooms, hosts[max(i-1, 0):])
	}
	l.Rooms(rooms...)
	return hosts
}
