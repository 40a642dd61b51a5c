package crew

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

const (
	maxMembers = 512 // twice the largest group

	// The gap between a radio's reports is at most the longer of these.
	reportGap         = 5 * time.Second
	reportGapPerRadio = 950 * time.Millisecond

	lowBatteryPct = 20
	heavyLossPct  = 20
)

// roster is every radio that has been heard and not dismissed.
type roster struct {
	members   map[string]*member
	strangers []peer // listed only while the radio lists them, since anyone can invent any number
	selected  string
	listed    int
	readAt    time.Duration
	overflown bool
}

type member struct {
	peer     // as last listed
	heardAt  time.Duration
	fix      fix
	isListed bool
	wasLost  bool // while its group was selected
}

func (r *roster) read(now time.Duration, answer peers) {
	r.selected, r.listed, r.readAt, r.strangers = answer.Group, len(answer.Peers), now, nil
	for _, m := range r.members {
		m.isListed = false
	}
	for _, p := range answer.Peers {
		p.Group = answer.Group
		if p.isStranger() {
			r.strangers = append(r.strangers, p)
			continue
		}
		m, heardAt := r.findOrAdd(p.User), now-milliseconds(p.HeardMsAgo)
		// A radio that has restarted is listed twice for a while.
		if !m.isListed || heardAt > m.heardAt {
			m.peer, m.heardAt, m.isListed = p, heardAt, true
			m.fix = later(m.fix, fix{p.Location, now})
		}
	}
	for _, m := range r.members {
		if m.Group == r.selected {
			m.wasLost = !m.isListed
		}
	}
}

func (r *roster) findOrAdd(user string) *member {
	if r.members[user] != nil {
		return r.members[user]
	}
	if len(r.members) == maxMembers {
		byHeard := func(a, b *member) int { return cmp.Compare(a.heardAt, b.heardAt) }
		delete(r.members, slices.MinFunc(slices.Collect(maps.Values(r.members)), byHeard).User)
		r.overflown = true
	}
	r.members[user] = new(member)
	return r.members[user]
}

func (r *roster) fixOf(user string) fix {
	if r.members[user] == nil {
		return fix{}
	}
	return r.members[user].fix
}

// dismiss forgets a member that the radio no longer lists.
func (r *roster) dismiss(user string) bool {
	m := r.members[user]
	if m == nil || m.isListed {
		return false
	}
	delete(r.members, user)
	r.overflown = false
	return true
}

func (r *roster) contactWith(now time.Duration, m *member) Contact {
	gap := max(reportGap, time.Duration(r.listed+1)*reportGapPerRadio)
	switch {
	case m.isListed && m.Reports && now-m.heardAt > 2*gap+time.Second:
		return Quiet
	case m.isListed:
		return Heard
	case !m.Reports || !m.wasLost:
		return Unwatched
	}
	return Lost
}

// list has the worst first.
func (r *roster) list(now time.Duration, help *alerts) []Member {
	rows := []Member{}
	for _, m := range r.members {
		row := m.Member
		row.Contact, row.HeardMsAgo = r.contactWith(now, m), (now - m.heardAt).Milliseconds()
		row.NeedsHelp, row.Location = help.has(m.User), later(help.fixOf(m.User), m.fix).at(now)
		rows = append(rows, row)
	}
	for _, p := range r.strangers {
		row := p.Member
		row.Contact, row.HeardMsAgo, row.Location = Heard, row.HeardMsAgo+(now-r.readAt).Milliseconds(), nil
		rows = append(rows, row)
	}
	// Equals go by name, so that rows do not move under a finger.
	slices.SortStableFunc(rows, func(a, b Member) int { return cmp.Or(cmp.Compare(a.rank(), b.rank()), cmp.Compare(a.User, b.User)) })
	return rows
}

// rank is lowest for the worst.
func (m Member) rank() int {
	isHeavy := func(loss *float64) bool { return loss != nil && *loss >= heavyLossPct }
	return slices.Index([]bool{
		m.NeedsHelp,
		m.Contact == Lost,
		m.Contact == Quiet,
		m.HearsMe != nil && !*m.HearsMe || len(m.Clashes) > 0,
		m.Battery != nil && *m.Battery <= lowBatteryPct,
		isHeavy(m.LossIn) || isHeavy(m.LossOut),
		m.Contact == Heard,
		true,
	}, true)
}
