package tak

import (
	"maps"
	"time"

	"fad/internal/console/crew"
)

// Datagrams get lost, and a map may be opened at any time, so everything is repeated well before it is stale.
const (
	movingPause, stillPause = 3 * time.Second, 20 * time.Second
	alertPause              = 3 * time.Second
	cancelPause, cancels    = time.Second, 5
)

// schedule knows what the map has been told. It does no I/O and has no clock.
type schedule struct {
	users, alerts map[string]*told // by user ID
	gpsEpoch      time.Time        // when the console's clock was 0, by the satellites
	lastTime      time.Time
}

type told struct {
	sighting
	sentAt      time.Duration
	cancelsSent int
}

func newSchedule() *schedule { return &schedule{users: map[string]*told{}, alerts: map[string]*told{}} }

// due returns the events to send now. A user comes before that user's alert, which refers to it.
func (sc *schedule) due(now time.Duration, wall time.Time, s *crew.Snapshot) []event {
	at := sc.timeOfEvents(now, wall, s.Radio.GPSTime)
	return append(sc.dueUsers(now, at, s), sc.dueAlerts(now, at, s)...)
}

// timeOfEvents prefers the satellites, even if they have since been lost, because a board may have no clock.
func (sc *schedule) timeOfEvents(now time.Duration, wall time.Time, gps *time.Time) time.Time {
	if gps != nil {
		sc.gpsEpoch = gps.Add(-now)
	}
	at := wall.Round(0)
	if !sc.gpsEpoch.IsZero() {
		at = sc.gpsEpoch.Add(now)
	}
	// A map keeps the latest event, so jitter must not put an alert's end before the alert.
	earliest := sc.lastTime.Add(time.Millisecond)
	if isJitter := at.Before(earliest) && earliest.Sub(at) < alertLasts; isJitter {
		at = earliest
	}
	sc.lastTime = at
	return at
}

// present lists the users who have a position and are heard, or need help. All others go stale on the map.
func present(s *crew.Snapshot) (users []sighting) {
	add := func(user string, at *crew.Location, isPresent bool) {
		if at != nil && isPresent {
			users = append(users, sighting{user: user, at: *at})
		}
	}
	add(s.Radio.User, s.Radio.Location, s.Connected)
	for _, member := range s.Crew {
		add(member.User, member.Location, s.Connected && member.Contact == crew.Heard)
	}
	for _, alert := range s.Alerts {
		add(alert.User, alert.Location, true)
	}
	return users
}

func (sc *schedule) dueUsers(now time.Duration, at time.Time, s *crew.Snapshot) (events []event) {
	maps.DeleteFunc(sc.users, func(_ string, last *told) bool { return now-last.sentAt >= stillPause })
	for _, user := range present(s) {
		last := sc.users[user.user]
		if last == nil || !last.isAt(user.at) && now-last.sentAt >= movingPause {
			sc.users[user.user] = &told{sighting: user, sentAt: now}
			events = append(events, user.userEvent(at))
		}
	}
	return events
}

func (t *told) isAt(l crew.Location) bool {
	return t.at.Latitude == l.Latitude && t.at.Longitude == l.Longitude
}

// caller places an alert. An event must have a point, and help must be called even for a user who has none. This
// radio's place is at least within radio range. Failing that, CoT's custom is 0, 0.
func caller(alert crew.Alert, own *crew.Location) sighting {
	switch {
	case alert.Location != nil:
		return sighting{user: alert.User, at: *alert.Location}
	case own != nil:
		return sighting{user: alert.User, at: *own, isGuess: true}
	}
	return sighting{user: alert.User, isGuess: true}
}

// dueAlerts ends an alert only once the snapshot has none. One that has fallen silent is still there.
func (sc *schedule) dueAlerts(now time.Duration, at time.Time, s *crew.Snapshot) (events []event) {
	needsHelp := map[string]bool{}
	for _, alert := range s.Alerts {
		if alert.Kind == crew.ImminentPeril {
			continue
		}
		needsHelp[alert.User] = true
		last := sc.alerts[alert.User]
		if last == nil || last.cancelsSent > 0 || now-last.sentAt >= alertPause {
			user := caller(alert, s.Radio.Location)
			sc.alerts[alert.User] = &told{sighting: user, sentAt: now}
			events = append(events, user.alertEvent(at, alert.IsSilent))
		}
	}
	for user, last := range sc.alerts {
		isDue := last.cancelsSent == 0 || now-last.sentAt >= cancelPause
		if needsHelp[user] || !isDue {
			continue
		}
		events = append(events, last.cancelEvent(at))
		last.sentAt = now
		last.cancelsSent++
		if last.cancelsSent == cancels {
			delete(sc.alerts, user)
		}
	}
	return events
}
