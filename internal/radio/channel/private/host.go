package private

import (
	"fmt"
	"net/netip"

	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
)

// host is the line's call.Host: what the radio offers in an SDP, and what it lets another's SDP make it do.
type host struct {
	*channel.Station
	line *Line
}

func (h host) Offer() (monp.Media, netip.Addr) {
	cfg, own := &h.line.config, h.line.ownAddress()
	return monp.Media{Address: own, VoicePort: cfg.MediaPort, FloorPort: cfg.FloorPort, Codec: h.Settings.Codec}, own
}

func (h host) Check(m monp.Media) error {
	own := h.line.ownAddress()
	if m.Address.IsMulticast() || m.Address.IsUnspecified() || m.Address.Is4() != own.Is4() {
		return fmt.Errorf("its address %v is not that of a radio on this link", m.Address)
	}
	if err := m.Codec.CheckFor(h.Settings.Codec); err != nil {
		return fmt.Errorf("it uses %w", err)
	}
	return h.CheckPorts(m, m.Address == own || m.Address.IsLoopback())
}
