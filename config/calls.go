package config

import (
	"fmt"
	"slices"

	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/schema"
	"fad/internal/settings"
)

// The keys of off-network call control (TS 24.379), which a group_id turns on.

const maxScannedGroups = 16

// HasCalls reports whether any group has call control.
func (c *Config) HasCalls() bool {
	return slices.ContainsFunc(c.Groups, func(g Group) bool { return g.ID != "" })
}

// Calls is the radio's call control in one of its groups.
func (c *Config) Calls(g *Group) call.GroupConfig {
	calls := g.calls
	calls.ID, calls.User, calls.Organisation, calls.Timers = g.ID, c.Radio.User, c.Radio.Organisation, c.callTimers
	return calls
}

// Codec is the codec that the radio states in its calls.
func (c *Config) Codec() monp.Codec {
	codec := c.gateCodec.named
	codec.PayloadType, codec.Parameters = c.gateCodec.payloadType, c.gateCodec.parameters
	if c.Audio.IsSet() {
		codec.PayloadType = c.Audio.PayloadType
	}
	return codec
}

// gateCodec is what the pipeline behind [media] sends. The gate only passes it on, so it has to be told.
type gateCodec struct {
	named       monp.Codec
	payloadType uint8
	parameters  string
}

var codecName = settings.Type[monp.Codec]{
	Parse:   monp.ParseCodec,
	Literal: func(codec monp.Codec) string { return settings.Quote(codec.String()) },
}

var payloadType = settings.Int[uint8](0, 127).Where(func(number uint8) error {
	if number >= 64 && number <= 95 {
		return fmt.Errorf("%d can be mistaken for RTCP (RFC 5761): use one from 96 to 127, or the codec's fixed number", number)
	}
	return nil
})

func (c *Config) codecSettings() []settings.Setting {
	return settings.PrintedIf(c.HasCalls() && !c.Audio.IsSet(),
		settings.Value("codec", &c.gateCodec.named, codecName),
		settings.Value("payload_type", &c.gateCodec.payloadType, payloadType),
		settings.Value("codec_parameters", &c.gateCodec.parameters, settings.Text[string](monp.MaxText)),
	)
}

func (g *Group) callSettings() []settings.Setting {
	return append([]settings.Setting{
		settings.Value("group_id", &g.ID, schema.GroupID),
		settings.Value("scan", &g.Scan, settings.Bool).PrintedIf(g.Scan),
	}, settings.PrintedIf(g.ID != "", schema.GroupCallPolicy(&g.calls)...)...)
}

// withCallTimers adds call control's timers to the [timers] table.
func (c *Config) withCallTimers(others settings.Table) settings.Table {
	groupTimers := schema.GroupCallTimers(&c.callTimers)
	return settings.Table{
		Settings: slices.Concat(others.Settings,
			settings.PrintedIf(c.HasCalls(), groupTimers.Settings...),
			settings.PrintedIf(c.PrivateCalls.Enabled, schema.PrivateCallTimers(&c.PrivateCalls.calls)...)),
		Check: func(p settings.Place) { others.Check(p); groupTimers.Check(p) },
	}
}

func (g *Group) checkCalls(p settings.Place) {
	const needsAddress = `needs the group's multicast address: add address = "239.255.70.1"`
	if g.ID != "" && !p.Key("address").Given() {
		p.Key("group_id").Errorf(needsAddress)
	}
	if g.Scan && !p.Key("address").Given() {
		p.Key("scan").Errorf(needsAddress)
	}
	for _, key := range settings.Names(schema.GroupCallPolicy(&g.calls)) {
		if p.Key(key).Given() && !p.Key("group_id").Given() {
			p.Key(key).Errorf("has no meaning without call control: add a group_id to this group, or remove it")
		}
	}
}

// checkCalls is about how call control goes with the rest of the file.
func (c *Config) checkCalls(p settings.Place) {
	settings.RejectRepeats(p.Key("group"), "group_id", c.Groups, func(g Group) monp.GroupID { return g.ID })
	c.checkScan(p)
	c.checkCodec(p.Key("media"))
	c.completePrivateCalls(p.Key("private_calls"))
	c.checkCallPorts(p)
	c.checkCallDevices(p)
}

