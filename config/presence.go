package config

import (
	"net/netip"
	"slices"

	"fad/internal/radio/call/monp"
	"fad/internal/settings"
)

// checkPresence turns presence off in a group whose RTCP port has another use. The group itself still works.
func (c *Config) checkPresence(p settings.Place) {
	for i := range c.Groups {
		g := &c.Groups[i]
		if !g.Presence || !g.Address.IsValid() {
			continue
		}
		if obstacle := c.obstacleTo(netip.AddrPortFrom(g.Address, g.MediaPort+1)); obstacle != "" {
			g.Presence = false
			p.Key("group").Item(i).Key("presence").Warnf("is off, since it needs port %d (media_port + 1), which %s: change a port, or write presence = false",
				int(g.MediaPort)+1, obstacle)
		}
	}
}

// obstacleTo is empty if a group's further port is free. Unicast ports count at any address, since a program may listen on all.
func (c *Config) obstacleTo(at netip.AddrPort) string {
	port, private := at.Port(), &c.PrivateCalls
	isGroups := func(other Group) bool {
		return other.uses(at) || other.Server.Floor.Port() == port || other.Server.Media.Port() == port
	}
	switch owner := slices.IndexFunc(c.Groups, isGroups); {
	case port == 0: // it follows 65535
		return "does not exist"
	case owner >= 0:
		return "group " + c.Groups[owner].Name + " uses"
	case port == c.Media.Capture.Port() || port == c.Media.Playback.Port():
		return "[media] uses"
	case port == monp.Port:
		return "call control uses"
	case private.Enabled && (port == private.MediaPort || port == private.FloorPort):
		return "[private_calls] uses"
	}
	return ""
}
