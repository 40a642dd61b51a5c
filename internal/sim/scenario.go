package sim

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call"
	"fad/internal/schema"
	"fad/internal/settings"
)

const (
	maxRadios = 1000
	maxEvents = 200_000
	longest   = 24 * time.Hour
)

// Scenario is a group of radios, their channel, and what their users do.
type Scenario struct {
	Duration time.Duration
	Seed     int64
	Radios   []Member
	Events   []Event
	Channel  Channel
	Load     Load
	Adapt    bool

	Group           // the first, whose timers are those of all
	Others  []Group // the further groups
	Private Private
}

// Member is one member of the group.
type Member struct {
	Name        string
	Priority    uint8
	ReceiveOnly bool
	Groups      []string            // those in its config; if empty, all
	Recovery    wire.Optional[bool] // else the group's
	Relay       wire.Optional[bool] // likewise
	Presence    wire.Optional[bool] // else the group's
	CallControl wire.Optional[bool] // else the group's
	Clock       time.Time           // what its wall clock shows at time 0; if unset, the right time
}

// Action is what an event does.
type Action string

// The actions.
const (
	Press         Action = "press"
	Release       Action = "release"
	Emergency     Action = "emergency"
	ImminentPeril Action = "imminent-peril"
	Normal        Action = "normal"
	Alert         Action = "alert"
	AlertOff      Action = "alert-off"
	Crash         Action = "crash"
	Boot          Action = "boot"
	Partition     Action = "partition"
	Deafen        Action = "deafen"
	Heal          Action = "heal"
	LinkDown      Action = "link-down"
	LinkUp        Action = "link-up"
	Stall         Action = "stall"
	Resume        Action = "resume"

	Select              Action = "select"
	Call                Action = "call"
	Answer              Action = "answer"
	HangUp              Action = "hang-up"
	PrivateEmergency    Action = "private-emergency"
	PrivateEmergencyOff Action = "private-emergency-off"
)

var (
	privateActions = []Action{Call, Answer, HangUp, PrivateEmergency, PrivateEmergencyOff}
	actions        = append([]Action{
		Press, Release, Emergency, ImminentPeril, Normal, Alert, AlertOff, Select,
		Crash, Boot, Partition, Deafen, Heal, LinkDown, LinkUp, Stall, Resume,
	}, privateActions...)
)

// Event is one thing that a user or the air does.
type Event struct {
	At     time.Duration
	Do     Action
	Radio  string
	Button string // tells a radio's buttons apart
	To     string // whom Call calls, or the one radio that Deafen takes away
	Manual bool   // the call rings
	Group  string // to select
	Sides  [][]string
}

// Open reads a scenario file. The error has a line for each mistake.
func Open(path string) (sc *Scenario, warnings []string, err error) {
	file, err := settings.Open(path)
	if err != nil {
		return nil, nil, err
	}
	return read(file)
}

func read(file *settings.File) (*Scenario, []string, error) {
	sc := NewScenario()
	warnings, err := file.Read(sc.table())
	return sc, warnings, err
}

// NewScenario returns a scenario with the defaults and no radios.
func NewScenario() *Scenario {
	return &Scenario{
		Seed: 1, Adapt: true, Group: defaultGroup(), Load: Load{Talk: 4 * time.Second},
		Private: Private{Enabled: true, Calls: call.DefaultPrivateConfig()},
		Channel: Channel{
			Delay: 10 * time.Millisecond, ReorderDelay: 30 * time.Millisecond,
			BurstLength: 100 * time.Millisecond, BurstScope: EachReceiver,
		},
	}
}

var share = settings.Float(0, 1)

func (sc *Scenario) table() settings.Table {
	var groups []Group
	return settings.Table{
		Settings: []settings.Setting{
			settings.Value("duration", &sc.Duration, settings.Duration(time.Millisecond, longest)).Required(`"10s"`),
			settings.Value("seed", &sc.Seed, settings.Int[int64](-1<<63, 1<<63-1)),
			settings.Sections("radio", &sc.Radios, maxRadios, Member{Priority: sc.Floor.Priority}, (*Member).table),
			settings.Sections("event", &sc.Events, maxEvents, Event{}, (*Event).table),
			settings.Section("channel", sc.Channel.table()),
			settings.Section("load", sc.Load.table()),
			settings.Sections("group", &groups, maxGroups, defaultGroup(), (*Group).table),
			settings.Section("private_calls", sc.Private.table()),
			settings.Section("timers", sc.timersTable()),
		},
		Check: func(p settings.Place) {
			sc.takeGroups(p.Key("group"), groups)
			sc.check(p)
		},
	}
}

func (r *Member) table() settings.Table {
	return settings.Table{
		Settings: []settings.Setting{
			settings.Value("name", &r.Name, settings.Text[string](64)).Required(`"r1"`),
			settings.Value("priority", &r.Priority, schema.Priority),
			settings.Value("receive_only", &r.ReceiveOnly, settings.Bool),
			settings.List("groups", &r.Groups, schema.Name),
			settings.Value("recovery", &r.Recovery.Value, settings.Bool),
			settings.Value("presence", &r.Presence.Value, settings.Bool),
			settings.Value("relay", &r.Relay.Value, settings.Bool),
			settings.Value("call_control", &r.CallControl.Value, settings.Bool),
			settings.Value("clock", &r.Clock, wallClock),
		},
		Check: func(p settings.Place) {
			r.Recovery.Present = p.Key("recovery").Given()
			r.Presence.Present = p.Key("presence").Given()
			r.Relay.Present = p.Key("relay").Given()
			r.CallControl.Present = p.Key("call_control").Given()
		},
	}
}

