package sim

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call"
	"fad/internal/radio/channel/private"
	"fad/internal/schema"
	"fad/internal/settings"
)

// The part of a scenario that is about call control.

// trueStart is what a clock that is right shows at time 0.
var trueStart = time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)

// wallClock is what a radio's clock shows at time 0: a date, or an offset from trueStart.
var wallClock = settings.Type[time.Time]{
	Literal: func(t time.Time) string { return settings.Quote(t.Format(time.RFC3339)) },
	Parse: func(text string) (time.Time, error) {
		shown, ok := parseClock(text)
		switch {
		case !ok:
			return shown, fmt.Errorf(`%q is no date or offset: write it like "1970-01-01", "-90s" or "+5y"`, text)
		case shown.Year() < 1970 || shown.Year() > 9999:
			return shown, fmt.Errorf("%s is out of range: the years are 1970 to 9999, and an offset counts from %d", text, trueStart.Year())
		}
		return shown, nil
	},
}

func parseClock(text string) (shown time.Time, ok bool) {
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if date, err := time.Parse(layout, text); err == nil {
			return date, true
		}
	}
	if number, inYears := strings.CutSuffix(text, "y"); inYears {
		years, err := strconv.ParseInt(number, 10, 16)
		return trueStart.AddDate(int(years), 0, 0), err == nil
	}
	offset, err := time.ParseDuration(text)
	return trueStart.Add(offset), err == nil
}

func (sc *Scenario) timersTable() settings.Table {
	floor, calls := schema.Timers(&sc.Floor.Timers), schema.GroupCallTimers(&sc.Calls.Timers)
	private := schema.PrivateCallTimers(&sc.Private.Calls)
	return settings.Table{
		Settings: append(slices.Concat(floor.Settings, calls.Settings, private), settings.Value("adapt", &sc.Adapt, settings.Bool)),
		Check:    func(p settings.Place) { floor.Check(p); calls.Check(p) },
	}
}

// Private is the private calls of every radio that has call control.
type Private struct {
	Enabled bool
	Calls   call.PrivateConfig
}

func (v *Private) table() settings.Table {
	return settings.Table{Settings: append(schema.PrivateCallPolicy(&v.Calls), settings.Value("enabled", &v.Enabled, settings.Bool))}
}

const needsGroupID = `has no meaning without call control: add group_id = "sip:crew@example.org" under [group]`

func (sc *Scenario) checkCalls(p settings.Place) {
	if p.Key("private_calls").Given() && !slices.ContainsFunc(sc.groups(), Group.hasCalls) {
		p.Key("private_calls").Errorf(needsGroupID)
	}
	for i, r := range sc.Radios {
		if r.CallControl.Value && !slices.ContainsFunc(sc.groupsOf(r), Group.hasCalls) {
			p.Key("radio").Item(i).Key("call_control").Errorf(needsGroupID)
		}
	}
	members := sc.membersByName()
	for i, e := range sc.Events {
		r, isPrivate := members[e.Radio], slices.Contains(privateActions, e.Do)
		switch at := p.Key("event").Item(i); {
		case e.Do != Alert && e.Do != AlertOff && !isPrivate:
		case !slices.ContainsFunc(sc.groupsOf(r), Group.hasCalls):
			at.Errorf("%s "+needsGroupID, e.Do)
		case r.lacksCallControl():
			at.Errorf("%s needs call control, and %s has call_control = false", e.Do, e.Radio)
		case isPrivate && !sc.Private.Enabled && e.Do != Answer && e.Do != HangUp: // those serve group calls too
			at.Errorf("%s needs private calls: remove enabled = false under [private_calls]", e.Do)
		}
	}
}

func (r Member) lacksCallControl() bool { return r.CallControl == wire.Some(false) }

// privateCallsOf is the private calls of one member, if it has any.
func (sc *Scenario) privateCallsOf(r Member, peers map[wire.UserID]netip.Addr) private.Config {
	hasCalls := slices.ContainsFunc(sc.groupsOf(r), Group.hasCalls) && !r.lacksCallControl()
	if !hasCalls || !sc.Private.Enabled {
		return private.Config{}
	}
	calls := sc.Private.Calls
	calls.User = wire.UserID(r.Name)
	return private.Config{Enabled: true, Calls: calls, MediaPort: privateMediaPort, FloorPort: privateFloorPort, Peers: peers}
}

// Transmit puts a packet on the air for a radio that is never booted, and that a test's script plays.
func (w *World) Transmit(p Packet) { w.transmit(p) }
