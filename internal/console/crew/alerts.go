package crew

import (
	"cmp"
	"slices"
	"time"
)

const (
	maxAlerts      = 512
	maxEndedAlerts = 10
)

// rank is lowest for the most urgent.
func (u Urgency) rank() int {
	return slices.Index([]bool{u == Alerting, u == Emergency, u == ImminentPeril, true}, true)
}

func (u Urgency) isUrgent() bool { return u.rank() < Normal.rank() }

// alerts are the calls for help. One leaves only if it is known to have ended, or is dismissed once it is silent.
type alerts struct {
	open      []*alert // oldest first
	ended     []*alert // latest first
	overflown bool
}

type alert struct {
	user, group      string
	kind             Urgency
	isSilent         bool
	beganAt, heardAt time.Duration
	fix              fix
}

// hear adds a call for help, or renews it.
func (as *alerts) hear(now time.Duration, heard alert) {
	i := slices.IndexFunc(as.open, func(a *alert) bool { return a.user == heard.user && a.kind == heard.kind })
	if i < 0 {
		as.makeRoom()
		heard.beganAt = now
		as.open = append(as.open, &heard)
		return
	}
	a := as.open[i]
	if a.isSilent || heard.heardAt >= a.heardAt { // it may be on in two groups
		a.group, a.heardAt = heard.group, heard.heardAt
	}
	a.isSilent, a.fix = false, later(a.fix, heard.fix)
}

func (as *alerts) makeRoom() {
	if len(as.open) == maxAlerts {
		stalest := slices.MinFunc(as.open, func(a, b *alert) int { return cmp.Compare(a.heardAt, b.heardAt) })
		as.open = slices.DeleteFunc(as.open, func(a *alert) bool { return a == stalest })
		as.overflown = true
	}
}

// silence marks every call for help as unheard, until hear renews it.
func (as *alerts) silence() {
	for _, a := range as.open {
		a.isSilent = true
	}
}

// end moves calls for help to the history, where even one that lasted a moment can be seen.
func (as *alerts) end(now time.Duration, hasEnded func(*alert) bool) {
	for _, a := range as.open {
		if hasEnded(a) {
			ended := *a
			ended.heardAt, ended.isSilent = now, false
			as.ended = slices.Insert(as.ended[:min(len(as.ended), maxEndedAlerts-1)], 0, &ended)
		}
	}
	as.open = slices.DeleteFunc(as.open, hasEnded)
}

// dismiss forgets those of a user's calls for help that are silent.
func (as *alerts) dismiss(user string) bool {
	before := len(as.open)
	as.open = slices.DeleteFunc(as.open, func(a *alert) bool { return a.user == user && a.isSilent })
	as.overflown = as.overflown && len(as.open) == before
	return len(as.open) < before
}

func (as *alerts) has(user string) bool {
	return slices.ContainsFunc(as.open, func(a *alert) bool { return a.user == user })
}

func (as *alerts) fixOf(user string) (latest fix) {
	for _, a := range as.open {
		if a.user == user {
			latest = later(latest, a.fix)
		}
	}
	return latest
}

// row is the alert as a snapshot has it, for one that has lasted until the given time.
func (a *alert) row(now, until time.Duration, self string) Alert {
	return Alert{
		User: a.user, Kind: a.kind, Group: a.group, IsOwn: a.user == self, IsSilent: a.isSilent,
		ForMs: (until - a.beganAt).Milliseconds(), HeardMsAgo: (now - a.heardAt).Milliseconds(), Location: a.fix.at(now),
	}
}

// list has one row for each user: the most urgent of those that are still heard, and any that is silent.
func (as *alerts) list(now time.Duration, self string) (open, ended []Alert) {
	open, ended = []Alert{}, []Alert{}
	for _, a := range as.open {
		covers := func(other *alert) bool {
			return other.user == a.user && other.kind.rank() < a.kind.rank() && (a.isSilent || !other.isSilent)
		}
		if !slices.ContainsFunc(as.open, covers) {
			open = append(open, a.row(now, now, self))
		}
	}
	slices.SortStableFunc(open, func(a, b Alert) int { return cmp.Compare(a.Kind.rank(), b.Kind.rank()) })
	for _, a := range as.ended {
		ended = append(ended, a.row(now, a.heardAt, self))
	}
	return open, ended
}
