package crew

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// model turns what the radio says into snapshots. It does no I/O, and its caller gives it the time.
type model struct {
	trouble     string // empty while the radio answers
	status      status
	statusAt    time.Duration
	presenceOff string

	roster      roster
	alerts      alerts
	history     history
	claims      claims
	urgentCalls map[string]groupCall // by group; the status has only that of the selected one
}

func newModel() *model {
	return &model{trouble: "the radio has not answered yet", roster: roster{members: map[string]*member{}}, urgentCalls: map[string]groupCall{}}
}

// lose says that the radio does not answer. What it has told stays, and ages.
func (m *model) lose(now time.Duration, why error) {
	m.trouble, m.claims = why.Error(), nil
	clear(m.urgentCalls)
	for _, b := range m.history.running() {
		m.history.end(now, b.source)
	}
}

// endsOfAlerts are the reasons of an alert-ended event that mean that its user has been heard. With any other, such
// as that the alert is no longer repeated, the user may need help more than before.
var endsOfAlerts = []string{"cancelled", "this call for help has been joined, or has ended"}

// note takes an event. Events tell what may be over by the next status, and why it is over.
func (m *model) note(now time.Duration, e event) {
	switch e.Kind {
	case "alert":
		m.alerts.hear(now, alert{user: e.User, group: e.Group, kind: Alerting, heardAt: now, fix: fix{e.Location, now}})
	case "alert-ended":
		isOver := slices.Contains(endsOfAlerts, e.Reason)
		m.alerts.end(now, func(a *alert) bool { return isOver && a.user == e.User && a.kind == Alerting })
	case "call-type":
		m.noteCall(now, e.Group, groupCall{Type: e.Call, ChangedBy: e.User})
	case "received":
		m.claims.note(e)
	case "talker":
		m.history.begin(now, source(e.SSRC), Transmission{User: e.Talker, Group: cmp.Or(e.Group, m.status.groupOr("")), Call: m.claims.of(source(e.SSRC))})
	case "quiet":
		m.history.end(now, source(e.SSRC))
	case "mic":
		m.history.end(now, ownSource)
		if e.Open {
			m.history.begin(now, ownSource, Transmission{User: m.status.User, Group: m.status.groupOr(m.status.TalkGroup), Call: m.status.Call})
		}
	case "overflow": // a talker's end may be among the events that were lost
		for _, b := range m.history.running() {
			m.history.end(now, b.source)
		}
	}
}

func (m *model) noteCall(now time.Duration, group string, call groupCall) {
	delete(m.urgentCalls, group)
	if call.Type.isUrgent() {
		m.urgentCalls[group] = call
		m.alerts.hear(now, alert{user: call.ChangedBy, group: group, kind: call.Type, heardAt: now})
	}
	// Without a user, the radio has left the call, which may well go on.
	if call.ChangedBy != "" {
		m.alerts.end(now, func(a *alert) bool { return a.group == group && a.kind != Alerting && a.kind != call.Type })
	}
}

// read takes the radio's answers.
func (m *model) read(now time.Duration, s status, p peers) {
	if s.Group != m.status.Group {
		// Unless that group is scanned, which the status does not say, nothing would tell of its call's end.
		delete(m.urgentCalls, m.status.Group)
	}
	m.trouble, m.status, m.statusAt, m.presenceOff = "", s, now, p.Off
	m.roster.read(now, p)

	delete(m.urgentCalls, s.Group)
	if call := s.GroupCall; call != nil && call.Type.isUrgent() {
		m.urgentCalls[s.Group] = groupCall{Type: call.Type, ChangedBy: cmp.Or(call.ChangedBy, call.Originator)}
	}
	m.alerts.silence()
	m.hearAlerts(now)
	m.hearUrgentCalls(now)
	m.hearUrgentTalk(now)
	m.alerts.end(now, func(a *alert) bool { return a.user == s.User && a.isSilent })
	for _, a := range m.alerts.open {
		a.fix = later(a.fix, m.fixOf(a.user))
	}
}

