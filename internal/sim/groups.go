package sim

import (
	"slices"
	"strings"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/radio/call"
	"fad/internal/radio/channel/group"
	"fad/internal/schema"
	"fad/internal/settings"
)

// maxGroups is as many as a radio can scan.
const maxGroups = 16

// Group is one talk group of a scenario.
type Group struct {
	Name     string
	Floor    arbiter.Config
	Calls    call.GroupConfig // without an ID, it has no call control
	Presence bool
	Scan     bool
	Relay    bool
}

func defaultGroup() Group {
	return Group{Name: "sim", Floor: schema.DefaultFloor(), Calls: call.DefaultGroupConfig(), Presence: true}
}

func (g Group) hasCalls() bool { return g.Calls.ID != "" }

func (g *Group) table() settings.Table {
	own := []settings.Setting{
		settings.Value("name", &g.Name, schema.Name),
		settings.Value("group_id", &g.Calls.ID, schema.GroupID),
		settings.Value("presence", &g.Presence, settings.Bool),
		settings.Value("relay", &g.Relay, settings.Bool),
		settings.Value("scan", &g.Scan, settings.Bool),
	}
	ofCalls := schema.GroupCallPolicy(&g.Calls)
	return settings.Table{
		Settings: slices.Concat(own, schema.Policy(&g.Floor), ofCalls),
		Check: func(p settings.Place) {
			for _, name := range settings.Names(ofCalls) {
				if p.Key(name).Given() && !g.hasCalls() {
					p.Key(name).Errorf(needsGroupID)
				}
			}
		},
	}
}

// takeGroups takes the groups that a file lists, and keeps the timers that it has given.
func (sc *Scenario) takeGroups(p settings.Place, groups []Group) {
	if len(groups) == 0 {
		return
	}
	groups[0].Floor.Timers, groups[0].Calls.Timers = sc.Floor.Timers, sc.Calls.Timers
	sc.Group, sc.Others = groups[0], groups[1:]
	if len(groups) > 1 {
		for i := range groups {
			p.Item(i).Require("name", `"fire"`)
		}
	}
	settings.RejectRepeats(p, "name", groups, func(g Group) string { return g.Name })
}

func (sc *Scenario) groups() []Group { return append([]Group{sc.Group}, sc.Others...) }

// groupsOf is a member's groups, in the order of its config.
func (sc *Scenario) groupsOf(r Member) (own []Group) {
	all := sc.groups()
	if len(r.Groups) == 0 {
		return all
	}
	for _, name := range r.Groups {
		i := slices.Index(namesOf(all), name)
		if i >= 0 {
			own = append(own, all[i])
		}
	}
	return own
}

func namesOf(groups []Group) (names []string) {
	for _, g := range groups {
		names = append(names, g.Name)
	}
	return names
}

func (sc *Scenario) membersByName() map[string]Member {
	members := map[string]Member{}
	for _, r := range sc.Radios {
		members[r.Name] = r
	}
	return members
}

func (sc *Scenario) checkMembership(p settings.Place) {
	known := namesOf(sc.groups())
	for i, r := range sc.Radios {
		for n, name := range r.Groups {
			switch at := p.Key("radio").Item(i).Key("groups"); {
			case !slices.Contains(known, name):
				at.Errorf("there is no group %q: the nearest name is %s", name, settings.Nearest(name, known))
			case slices.Contains(r.Groups[:n], name):
				at.Errorf("has %s twice: remove one", name)
			}
		}
	}
	members := sc.membersByName()
	for i, e := range sc.Events {
		if e.Do != Select || e.Group == "" {
			continue
		}
		own := namesOf(sc.groupsOf(members[e.Radio]))
		if !slices.Contains(own, e.Group) {
			p.Key("event").Item(i).Errorf("%s has no group %q: it has %s", e.Radio, e.Group, strings.Join(own, ", "))
		}
	}
}

func (r Member) relaysIn(g Group) bool { return r.Relay.Value || g.Relay && !r.Relay.Present }

func (sc *Scenario) usesRelay() bool {
	return slices.ContainsFunc(sc.allRadios(), func(r Member) bool { return slices.ContainsFunc(sc.groupsOf(r), r.relaysIn) })
}

// configuredGroups is a member's groups as its radio is given them. Each group has the address after the last one's.
func (sc *Scenario) configuredGroups(r Member) (groups []group.Config) {
	for _, g := range sc.groupsOf(r) {
		own := group.Config{
			Name: g.Name, Address: groupAddress, MediaPort: mediaPort, FloorPort: floorPort,
			Floor: g.Floor, Scan: g.Scan, Presence: g.Presence,
		}
		for range slices.Index(namesOf(sc.groups()), g.Name) {
			own.Address = own.Address.Next()
		}
		own.Floor.User, own.Floor.Priority, own.Floor.ReceiveOnly = wire.UserID(r.Name), r.Priority, r.ReceiveOnly
		own.Floor.Timers = sc.Floor.Timers
		if r.Recovery.Present {
			own.Floor.Recovery = r.Recovery.Value
		}
		if r.relaysIn(g) {
			own.RelayPort = floorPort + 1
		}
		if r.Presence.Present {
			own.Presence = r.Presence.Value
		}
		if g.hasCalls() && !r.lacksCallControl() {
			own.Calls = g.Calls
			own.Calls.User, own.Calls.Timers = own.Floor.User, sc.Calls.Timers
		}
		groups = append(groups, own)
	}
	return groups
}
