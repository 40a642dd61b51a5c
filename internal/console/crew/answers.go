package crew

import (
	"slices"
	"strings"
	"time"
)

// These are the lines of the control socket, as docs/control.md has them. The console declares its own, as any client
// does, since its radio may be of another release.

type status struct {
	Radio
	AlertGroup string       `json:"alert_group"`
	Alerts     []heardAlert `json:"alerts"`
	GroupCall  *groupCall   `json:"group_call"`
	Problems   []string     `json:"problems"`
}

// groupOr is the named group. Without a name, it is the selected one, or none during a private call.
func (s status) groupOr(name string) string {
	if name == "" && s.Private == nil {
		return s.Group
	}
	return name
}

type heardAlert struct {
	User       string    `json:"user_id"`
	Group      string    `json:"group"`
	HeardMsAgo int64     `json:"heard_ms_ago"`
	Location   *Location `json:"location"`
}

type groupCall struct {
	Type       Urgency `json:"type"`
	Originator string  `json:"originator"`
	ChangedBy  string  `json:"changed_by"`
}

type peers struct {
	Group string `json:"group"`
	Off   string `json:"off"`
	Peers []peer `json:"peers"`
}

type peer struct {
	Member
	Reports bool `json:"reports"`
}

// isStranger reports whether nothing vouches for the peer's name: it has none, or the group's keys refuse it.
func (p peer) isStranger() bool {
	isOfKey := func(clash string) bool { return strings.HasPrefix(clash, "key:") }
	return isNameless(p.User) || slices.ContainsFunc(p.Clashes, isOfKey)
}

func isNameless(user string) bool { return strings.HasPrefix(user, "ssrc:") }

type event struct {
	Kind     string    `json:"event"`
	Open     bool      `json:"open"`
	Talker   string    `json:"talker"`
	SSRC     uint32    `json:"ssrc"`
	Type     string    `json:"type"`
	Message  string    `json:"message"`
	User     string    `json:"user_id"`
	Group    string    `json:"group"`
	Call     Urgency   `json:"call"`
	Reason   string    `json:"reason"`
	Location *Location `json:"location"`
}

func milliseconds(count int64) time.Duration { return time.Duration(count) * time.Millisecond }
