// Package schema holds the keys that a radio's config, a server's and a scenario have in common.
package schema

import (
	"fmt"
	"strings"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/settings"
)

// Types of value that several tables use.
var (
	Priority = settings.Int[uint8](0, 255)
	Path     = settings.Text[string](4096)
	Counter  = settings.Int(1, 100)
	Name     = settings.Text[string](64)
	User     = oneWord(settings.Text[wire.UserID](wire.MaxText))
)

// oneWord keeps an ID fit to be an argument on the control socket.
func oneWord[T ~string](t settings.Type[T]) settings.Type[T] {
	return t.Where(func(text T) error {
		if strings.Contains(string(text), " ") {
			return fmt.Errorf("%q has a space: write it as one word", text)
		}
		return nil
	})
}

// DefaultFloor is a group's floor control before any key is read.
func DefaultFloor() arbiter.Config {
	return arbiter.Config{Priority: 1, PriorityLevels: 255, QueueUsage: true, QueueSize: 8, Recovery: true, Timers: arbiter.DefaultTimers()}
}

// Policy is the keys of a group that say who may talk when.
func Policy(c *arbiter.Config) []settings.Setting {
	return []settings.Setting{
		settings.Value("queue_usage", &c.QueueUsage, settings.Bool),
		settings.Value("queue_size", &c.QueueSize, settings.Int(1, 32)),
		settings.Value("bare_queue_ssrcs", &c.BareQueueSSRCs, settings.Bool),
		settings.Value("recovery", &c.Recovery, settings.Bool),
		settings.Value("press_again", &c.PressAgain, settings.Bool),
		settings.Value("priority_levels", &c.PriorityLevels, Priority),
		settings.Value("broadcast_originator", &c.Originator, User),
	}
}

// Timers is the off-network [timers] table.
func Timers(t *arbiter.Timers) settings.Table {
	repeat, wait := settings.Duration(10*time.Millisecond, 10*time.Second), settings.Duration(10*time.Millisecond, time.Hour)
	return settings.Table{
		Settings: []settings.Setting{
			settings.Value("t201", &t.T201, repeat), settings.Value("c201", &t.C201, Counter),
			settings.Value("t203", &t.T203, wait),
			settings.Value("t204", &t.T204, repeat), settings.Value("c204", &t.C204, Counter),
			settings.Value("t205", &t.T205, repeat), settings.Value("c205", &t.C205, Counter),
			settings.Value("t206", &t.T206, wait), settings.Value("t207", &t.T207, wait),
			settings.Value("t230", &t.T230, settings.Duration(10*time.Millisecond, 24*time.Hour)),
			settings.Value("t233", &t.T233, wait),
		},
		Check: func(p settings.Place) { warnOfTimers(p, t) },
	}
}

func warnOfTimers(p settings.Place, t *arbiter.Timers) {
	if asking := t.T201 * time.Duration(t.C201); t.T203 <= asking {
		p.Key("t203").Warnf("%s is no longer than t201 × c201 (%s), so a short gap in the voice ends a talk burst: raise t203", settings.Short(t.T203), settings.Short(asking))
	} else if handover := t.T205*time.Duration(t.C205) + t.T233; t.T203 <= t.T233 {
		p.Key("t203").Warnf("%s is no longer than t233 (%s), so the queue gives up while a grantee decides: raise t203 above %s", settings.Short(t.T203), settings.Short(t.T233), settings.Short(handover))
	}
	if t.C201 == 1 {
		p.Key("c201").Warnf("with 1, a single lost packet makes two talkers: use 2 or more")
	}
	if granting := t.T205 * time.Duration(t.C205); granting < t.T201 {
		p.Key("t205").Warnf("t205 × c205 (%s) is less than t201 (%s), so a handover ends before the answer can come: raise t205", settings.Short(granting), settings.Short(t.T201))
	}
	if asking := t.T204 * time.Duration(t.C204); asking < t.T201 {
		p.Key("t204").Warnf("t204 × c204 (%s) is less than t201 (%s), so asking for the position loses the place: raise t204", settings.Short(asking), settings.Short(t.T201))
	}
	if t.T230 <= t.T203 {
		p.Key("t230").Warnf("%s is no longer than t203 (%s), so the call counts as idle between talk bursts: raise t230", settings.Short(t.T230), settings.Short(t.T203))
	}
}
