package config

import (
	"net/netip"
	"slices"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio/call"
	"fad/internal/schema"
	"fad/internal/settings"
)

const maxPeers = 4096

// PrivateCalls is where the radio's calls with one other radio go. Config.Private gives their call control.
type PrivateCalls struct {
	Enabled              bool       // false too if no group has a group_id
	Address              netip.Addr // this radio's own; unset if it is the interface's
	MediaPort, FloorPort uint16
	Peers                map[wire.UserID]netip.Addr

	calls call.PrivateConfig
	peers []peer
	keys  schema.KeyFiles
}

type peer struct {
	user    wire.UserID
	address netip.Addr
}

// Keys are the keys of private calls, of which the first is to send with. Plain calls have none.
func (v *PrivateCalls) Keys() []keyed.Key { return v.keys.Keys }

// Private is the radio's call control for private calls.
func (c *Config) Private() call.PrivateConfig {
	calls := c.PrivateCalls.calls
	calls.User = c.Radio.User
	return calls
}

func defaultPrivateCalls() PrivateCalls {
	return PrivateCalls{Enabled: true, MediaPort: 5010, FloorPort: 5012, calls: call.DefaultPrivateConfig()}
}

func (c *Config) privateCallsTable() settings.Table {
	v := &c.PrivateCalls
	whenEnabled := slices.Concat([]settings.Setting{
		settings.Value("address", &v.Address, schema.Unicast),
		settings.Value("media_port", &v.MediaPort, settings.Port),
		settings.Value("floor_port", &v.FloorPort, settings.Port),
	}, schema.PrivateCallPolicy(&v.calls), v.keys.Settings())
	return settings.Table{
		Settings: slices.Concat(
			settings.PrintedIf(c.HasCalls(), settings.Value("enabled", &v.Enabled, settings.Bool)),
			settings.PrintedIf(v.Enabled, whenEnabled...),
			[]settings.Setting{settings.Sections("peer", &v.peers, maxPeers, peer{}, (*peer).table)},
		),
		Check: v.check,
	}
}

func (r *peer) table() settings.Table {
	return settings.Table{Settings: []settings.Setting{
		settings.Value("user_id", &r.user, schema.User).Required(`"sip:engine7@example.org"`),
		settings.Value("address", &r.address, schema.Unicast).Required(`"10.0.0.7"`),
	}}
}

func (v *PrivateCalls) check(p settings.Place) {
	schema.CheckPortsDiffer(p, v.MediaPort, v.FloorPort)
	v.keys.Load(p)
	settings.RejectRepeats(p.Key("peer"), "user_id", v.peers, func(r peer) wire.UserID { return r.user })
	v.Peers = make(map[wire.UserID]netip.Addr, len(v.peers))
	for i, r := range v.peers {
		v.Peers[r.user] = r.address
		if v.Address.IsValid() && r.address.IsValid() && r.address.Is4() != v.Address.Is4() {
			p.Key("peer").Item(i).Key("address").Errorf("is not of the IP version of private_calls.address: change one of the two")
		}
	}
}

// completePrivateCalls fills in what follows from the groups.
func (c *Config) completePrivateCalls(p settings.Place) {
	v := &c.PrivateCalls
	if p.Given() && v.Enabled && !c.HasCalls() {
		p.Warnf("there are no private calls, since no group has a group_id: add one, or remove this table")
	}
	v.Enabled = v.Enabled && c.HasCalls()

	firstKeyed := slices.IndexFunc(c.Groups, func(g Group) bool { return g.ID != "" && len(g.Keys()) > 0 })
	if firstKeyed >= 0 && !p.Key("key_file").Given() {
		v.keys.Keys = c.Groups[firstKeyed].Keys()
	}
}
