package server

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/config"
	"fad/internal/schema"
	"fad/internal/server/floor"
	"fad/internal/settings"
)

const (
	maxCalls        = 10_000
	maxParticipants = 2000 // in one call
	maxTalkers      = 16
)

// Config is a server's config.
type Config struct {
	listen netip.Addr
	dscp   uint8
	socket string
	timers floor.Timers
	calls  []callConfig
}

type callConfig struct {
	callSettings
	keys         schema.KeyFiles
	participants []floor.Terms
}

// callSettings are all of a call but its keys and participants.
type callSettings struct {
	name                 string
	mediaPort, floorPort uint16
	floor.Config
	primary primaryConfig
}

type primaryConfig struct {
	floor, media netip.AddrPort
	filter       time.Duration
}

// IsConfig tells a server's config from a radio's.
func IsConfig(path string) bool {
	file, err := settings.Open(path)
	return err == nil && !file.Has("radio") && (file.Has("server") || file.Has("call"))
}

// Load reads a server's config. The error has a line for each mistake.
func Load(path string) (*Config, []string, error) {
	file, err := settings.Open(path)
	if err != nil {
		return nil, nil, err
	}
	return read(file)
}

func read(file *settings.File) (*Config, []string, error) {
	c := &Config{dscp: schema.ExpeditedForwarding, socket: config.DefaultSocket, timers: floor.DefaultConfig().Timers}
	warnings, err := file.Read(c.table())
	return c, warnings, err
}

// String is the config as TOML, with every default written out.
func (c *Config) String() string { return settings.Format(c.table()) }

func (c *Config) table() settings.Table {
	t, span := &c.timers, settings.Duration(10*time.Millisecond, time.Hour)
	return settings.Table{
		Settings: []settings.Setting{
			settings.Section("server", settings.Table{Settings: []settings.Setting{
				settings.Value("listen", &c.listen, listenAddress).Required(`"192.0.2.1"`),
				settings.Value("dscp", &c.dscp, schema.DSCP),
			}}),
			schema.Control(&c.socket),
			settings.Section("timers", settings.Table{Settings: []settings.Setting{
				settings.Value("t1", &t.T1, span), settings.Value("t2", &t.T2, span), settings.Value("t3", &t.T3, settings.Duration(0, time.Hour)), settings.Value("t4", &t.T4, span),
				settings.Value("t7", &t.T7, span), settings.Value("c7", &t.C7, schema.Counter), settings.Value("t8", &t.T8, span), settings.Value("t9", &t.T9, settings.Duration(0, time.Hour)),
				settings.Value("t11", &t.T11, span), settings.Value("t12", &t.T12, span), settings.Value("t20", &t.T20, span), settings.Value("c20", &t.C20, schema.Counter),
			}}),
			settings.Sections("call", &c.calls, maxCalls, blankCall(), c.callTable),
		},
		Check: c.check,
	}
}

var listenAddress = settings.Addr.Where(func(addr netip.Addr) error {
	if addr.IsMulticast() {
		return fmt.Errorf("%v is a multicast address: give one of this host's", addr)
	}
	return nil
})

func blankCall() callConfig {
	return callConfig{callSettings: callSettings{mediaPort: 5004, floorPort: 5006, Config: floor.DefaultConfig()}}
}

func (c *Config) callTable(cc *callConfig) settings.Table {
	return settings.Table{
		Settings: slices.Concat([]settings.Setting{
			settings.Value("name", &cc.name, schema.Name).Required(`"ops"`),
			settings.Value("media_port", &cc.mediaPort, settings.Port),
			settings.Value("floor_port", &cc.floorPort, settings.Port),
			settings.Value("queue_usage", &cc.QueueUsage, settings.Bool),
			settings.Value("queue_size", &cc.QueueSize, settings.Int(1, floor.MaxQueue)),
			settings.Value("preemptive_priority", &cc.PreemptivePriority, schema.Priority),
			settings.Value("override", &cc.Override, settings.Choice(floor.Revoke, floor.Dual, floor.CutIn)),
			settings.Value("max_talkers", &cc.MaxTalkers, settings.Int(1, maxTalkers)),
			settings.Value("type", &cc.Type, settings.Choice(floor.Normal, floor.Broadcast, floor.System, floor.Ambient)),
			settings.Value("originator", &cc.Originator, schema.User),
			settings.Value("temporary", &cc.Temporary, settings.Bool),
			settings.Value("initiating", &cc.Initiating, settings.Bool),
		}, c.primaryTable(&cc.primary).Settings, cc.keys.Settings(), []settings.Setting{
			settings.Sections("participant", &cc.participants, maxParticipants, floor.DefaultTerms(), c.participantTable),
		}),
		Check: func(p settings.Place) {
			cc.check(p)
			cc.primary.check(p)
		},
	}
}

