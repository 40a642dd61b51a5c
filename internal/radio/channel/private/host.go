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
	switch {
	case m.Address.IsMulticast() || m.Address.IsUnspecified() || m.Address.Is4() != own.Is4():
		return fmt.Errorf("its address %v is not that of a radio on this link", m.Address)
	case !m.Codec.Matches(h.Settings.Codec):
		return fmt.Errorf("it uses the codec %v, and this radio has %v", m.Codec, h.Settings.Codec)
	}
	return h.CheckPorts(m, m.Address == own || m.Address.IsLoopback())
}
