// Package crew is what the console knows: who calls for help, who talks, and who is in range or has been lost.
//
// A Tracker follows a radio's control socket, and publishes a Snapshot at each change and twice a second. The radio
// forgets a peer or an alert that it no longer hears. The Tracker keeps both until someone dismisses them.
package crew

import "time"

// Snapshot is all that is known at one moment. Its readers share it, so nobody may change it or what it points to.
// The JSON names are promised to users.
type Snapshot struct {
	Connected bool   `json:"connected"`         // to the radio; if not, the rest is the last that was known
	Trouble   string `json:"trouble,omitempty"` // why not

	Radio         Radio          `json:"radio"`
	Alerts        []Alert        `json:"alerts"`        // the most urgent first, with this user's own
	EndedAlerts   []Alert        `json:"ended_alerts"`  // the latest first
	Crew          []Member       `json:"crew"`          // the worst first, without this user
	Transmissions []Transmission `json:"transmissions"` // the latest first
	Problems      []string       `json:"problems"`

	replaced chan struct{}
}

// Replaced is closed once the Tracker has a later snapshot.
func (s *Snapshot) Replaced() <-chan struct{} { return s.replaced }

// Radio is the part of this radio's status that the console shows. User is empty until the radio has first answered.
type Radio struct {
	User           string       `json:"user_id"`
	Version        string       `json:"version"`
	Group          string       `json:"group"`
	Groups         []string     `json:"groups"`
	Link           bool         `json:"link"`
	Mic            bool         `json:"mic"`
	Want           string       `json:"want"`
	Call           Urgency      `json:"call"`
	Talkers        []string     `json:"talkers"`
	Queue          []string     `json:"queue"`
	Position       int          `json:"position"` // in the queue
	Hearing        string       `json:"hearing"`
	TalkGroup      string       `json:"talk_group"`
	Private        *PrivateCall `json:"private_call,omitempty"`
	Volume         *int         `json:"volume,omitempty"`
	Alert          bool         `json:"alert"`
	AcknowledgedBy []string     `json:"alert_acknowledged_by,omitempty"`
	Location       *Location    `json:"location,omitempty"`
	Battery        *int         `json:"battery_pct,omitempty"`
	GPSTime        *time.Time   `json:"gps_time,omitempty"` // of the snapshot, by the satellites
}

// PrivateCall is this radio's call with one user.
type PrivateCall struct {
	User        string `json:"user_id"`
	State       string `json:"state"`
	IsEmergency bool   `json:"emergency"`
}

// Location is where a user was last known to be.
type Location struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
	AgeMs     *int64  `json:"age_ms,omitempty"` // at the snapshot; nil if the user's radio does not say
}

// Urgency is a call type of the radio, or an alert.
type Urgency string

// The urgencies.
const (
	Normal        Urgency = "normal"
	ImminentPeril Urgency = "imminent-peril"
	Emergency     Urgency = "emergency"
	Alerting      Urgency = "alert"
)

// Alert is a user's call for help: an emergency alert, or an urgent call.
type Alert struct {
	User       string    `json:"user_id"`
	Kind       Urgency   `json:"kind"`
	Group      string    `json:"group"`  // empty in a private call
	IsOwn      bool      `json:"own"`    // it is this radio's user who calls
	IsSilent   bool      `json:"silent"` // the radio no longer hears it, and has not heard it end
	ForMs      int64     `json:"for_ms"` // from when the console first knew of it, to now or to its end
	HeardMsAgo int64     `json:"heard_ms_ago"`
	Location   *Location `json:"location,omitempty"`
}

// Contact says how well a member is heard.
type Contact string

// The kinds of contact.
const (
	Heard     Contact = "heard"
	Quiet     Contact = "quiet"     // it has missed two reports
	Lost      Contact = "lost"      // the radio has given it up
	Unwatched Contact = "unwatched" // its silence means nothing: it sends no reports, or its group is not selected
)

// Member is another radio. What is not known is nil.
type Member struct {
	User       string    `json:"user_id"`
	Group      string    `json:"group"`
	Contact    Contact   `json:"contact"`
	NeedsHelp  bool      `json:"needs_help"` // it has an entry in Alerts
	HeardMsAgo int64     `json:"heard_ms_ago"`
	HearsMe    *bool     `json:"hears_me"`
	Hops       *int      `json:"hops"`
	LossIn     *float64  `json:"loss_in_pct"`
	LossOut    *float64  `json:"loss_out_pct"`
	Battery    *int      `json:"battery_pct"`
	Location   *Location `json:"location"`
	Clashes    []string  `json:"clashes"`
}

// Transmission is one talk burst that this radio has played or sent.
type Transmission struct {
	User       string  `json:"user_id"`
	Group      string  `json:"group"` // empty in a private call
	Call       Urgency `json:"call"`
	BeganMsAgo int64   `json:"began_ms_ago"`
	ForMs      int64   `json:"for_ms"`
	IsOver     bool    `json:"over"`
}