func (m *model) hearAlerts(now time.Duration) {
	s := m.status
	for _, a := range s.Alerts {
		m.alerts.hear(now, alert{user: a.User, group: a.Group, kind: Alerting, heardAt: now - milliseconds(a.HeardMsAgo), fix: fix{a.Location, now}})
	}
	if s.Alert {
		m.alerts.hear(now, alert{user: s.User, group: cmp.Or(s.AlertGroup, s.Group), kind: Alerting, heardAt: now})
	}
}

func (m *model) hearUrgentCalls(now time.Duration) {
	s := m.status
	for group, call := range m.urgentCalls {
		m.alerts.hear(now, alert{user: call.ChangedBy, group: group, kind: call.Type, heardAt: now})
	}
	isRaisedHere := s.Call.isUrgent() && !s.Alert && s.Call != m.urgentCalls[s.Group].Type
	if isRaisedHere {
		m.alerts.hear(now, alert{user: s.User, group: s.Group, kind: s.Call, heardAt: now})
	}
	if s.Private != nil && s.Private.IsEmergency {
		m.alerts.hear(now, alert{user: s.Private.User, kind: Emergency, heardAt: now})
	}
}

// hearUrgentTalk finds the calls for help that only the floor messages tell of. One ends when its user talks normally.
func (m *model) hearUrgentTalk(now time.Duration) {
	s := m.status
	for _, b := range m.history.running() {
		if b.source == ownSource {
			continue
		}
		if len(s.Talkers) == 1 && len(m.history.running()) == 1 {
			b.Group = s.groupOr(s.Hearing)
			if isNameless(b.User) {
				b.User = s.Talkers[0]
			}
		}
		_, isCallUrgent := m.urgentCalls[b.Group]
		b.isInUrgentCall = b.isInUrgentCall || isCallUrgent
		b.Call = m.claims.of(b.source)
		switch {
		case b.isInUrgentCall || b.Group == "":
		case b.Call.isUrgent():
			m.alerts.hear(now, alert{user: b.User, group: b.Group, kind: b.Call, heardAt: now})
		case m.claims.has(b.source):
			m.alerts.end(now, func(a *alert) bool { return a.user == b.User && a.kind != Alerting && a.isSilent })
		}
	}
}

func (m *model) fixOf(user string) fix {
	if user == m.status.User {
		return fix{m.status.Location, m.statusAt}
	}
	return m.roster.fixOf(user)
}

// dismiss reports whether there was anything of this user's to forget. What the radio still hears always stays.
func (m *model) dismiss(user string) bool {
	if m.alerts.dismiss(user) {
		return true // the lost radio stays, so that one touch does not take both
	}
	return !m.alerts.has(user) && m.roster.dismiss(user)
}

func (m *model) snapshot(now time.Duration) *Snapshot {
	s := &Snapshot{
		Connected: m.trouble == "", Trouble: m.trouble, Radio: m.status.Radio, Problems: m.problems(),
		Crew: m.roster.list(now, &m.alerts), Transmissions: m.history.list(now), replaced: make(chan struct{}),
	}
	s.Alerts, s.EndedAlerts = m.alerts.list(now, s.Radio.User)
	s.Radio.Location = fix{s.Radio.Location, m.statusAt}.at(now)
	if s.Radio.GPSTime != nil {
		s.Radio.GPSTime = new(s.Radio.GPSTime.Add(now - m.statusAt))
	}
	return s
}

func (m *model) problems() []string {
	problems := append([]string{}, m.status.Problems...)
	if m.presenceOff != "" {
		problems = append(problems, "the crew cannot be watched, since presence is off: "+m.presenceOff)
	}
	if m.roster.overflown {
		problems = append(problems, fmt.Sprintf("over %d radios have been heard, so the console has forgotten those heard longest ago", maxMembers))
	}
	if m.alerts.overflown {
		problems = append(problems, fmt.Sprintf("over %d alerts have been heard, so the console has forgotten those heard longest ago", maxAlerts))
	}
	return problems
}