func (e *Event) table() settings.Table {
	return settings.Table{
		Settings: []settings.Setting{
			settings.Value("at", &e.At, settings.Duration(0, longest)).Required(`"1s"`),
			settings.Value("do", &e.Do, settings.Choice(actions...)).Required(`"press"`),
			settings.Value("radio", &e.Radio, settings.Text[string](64)),
			settings.Value("button", &e.Button, settings.Text[string](64)),
			settings.Value("to", &e.To, settings.Text[string](64)),
			settings.Value("manual", &e.Manual, settings.Bool),
			settings.Value("group", &e.Group, schema.Name),
			settings.Lists("sides", &e.Sides, settings.Text[string](64)),
		},
		Check: e.check,
	}
}

func (e *Event) check(p settings.Place) {
	if e.Do == "" {
		return
	}
	for _, key := range []struct {
		name, example    string
		needed, optional bool
	}{
		{name: "radio", example: `"r1"`, needed: e.Do != Partition && e.Do != Heal},
		{name: "button", optional: e.Do == Press || e.Do == Release},
		{name: "to", example: `"r2"`, needed: e.Do == Call, optional: e.Do == Deafen},
		{name: "manual", optional: e.Do == Call},
		{name: "group", example: `"fire"`, needed: e.Do == Select},
		{name: "sides", example: `[["r1"], ["r2", "r3"]]`, needed: e.Do == Partition},
	} {
		switch {
		case key.needed:
			p.Require(key.name, key.example)
		case !key.optional && p.Key(key.name).Given():
			p.Key(key.name).Errorf("has no meaning for %s: remove it", e.Do)
		}
	}
	if e.To != "" && e.To == e.Radio {
		p.Key("to").Errorf("is the radio itself: name another")
	}
}

func (sc *Scenario) check(p settings.Place) {
	settings.RejectRepeats(p.Key("radio"), "name", sc.Radios, func(r Member) string { return r.Name })
	sc.Load.check(p.Key("load"), sc)
	sc.checkMembership(p)
	sc.checkCalls(p)
	var names []string
	for _, r := range sc.allRadios() {
		names = append(names, r.Name)
	}
	if len(names) == 0 {
		p.Key("radio").Errorf(`missing: add radio = [{name = "r1"}, {name = "r2"}], or radios under [load]`)
	}
	for i, e := range sc.Events {
		at := p.Key("event").Item(i)
		for _, name := range append(slices.Concat(e.Sides...), e.Radio, e.To) {
			if name != "" && !slices.Contains(names, name) {
				at.Errorf("there is no radio %q: the nearest name is %s", name, settings.Nearest(name, names))
			}
		}
		if e.At > sc.Duration && sc.Duration > 0 {
			at.Key("at").Warnf("%s is after the end, so it never happens: raise duration", settings.Short(e.At))
		}
	}
	for i, g := range sc.groups() {
		originator := string(g.Floor.Originator)
		if originator != "" && !slices.Contains(names, originator) {
			p.Key("group").Item(i).Key("broadcast_originator").Errorf("give a radio's name: there are %s", strings.Join(names, ", "))
		}
	}
}

// allRadios adds those that the load generates, under names that are free.
func (sc *Scenario) allRadios() []Member {
	radios := slices.Clone(sc.Radios)
	for n := 1; len(radios) < len(sc.Radios)+sc.Load.Radios; n++ {
		if name := fmt.Sprint("r", n); !slices.ContainsFunc(sc.Radios, func(r Member) bool { return r.Name == name }) {
			radios = append(radios, Member{Name: name, Priority: sc.Floor.Priority})
		}
	}
	return radios
}

// UsesRecovery reports whether any radio follows the recovery rules.
func (sc *Scenario) UsesRecovery() bool {
	return slices.ContainsFunc(sc.allRadios(), func(r Member) bool {
		if r.Recovery.Present {
			return r.Recovery.Value
		}
		return slices.ContainsFunc(sc.groupsOf(r), func(g Group) bool { return g.Floor.Recovery })
	})
}

// WithoutRecovery is the same scenario with recovery and relaying off in every radio, as in the standard.
func (sc *Scenario) WithoutRecovery() *Scenario {
	plain := *sc
	plain.Floor.Recovery, plain.Relay = false, false
	plain.Others = slices.Clone(sc.Others)
	for i := range plain.Others {
		plain.Others[i].Floor.Recovery, plain.Others[i].Relay = false, false
	}
	plain.Radios = slices.Clone(sc.Radios)
	for i := range plain.Radios {
		plain.Radios[i].Recovery, plain.Radios[i].Relay = wire.Some(false), wire.Some(false)
	}
	return &plain
}
