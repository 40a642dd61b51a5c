// Package scenario is `fad sim`: it reads a scenario, plays it in virtual time, and shows what happened.
package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/schema"
	s "fad/internal/settings"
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
	Radios   []Radio
	Events   []Event
	Channel  Channel
	Load     Load
	Floor    arbiter.Config
}

// Radio is one member of the group.
type Radio struct {
	Name        string
	Priority    uint8
	ReceiveOnly bool
	Recovery    wire.Optional[bool] // else the group's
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
	Crash         Action = "crash"
	Boot          Action = "boot"
	Partition     Action = "partition"
	Deafen        Action = "deafen"
	Heal          Action = "heal"
)

// Event is one thing that a user or the air does.
type Event struct {
	At    time.Duration
	Do    Action
	Radio string
	Sides [][]string
}

// Open reads a scenario file. The error has a line for each mistake.
func Open(path string) (sc *Scenario, warnings []string, err error) {
	file, err := s.Open(path)
	if err != nil {
		return nil, nil, err
	}
	return read(file)
}

func read(file *s.File) (*Scenario, []string, error) {
	sc := New()
	warnings, err := file.Read(sc.table())
	return sc, warnings, err
}

// New returns a scenario with the defaults and no radios.
func New() *Scenario {
	return &Scenario{
		Seed: 1, Floor: schema.DefaultFloor(), Load: Load{Talk: 4 * time.Second},
		Channel: Channel{Delay: 10 * time.Millisecond, ReorderDelay: 30 * time.Millisecond, BurstLength: 100 * time.Millisecond},
	}
}

var share = s.Float(0, 1)

func (sc *Scenario) table() s.Table {
	return s.Table{
		Settings: []s.Setting{
			s.Value("duration", &sc.Duration, s.Duration(time.Millisecond, longest)).Required(`"10s"`),
			s.Value("seed", &sc.Seed, s.Int[int64](-1<<63, 1<<63-1)),
			s.Sections("radio", &sc.Radios, maxRadios, Radio{Priority: sc.Floor.Priority}, (*Radio).table),
			s.Sections("event", &sc.Events, maxEvents, Event{}, (*Event).table),
			s.Section("channel", sc.Channel.table()),
			s.Section("load", sc.Load.table()),
			s.Section("group", s.Table{Settings: schema.Policy(&sc.Floor)}),
			s.Section("timers", schema.Timers(&sc.Floor.Timers)),
		},
		Check: sc.check,
	}
}

func (r *Radio) table() s.Table {
	return s.Table{
		Settings: []s.Setting{
			s.Value("name", &r.Name, s.Text[string](64)).Required(`"r1"`),
			s.Value("priority", &r.Priority, schema.Priority),
			s.Value("receive_only", &r.ReceiveOnly, s.Bool),
			s.Value("recovery", &r.Recovery.Value, s.Bool),
		},
		Check: func(p s.Place) { r.Recovery.Present = p.Key("recovery").Given() },
	}
}

func (e *Event) table() s.Table {
	return s.Table{
		Settings: []s.Setting{
			s.Value("at", &e.At, s.Duration(0, longest)).Required(`"1s"`),
			s.Value("do", &e.Do, s.Choice(Press, Release, Emergency, ImminentPeril, Normal, Crash, Boot, Partition, Deafen, Heal)).Required(`"press"`),
			s.Value("radio", &e.Radio, s.Text[string](64)),
			s.Lists("sides", &e.Sides, s.Text[string](64)),
		},
		Check: e.check,
	}
}

func (e *Event) check(p s.Place) {
	for _, key := range []struct {
		name, example string
		needed        bool
	}{{"radio", `"r1"`, e.Do != Partition && e.Do != Heal}, {"sides", `[["r1"], ["r2", "r3"]]`, e.Do == Partition}} {
		switch {
		case e.Do == "":
		case key.needed:
			p.Require(key.name, key.example)
		case p.Key(key.name).Given():
			p.Key(key.name).Errorf("has no meaning for %s: remove it", e.Do)
		}
	}
}

func (sc *Scenario) check(p s.Place) {
	s.RejectRepeats(p.Key("radio"), "name", sc.Radios, func(r Radio) string { return r.Name })
	sc.Load.check(p.Key("load"), sc)
	var names []string
	for _, r := range sc.allRadios() {
		names = append(names, r.Name)
	}
	if len(names) == 0 {
		p.Key("radio").Errorf(`missing: add radio = [{name = "r1"}, {name = "r2"}], or radios under [load]`)
	}
	for i, e := range sc.Events {
		at := p.Key("event").Item(i)
		for _, name := range append(slices.Concat(e.Sides...), e.Radio) {
			if name != "" && !slices.Contains(names, name) {
				at.Errorf("there is no radio %q: the nearest name is %s", name, s.Nearest(name, names))
			}
		}
		if e.At > sc.Duration && sc.Duration > 0 {
			at.Key("at").Warnf("%s is after the end, so it never happens: raise duration", s.Short(e.At))
		}
	}
	if originator := string(sc.Floor.Originator); originator != "" && !slices.Contains(names, originator) {
		p.Key("group").Key("broadcast_originator").Errorf("give a radio's name: there are %s", strings.Join(names, ", "))
	}
}

// allRadios adds those that the load generates, under names that are free.
func (sc *Scenario) allRadios() []Radio {
	radios := slices.Clone(sc.Radios)
	for n := 1; len(radios) < len(sc.Radios)+sc.Load.Radios; n++ {
		if name := fmt.Sprint("r", n); !slices.ContainsFunc(sc.Radios, func(r Radio) bool { return r.Name == name }) {
			radios = append(radios, Radio{Name: name, Priority: sc.Floor.Priority})
		}
	}
	return radios
}
