package group

import (
	"errors"
	"fmt"
	"net/netip"

	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
	"fad/internal/radio/link"
)

// host is the group's call.Host: what the radio offers in an SDP, and what it lets another's SDP make it do.
type host struct {
	*channel.Station
	config           *Config
	signalling       *link.Link
	checkOtherGroups func(monp.Media) error
}

func (c *Config) homeMedia() monp.Media {
	return monp.Media{Address: c.Address, VoicePort: c.MediaPort, FloorPort: c.FloorPort}
}

func (h host) Offer() (monp.Media, netip.Addr) {
	media := h.config.homeMedia()
	media.Codec, media.Queueing = h.Settings.Codec, h.config.Floor.QueueUsage
	return media, h.signalling.Source()
}

// Check lets a call have any codec: its floor still counts, and the codec is a named problem.
func (h host) Check(m monp.Media) error {
	switch {
	case m.HasPortsOf(h.config.homeMedia()):
		return nil
	case !m.Address.IsMulticast() || m.Address.IsInterfaceLocalMulticast() || m.Address.Zone() != "":
		return fmt.Errorf("its address %v is not that of a multicast group on the air", m.Address)
	case m.Address == h.config.Address && m.UsesPort(h.config.RelayPort):
		return errors.New("it has the port of the group's relay")
	case m.Address.Is4() != h.config.Address.Is4():
		return fmt.Errorf("its address %v is not of the group's IP version", m.Address)
	}
	if err := h.checkOtherGroups(m); err != nil {
		return err
	}
	return h.CheckPorts(m, true)
}

// checkPortsFor keeps a call in the named group off the ports of the others.
func (s *Set) checkPortsFor(name string, m monp.Media) error {
	for _, other := range s.configs {
		if other.Name != name && m.SharesAPortWith(other.homeMedia()) {
			return fmt.Errorf("it has a port of the group %s", other.Name)
		}
		hasRelayPort := other.RelayPort != 0 && m.Address == other.Address && m.UsesPort(other.RelayPort)
		if other.Name != name && hasRelayPort {
			return fmt.Errorf("it has the relay port of the group %s", other.Name)
		}
	}
	for _, other := range s.running {
		calls := &other.mesh.follows
		isTaken := m.SharesAPortWith(calls.session.Value.Media) || m.SharesAPortWith(calls.broadcast.Value.Media)
		if other.Config.Name != name && isTaken {
			return fmt.Errorf("it has a port of a call in the group %s", other.Config.Name)
		}
	}
	return nil
}