func (c *Config) checkScan(p settings.Place) {
	scanned := 0
	for i, g := range c.Groups {
		if !g.Scan {
			continue
		}
		scanned++
		if scanned > maxScannedGroups {
			p.Key("group").Item(i).Key("scan").Errorf("a radio scans at most %d groups: remove it here, or from another group", maxScannedGroups)
			return
		}
	}
}

func (c *Config) checkCodec(media settings.Place) {
	for _, key := range settings.Names(c.codecSettings()) {
		switch at := media.Key(key); {
		case !at.Given():
		case c.Audio.IsSet():
			at.Errorf("the built-in voice is always Opus, with audio.payload_type: remove this key")
		case !c.HasCalls():
			at.Warnf("only call control states a codec, and no group has a group_id: add one, or remove this key")
		}
	}
}

// portKey is a port, and where the file sets it.
type portKey struct {
	port  uint16
	place settings.Place
	owner string
}

// ports lists all of the radio's ports but those of call control and private calls.
func (c *Config) ports(p settings.Place) []portKey {
	ports := []portKey{
		{c.Media.Capture.Port(), p.Key("media").Key("capture"), "media.capture"},
		{c.Media.Playback.Port(), p.Key("media").Key("playback"), "media.playback"},
	}
	for i, g := range c.Groups {
		add := func(key string, port uint16) {
			ports = append(ports, portKey{port, p.Key("group").Item(i).Key(key), fmt.Sprintf("the %s of group %s", key, g.Name)})
		}
		if g.Address.IsValid() { // or else these two are only the server's
			add("media_port", g.MediaPort)
			add("floor_port", g.FloorPort)
		}
		add("media_address", g.Server.Media.Port())
		add("floor_address", g.Server.Floor.Port())
	}
	return ports
}

// checkCallPorts compares ports whatever their addresses, since the interface's own is not known yet.
func (c *Config) checkCallPorts(p settings.Place) {
	if !c.HasCalls() {
		return
	}
	var private []portKey
	if c.PrivateCalls.Enabled {
		private = []portKey{
			{port: c.PrivateCalls.MediaPort, place: p.Key("private_calls").Key("media_port")},
			{port: c.PrivateCalls.FloorPort, place: p.Key("private_calls").Key("floor_port")},
		}
	}
	others := c.ports(p)
	for _, key := range slices.Concat(others, private) {
		if key.port == monp.Port {
			key.place.Errorf("port %d belongs to call control, which group_id turns on: use another port", monp.Port)
		}
	}
	for _, own := range private {
		clash := slices.IndexFunc(others, func(other portKey) bool { return other.port == own.port })
		if clash >= 0 {
			own.place.Errorf("port %d is also %s: give private calls another port under [private_calls], or set enabled = false there", own.port, others[clash].owner)
		}
	}
}

// checkCallDevices refuses a button that could never work, since its user would count on it.
func (c *Config) checkCallDevices(p settings.Place) {
	mayAlert := slices.ContainsFunc(c.Groups, func(g Group) bool { return g.ID != "" && g.calls.Permissions.Alert })
	rings := slices.ContainsFunc(c.Groups, func(g Group) bool { return g.calls.MustAnswer })
	const (
		noAlerts       = "alerts need call control: add a group_id to a [[group]], or remove this"
		noPrivateCalls = "private calls are off: they need a group_id in a [[group]], and private_calls.enabled"
	)
	for n, i := range c.Inputs {
		switch role := p.Key("input").Item(n).Key("role"); {
		case (i.Role == Alert || i.Role == AlertOff) && !c.HasCalls():
			role.Errorf(noAlerts)
		case i.Role == Alert && !mayAlert:
			role.Errorf("every group with a group_id has may_alert = false: allow it in one, or remove this input")
		case i.Role == Answer && !c.PrivateCalls.Enabled && !rings:
			role.Errorf(noPrivateCalls)
		}
	}
	for n, o := range c.Outputs {
		switch signal := p.Key("output").Item(n).Key("signal"); {
		case o.Signal == SignalAlert && !c.HasCalls():
			signal.Warnf(noAlerts)
		case o.Signal == SignalPrivateCall && !c.PrivateCalls.Enabled:
			signal.Warnf(noPrivateCalls)
		}
	}
}
