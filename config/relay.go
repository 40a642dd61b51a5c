package config

import (
	"cmp"
	"net/netip"
	"slices"

	"fad/internal/radio/call/monp"
	"fad/internal/settings"
)

// RelayPort is where the group's radios send copies of each other's packets. It is 0 without relay.
func (g *Group) RelayPort() uint16 {
	if !g.Relay {
		return 0
	}
	return cmp.Or(g.relayPort, g.FloorPort+1)
}

func (c *Config) checkRelay(p settings.Place) {
	for i := range c.Groups {
		g, at := &c.Groups[i], p.Key("group").Item(i)
		switch {
		case !g.Relay && at.Key("relay_port").Given():
			at.Key("relay_port").Warnf("has no meaning without relay = true: add that, or remove this key")
		case !g.Relay:
		case !g.Address.IsValid():
			at.Key("relay").Errorf(`needs the group's multicast address: add address = "239.255.70.1"`)
		case !c.HasCalls() && slices.ContainsFunc(c.ports(p), func(k portKey) bool { return k.port == monp.Port }):
			at.Key("relay").Errorf("passes alerts and calls on from port %d, which this config gives another use: change that port", monp.Port)
		default:
			if obstacle := c.obstacleToRelay(g); obstacle != "" {
				at.Key("relay").Errorf("needs port %d, which %s: give every radio of the group the same other relay_port",
					cmp.Or(int(g.relayPort), int(g.FloorPort)+1), obstacle)
			}
		}
	}
}

// obstacleToRelay is empty if the port is free.
func (c *Config) obstacleToRelay(g *Group) string {
	port := g.RelayPort()
	for _, other := range c.Groups {
		switch {
		case other.Address != g.Address || port == 0:
		case other.Name != g.Name && other.RelayPort() == port:
			return "group " + other.Name + " uses for its relay"
		case other.MediaPort+1 == port:
			return "group " + other.Name + " uses for presence (media_port + 1)"
		}
	}
	return c.obstacleTo(netip.AddrPortFrom(g.Address, port))
}
