package config

import (
	"net/netip"
	"slices"
	"time"

	"fad/internal/radio/participant"
	"fad/internal/schema"
	"fad/internal/settings"
)

// Server is a group's floor control server, which listens on the group's two ports. Its Address is unset if there is none.
type Server struct {
	Address      netip.Addr
	Floor, Media netip.AddrPort // this radio's own, by which the server knows it

	partner            bool
	preemptivePriority uint8
}

// Participant is what a group with a server adds to Floor.
func (c *Config) Participant(g *Group) participant.Config {
	return participant.Config{Alias: c.Radio.Alias, Partner: g.Server.partner, PreemptivePriority: g.Server.preemptivePriority, Timers: c.onNetwork}
}

func (v *Server) settings() []settings.Setting {
	return []settings.Setting{
		settings.Value("server", &v.Address, schema.Unicast),
		settings.Value("floor_address", &v.Floor, settings.Endpoint),
		settings.Value("media_address", &v.Media, settings.Endpoint),
		settings.Value("partner", &v.partner, settings.Bool).PrintedIf(v.Address.IsValid()),
		settings.Value("preemptive_priority", &v.preemptivePriority, schema.Priority).PrintedIf(v.Address.IsValid()),
	}
}

func (v *Server) uses(at netip.AddrPort) bool {
	return at.IsValid() && (schema.Overlap(at, v.Floor) || schema.Overlap(at, v.Media))
}

func (g *Group) checkServer(p settings.Place) {
	v := &g.Server
	if !p.Key("server").Given() {
		p.Require("address", `"239.255.70.1", or a server`)
		rejectKeys(p, "a group with no server", "floor_address", "media_address", "partner", "preemptive_priority")
		return
	}
	p.Require("floor_address", `"0.0.0.0:7001"`)
	p.Require("media_address", `"0.0.0.0:7000"`)
	for _, own := range []struct {
		key string
		at  netip.AddrPort
	}{{"floor_address", v.Floor}, {"media_address", v.Media}} {
		switch {
		case !own.at.IsValid() || !v.Address.IsValid():
		case own.at.Addr().Is4() != v.Address.Is4():
			p.Key(own.key).Errorf("is not of the server's IP version: change one of the two")
		case g.uses(own.at) || own.key == "media_address" && schema.Overlap(v.Floor, v.Media):
			p.Key(own.key).Errorf("port %d is in use in this group already: use another port", own.at.Port())
		}
	}
}

// timerTable prints the on-network timers only for a radio that has a server.
func (c *Config) timerTable() settings.Table {
	t, table := &c.onNetwork, schema.Timers(&c.Timers)
	table.Settings = append(table.Settings, settings.Value("adapt", &c.Adapt, settings.Bool))
	span := settings.Duration(10*time.Millisecond, time.Hour)
	hasServer := slices.ContainsFunc(c.Groups, func(g Group) bool { return g.Server.Address.IsValid() })
	table.Settings = append(table.Settings, settings.PrintedIf(hasServer,
		settings.Value("t100", &t.T100, span), settings.Value("c100", &t.C100, schema.Counter),
		settings.Value("t101", &t.T101, span), settings.Value("c101", &t.C101, schema.Counter),
		settings.Value("t103", &t.T103, span),
		settings.Value("t104", &t.T104, span), settings.Value("c104", &t.C104, schema.Counter),
		settings.Value("t132", &t.T132, span), settings.Value("t134", &t.T134, span),
		settings.Value("heartbeat", &t.Heartbeat, settings.Duration(0, time.Hour)), settings.Value("return_after", &t.ReturnAfter, span),
		settings.Value("keep_alive", &t.KeepAlive, settings.Duration(0, time.Hour)),
	)...)
	return table
}
