package schema

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"

	"fad/internal/settings"
)

// Control is the [control] table.
func Control(socket *string) settings.Setting {
	const longestSocketPath = 107
	return settings.Section("control", settings.Table{Settings: []settings.Setting{
		settings.Value("socket", socket, settings.Text[string](longestSocketPath).Where(func(path string) error {
			if strings.HasPrefix(path, "@") {
				return errors.New("an abstract socket has no permissions, so anyone could key the radio: give a path")
			}
			return nil
		})),
	}})
}

// Overlap reports whether two sockets would clash.
func Overlap(a, b netip.AddrPort) bool {
	hasWildcard := a.Addr().IsUnspecified() || b.Addr().IsUnspecified()
	return a.Port() == b.Port() && (a.Addr() == b.Addr() || hasWildcard)
}

// CheckPortsDiffer checks the two ports of a group or a call.
func CheckPortsDiffer(p settings.Place, media, floor uint16) {
	if media == floor {
		p.Key("floor_port").Errorf("%d is also media_port: give voice and floor control a port each", floor)
	}
}

// ExpeditedForwarding is the DSCP for voice.
const ExpeditedForwarding = 46

// DSCP takes a number, or a name from RFC 4594.
var DSCP = settings.Type[uint8]{Literal: Priority.Literal, Parse: func(text string) (uint8, error) {
	name := strings.ToUpper(text)
	for class := range uint8(8) {
		if name == fmt.Sprintf("CS%d", class) {
			return class << 3, nil
		}
		for drop := uint8(1); drop <= 3 && class >= 1 && class <= 4; drop++ {
			if name == fmt.Sprintf("AF%d%d", class, drop) {
				return class<<3 | drop<<1, nil
			}
		}
	}
	if name == "EF" {
		return ExpeditedForwarding, nil
	}
	value, err := settings.Int[uint8](0, 63).Parse(text)
	if err != nil {
		err = fmt.Errorf(`%w, or a name such as "EF", "AF41" or "CS5"`, err)
	}
	return value, err
}}

// Unicast is the address of one host.
var Unicast = settings.Addr.Where(func(addr netip.Addr) error {
	if addr.IsMulticast() || addr.IsUnspecified() {
		return fmt.Errorf("%v is not the address of one host: give that", addr)
	}
	return nil
})
