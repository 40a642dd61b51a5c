// Package config turns fad's TOML files into validated values.
package config

import (
	"net/netip"
	"slices"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/participant"
	"fad/internal/schema"
	"fad/internal/settings"
)

// Where fad looks unless it is told otherwise.
const (
	DefaultPath   = "/etc/fad/fad.toml"
	DefaultSocket = "/run/fad/control.sock"
)

// Config is a radio's config.
type Config struct {
	Radio   Radio
	Network Network
	Socket  string
	Media   Media
	Audio   Audio
	Timers  arbiter.Timers
	Adapt   bool // the timers stretch to the measured round trip
	Groups  []Group
	Inputs  []Input
	Outputs []Output

	PrivateCalls PrivateCalls
	Location     Location

	onNetwork  participant.Timers
	audioKeys  audioKeys
	callTimers call.GroupTimers
	gateCodec  gateCodec
}

// Radio is who the user is.
type Radio struct {
	User        wire.UserID
	Priority    uint8
	ReceiveOnly bool
	Alias       wire.UserID // the functional alias, for a server to pass on

	Organisation string // named in the user's alerts
}

// Network is how packets leave.
type Network struct {
	Interface string
	TTL, DSCP uint8
}

// Media is where the radio's own audio pipeline is. Either address may be unset.
type Media struct {
	Capture, Playback netip.AddrPort
	LeadIn            bool
}

// Load reads a radio's config. The error has a line for each mistake.
func Load(path string) (c *Config, warnings []string, err error) {
	file, err := settings.Open(path)
	if err != nil {
		return nil, nil, err
	}
	c, warnings, err = read(file)
	if err != nil {
		return nil, nil, err
	}
	return c, warnings, nil
}

// LoadOutputs returns the outputs that it can make out even if the file has mistakes,
// so that a typo elsewhere cannot keep a microphone open.
func LoadOutputs(path string) ([]Output, error) {
	file, err := settings.Open(path)
	if err != nil {
		return nil, err
	}
	c, _, err := read(file)
	return slices.DeleteFunc(c.Outputs, func(o Output) bool { return o.doubtful }), err
}

func read(file *settings.File) (*Config, []string, error) {
	c := &Config{
		Radio: Radio{Priority: schema.DefaultFloor().Priority}, Network: Network{TTL: 1, DSCP: schema.ExpeditedForwarding},
		Socket: DefaultSocket, Audio: defaultAudio(), Timers: arbiter.DefaultTimers(), Adapt: true, onNetwork: participant.DefaultTimers(),
		PrivateCalls: defaultPrivateCalls(), callTimers: call.DefaultGroupConfig().Timers,
		gateCodec: gateCodec{named: monp.Opus, payloadType: monp.Opus.PayloadType},
	}
	warnings, err := file.Read(c.table())
	return c, warnings, err
}

// String is the config as TOML, with every default written out.
func (c *Config) String() string { return settings.Format(c.table()) }

func (c *Config) table() settings.Table {
	return settings.Table{
		Settings: []settings.Setting{
			settings.Section("radio", settings.Table{Settings: []settings.Setting{
				settings.Value("user_id", &c.Radio.User, schema.User).Required(`"sip:engine7@example.org"`),
				settings.Value("priority", &c.Radio.Priority, schema.Priority),
				settings.Value("receive_only", &c.Radio.ReceiveOnly, settings.Bool),
				settings.Value("functional_alias", &c.Radio.Alias, schema.User),
				settings.Value("organisation", &c.Radio.Organisation, schema.Organisation),
			}}),
			settings.Section("network", settings.Table{Settings: []settings.Setting{
				settings.Value("interface", &c.Network.Interface, settings.Text[string](15)),
				settings.Value("ttl", &c.Network.TTL, settings.Int[uint8](1, 255)),
				settings.Value("dscp", &c.Network.DSCP, schema.DSCP),
			}}),
			schema.Control(&c.Socket),
			settings.Section("media", settings.Table{Settings: append([]settings.Setting{
				settings.Value("capture", &c.Media.Capture, settings.Endpoint),
				settings.Value("playback", &c.Media.Playback, settings.Endpoint),
				settings.Value("lead_in", &c.Media.LeadIn, settings.Bool).PrintedIf(c.Media.Capture.IsValid()),
			}, c.codecSettings()...), Check: c.Media.check}),
			settings.Section("audio", c.audioTable()),
			settings.Section("location", c.locationTable()),
			settings.Section("timers", c.withCallTimers(c.timerTable())),
			settings.Sections("group", &c.Groups, maxGroups, blankGroup(), (*Group).table),
			settings.Section("private_calls", c.privateCallsTable()),
			settings.Sections("input", &c.Inputs, maxDevices, blankInput(), (*Input).table),
			settings.Sections("output", &c.Outputs, maxDevices, blankOutput(), (*Output).table),
		},
		Check: func(p settings.Place) {
			c.checkGroups(p)
			c.checkDevices(p)
			c.checkVoice(p)
			c.checkPrompts(p)
			c.checkCalls(p)
			c.checkPresence(p)
			c.checkRelay(p)
		},
	}
}

func (m *Media) check(p settings.Place) {
	if m.LeadIn {
		p.Require("capture", `"127.0.0.1:6000"`)
	}
	if m.Capture.IsValid() && schema.Overlap(m.Capture, m.Playback) {
		p.Key("playback").Errorf("port %d is also media.capture, so the radio would send back what it hears: use another port", m.Playback.Port())
	}
	if m.Capture.IsValid() && !m.Capture.Addr().IsLoopback() {
		p.Key("capture").Warnf("any host that reaches %v can speak through this radio: use 127.0.0.1 unless the codec is on another host", m.Capture)
	}
}
