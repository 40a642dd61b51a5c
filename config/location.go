package config

import (
	"fmt"
	"net"
	"strconv"

	"fad/internal/settings"
)

// Location is where the user's position comes from, and who learns of it.
type Location struct {
	GPSD  string // host and port; empty if the position comes only from the `location` command
	Share bool   // presence carries it
}

var hostAndPort = settings.Text[string](255).Where(func(text string) error {
	host, port, err := net.SplitHostPort(text)
	number, badPort := strconv.ParseUint(port, 10, 16)
	hasPort := badPort == nil && number > 0
	if err != nil || host == "" || !hasPort {
		return fmt.Errorf(`%q is not a host and a port: write it like "127.0.0.1:2947"`, text)
	}
	return nil
})

func (c *Config) locationTable() settings.Table {
	l := &c.Location
	return settings.Table{Settings: []settings.Setting{
		settings.Value("gpsd", &l.GPSD, hostAndPort),
		settings.Value("share", &l.Share, settings.Bool).PrintedIf(l.Share || l.GPSD != ""),
	}}
}