func (cc *callConfig) check(p settings.Place) {
	schema.CheckPortsDiffer(p, cc.mediaPort, cc.floorPort)
	cc.keys.Load(p)
	settings.RejectRepeats(p.Key("participant"), "user_id", cc.participants, func(t floor.Terms) wire.UserID { return t.User })
	if cc.MaxTalkers > 1 && cc.Override != floor.Revoke {
		p.Key("override").Errorf(`%q is for one talker: use "revoke", or max_talkers = 1`, cc.Override)
	}
	switch oneWay := cc.Type.IsOneWay(); {
	case oneWay && !p.Key("originator").Given():
		p.Key("originator").Errorf("missing: add the user_id of the one who talks")
	case !oneWay && cc.Originator != "":
		p.Key("originator").Errorf(`has no meaning in a %s call: remove it, or set type = "broadcast"`, cc.Type)
	}
}

func (c *Config) primaryTable(pc *primaryConfig) settings.Table {
	return settings.Table{Check: pc.check, Settings: []settings.Setting{
		settings.Value("primary_floor_address", &pc.floor, c.peerAddress()),
		settings.Value("primary_media_address", &pc.media, c.peerAddress()),
		settings.Value("filter", &pc.filter, settings.Duration(0, time.Second)).PrintedIf(pc.floor.IsValid()),
	}}
}

func (pc *primaryConfig) check(p settings.Place) {
	keys := []string{"primary_floor_address", "primary_media_address", "filter"}
	for _, key := range keys[:2] {
		if !p.Key(key).Given() && p.AnyGiven(keys...) {
			p.Key(key).Errorf("missing: add the primary server's address and port")
		}
	}
}

// peerAddress relies on [server] being read first.
func (c *Config) peerAddress() settings.Type[netip.AddrPort] {
	return settings.Endpoint.Where(func(at netip.AddrPort) error {
		if at.Addr().IsUnspecified() || c.listen.IsValid() && at.Addr().Is4() != c.listen.Is4() {
			return fmt.Errorf("no packet comes to server.listen from %v: give the address that it sends from", at)
		}
		return nil
	})
}

func (c *Config) participantTable(t *floor.Terms) settings.Table {
	return settings.Table{Settings: []settings.Setting{
		settings.Value("user_id", &t.User, schema.User).Required(`"sip:engine7@example.org"`),
		settings.Value("floor_address", &t.Floor, c.peerAddress()).Required(`"192.0.2.7:7001"`),
		settings.Value("media_address", &t.Media, c.peerAddress()).Required(`"192.0.2.7:7000"`),
		settings.Value("max_priority", &t.MaxPriority, schema.Priority),
		settings.Value("queueing", &t.Queueing, settings.Bool),
		settings.Value("receive_only", &t.ReceiveOnly, settings.Bool),
		settings.Value("dispatcher", &t.Dispatcher, settings.Bool),
		settings.Value("multi_talker", &t.MultiTalker, settings.Bool),
		settings.Value("hears", &t.Hears, settings.Choice(floor.Both, floor.Overriding, floor.Overridden)),
		settings.Value("functional_alias", &t.Alias, schema.User),
		settings.Value("privacy", &t.Privacy, settings.Bool),
		settings.Value("partner", &t.Partner, settings.Bool),
	}}
}

// check lets calls share ports as long as a packet's source tells whose it is.
func (c *Config) check(p settings.Place) {
	settings.RejectRepeats(p.Key("call"), "name", c.calls, func(cc callConfig) string { return cc.name })
	isMedia, taken := map[uint16]bool{}, map[source]bool{}
	claim := func(at settings.Place, key string, from source) {
		if taken[from] && from.address.IsValid() {
			at.Key(key).Errorf("%v already sends to port %d: give it another address, or this call its own ports", from.address, from.port)
		}
		taken[from] = true
	}
	for i, cc := range c.calls {
		at := p.Key("call").Item(i)
		if media, used := isMedia[cc.mediaPort]; used && !media || isMedia[cc.floorPort] {
			at.Errorf("an earlier call has these ports the other way round: use others")
		}
		isMedia[cc.mediaPort], isMedia[cc.floorPort] = true, false
		claim(at, "primary_floor_address", source{cc.floorPort, cc.primary.floor})
		claim(at, "primary_media_address", source{cc.mediaPort, cc.primary.media})
		for n, t := range cc.participants {
			claim(at.Key("participant").Item(n), "floor_address", source{cc.floorPort, t.Floor})
			claim(at.Key("participant").Item(n), "media_address", source{cc.mediaPort, t.Media})
		}
	}
}
