package sim

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call"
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

func (sc *Scenario) groupTable() settings.Table {
	id := settings.Value("group_id", &sc.Calls.ID, schema.GroupID)
	presence := settings.Value("presence", &sc.Presence, settings.Bool)
	return settings.Table{Settings: slices.Concat(schema.Policy(&sc.Floor), []settings.Setting{id, presence}, schema.GroupCallPolicy(&sc.Calls))}
}

func (sc *Scenario) timersTable() settings.Table {
	floor, calls := schema.Timers(&sc.Floor.Timers), schema.GroupCallTimers(&sc.Calls.Timers)
	return settings.Table{
		Settings: append(slices.Concat(floor.Settings, calls.Settings), settings.Value("adapt", &sc.Adapt, settings.Bool)),
		Check:    func(p settings.Place) { floor.Check(p); calls.Check(p) },
	}
}

func (sc *Scenario) checkCalls(p settings.Place) {
	const needsID = `has no meaning without call control: add group_id = "sip:crew@example.org" under [group]`
	hasCalls := sc.Calls.ID != ""
	for _, name := range settings.Names(schema.GroupCallPolicy(&sc.Calls)) {
		if key := p.Key("group").Key(name); key.Given() && !hasCalls {
			key.Errorf(needsID)
		}
	}
	lacksCalls := map[string]bool{}
	for i, r := range sc.Radios {
		lacksCalls[r.Name] = r.lacksCallControl()
		if r.CallControl.Value && !hasCalls {
			p.Key("radio").Item(i).Key("call_control").Errorf(needsID)
		}
	}
	for i, e := range sc.Events {
		switch at := p.Key("event").Item(i); {
		case e.Do != Alert && e.Do != AlertOff:
		case !hasCalls:
			at.Errorf("%s "+needsID, e.Do)
		case lacksCalls[e.Radio]:
			at.Errorf("%s needs call control, and %s has call_control = false", e.Do, e.Radio)
		}
	}
}

func (r Member) lacksCallControl() bool { return r.CallControl == wire.Some(false) }

// callsOf is the call control of one member, if it has any.
func (sc *Scenario) callsOf(r Member) call.GroupConfig {
	if sc.Calls.ID == "" || r.lacksCallControl() {
		return call.GroupConfig{}
	}
	calls := sc.Calls
	calls.User = wire.UserID(r.Name)
	return calls
}
