package group

import (
	"net/netip"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/event"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
	"fad/internal/radio/driver"
	"fad/queue"
)

// Changed is what a user is told whose press has lost its group.
const Changed = "the group has changed"

// Set is the groups that a radio listens to: the selected one, those that are scanned, and the one that carries the
// user's alert.
type Set struct {
	station  *channel.Station
	configs  []Config
	running  []*Group
	selected *Group

	urgency  queue.CallType
	location wire.Optional[monp.Fix]
	alert    ownAlert
	reminder alarm.Alarm // of other users' alerts
}

// NewSet returns a set that is empty until Arrange. alertGroup names the group that carried an alert before a restart.
func NewSet(s *channel.Station, alert bool, alertGroup string) *Set {
	return &Set{station: s, alert: ownAlert{isOn: alert, carrier: alertGroup}}
}

// Selected is the group that the user has chosen.
func (s *Set) Selected() *Group { return s.selected }

// Running are all groups that the radio listens to.
func (s *Set) Running() []*Group { return s.running }

// Named is nil unless the group runs.
func (s *Set) Named(name string) *Group {
	for _, g := range s.running {
		if g.Config.Name == name {
			return g
		}
	}
	return nil
}

// Arrange runs the groups that are wanted, with the named one selected, or else the first. A group that runs as the
// config has it goes on undisturbed.
func (s *Set) Arrange(configs []Config, selected string) {
	number := max(slices.IndexFunc(configs, func(c Config) bool { return c.Name == selected }), 0)
	s.configs = configs
	s.alert.chooseCarrier(configs, number)
	isWanted := func(n int) bool { return n == number || configs[n].Scan || configs[n].Name == s.alert.carrier }

	was := s.selected
	s.running = slices.DeleteFunc(s.running, func(g *Group) bool {
		stays := s.isUpToDate(g) && isWanted(g.number)
		if !stays {
			g.leave(Changed)
		}
		return !stays
	})
	if len(s.running) == 0 {
		s.station.Links.TakeNewSSRC()
	}
	s.selected = s.run(number)
	if s.selected != was {
		s.noteSelection(was)
	}
	for n := range configs {
		if isWanted(n) {
			s.run(n).useKeys(configs[n].Keys)
		}
	}
	s.station.Driver.Counters.ForgetProblems()
	s.Locate(s.location)
	s.SetUrgency(s.urgency)
	s.carryAlert(s.selected != was)
}

func (s *Set) isUpToDate(g *Group) bool {
	return g.number < len(s.configs) && g.Config.sameButForKeys(s.configs[g.number]) && g.network == s.station.Settings.Network
}

// run starts a group of the config, unless it runs.
func (s *Set) run(number int) *Group {
	cfg := s.configs[number]
	g := s.Named(cfg.Name)
	if g == nil {
		g = start(s.station, cfg, number, func(m monp.Media) error { return s.checkPortsFor(cfg.Name, m) })
		s.running = append(s.running, g)
	}
	return g
}

func (s *Set) noteSelection(was *Group) {
	if slices.Contains(s.running, was) {
		was.setSelected(false)
	}
	s.selected.setSelected(true)
	s.station.Hearing.ForgetCallForHelp()
	s.station.Directory.ForgetTwin()
	selection := event.Event{Kind: event.Group, Group: s.selected.Config.Name}
	if was != nil { // which gives it a cue
		selection.Position = s.selected.heard.Place
	}
	s.station.Driver.Report(selection)
}

// Stop leaves all groups.
func (s *Set) Stop(reason string) {
	for _, g := range s.running {
		g.leave(reason)
	}
}

// SetUrgency says how urgent the user's own calls are.
func (s *Set) SetUrgency(urgency queue.CallType) {
	s.urgency = urgency
	for _, g := range s.running {
		g.setUrgency(urgency)
	}
}

// Locate sets or clears the location. It goes out with an alert, and a server passes it on when this radio talks.
func (s *Set) Locate(location wire.Optional[monp.Fix]) {
	s.location = location
	for _, g := range s.running {
		g.locate(location)
	}
}

// Receive takes a datagram from a link of the named group.
func (s *Set) Receive(group string, d driver.Datagram) {
	s.Named(group).receive(d)
	if d.Link.Kind() == driver.Signalling {
		s.remindOfAlerts()
	}
}

// Deadline is when Expire is next due.
func (s *Set) Deadline() alarm.Alarm {
	next := s.reminder
	for _, g := range s.running {
		next = next.Or(g.deadline())
	}
	return next
}

// Expire does what has come due.
func (s *Set) Expire() {
	for _, g := range s.running {
		g.expire()
	}
	s.followCarrier()
	s.remindOfAlerts()
}

// Resume follows a stall.
func (s *Set) Resume() {
	for _, g := range s.running {
		g.resume()
	}
}

// FollowLinks follows a link that has come or gone.
func (s *Set) FollowLinks() {
	for _, g := range s.running {
		g.followLinks()
	}
	s.followCarrier()
}

// The groups are also what a private call knows of the air.

// OwnAddress is the interface's, as last known. It is unset if no link has been up yet.
func (s *Set) OwnAddress() netip.Addr {
	for _, g := range s.running {
		if own := g.mesh.home.Link.Source(); own.IsValid() {
			return own
		}
	}
	return netip.Addr{}
}

// RoundTrip is the longest to which any group's timers stretch.
func (s *Set) RoundTrip() (longest time.Duration) {
	for _, g := range s.running {
		if g.crew != nil {
			longest = max(longest, g.crew.roundTrip())
		}
	}
	return longest
}

// Hops is how far away the radio at an address is: 1 unless it is heard only through relays.
func (s *Set) Hops(address netip.Addr) int {
	hops := 1
	for _, g := range s.running {
		hops = max(hops, g.relay.Hops(address))
	}
	return hops
}

// FloorConfig is the selected group's.
func (s *Set) FloorConfig() arbiter.Config { return s.selected.Config.Floor }
