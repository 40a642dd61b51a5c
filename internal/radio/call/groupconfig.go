package call

import (
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
	"fad/queue"
)

// GroupConfig is what one user's radio is told about one group. It can be compared with ==.
type GroupConfig struct {
	ID           monp.GroupID
	User         wire.UserID
	Organisation string // named in this user's alerts

	Permissions GroupPermissions
	MustAnswer  bool // another user's call or broadcast rings
	IsStrict    bool // only what the standard says is done

	// MaxDuration is how long a call lasts (TFG6).
	MaxDuration time.Duration
	// EmergencyDuration and ImminentPerilDuration are how long a call stays urgent after it was last raised (TFG13 and
	// TFG14). A radio whose user's switch is still on raises it afresh in good time.
	EmergencyDuration, ImminentPerilDuration time.Duration

	Timers GroupTimers
}

// GroupPermissions say what the user may do. Each stands for the group's setting and the user's own in TS 24.483.
// A user may always end what that user began.
type GroupPermissions struct {
	Emergency, ImminentPeril       bool // start a call of that type, or raise one to it
	EndEmergency, EndImminentPeril bool // end one that another user raised
	Broadcast                      bool
	Alert                          bool
}

// GroupTimers are the timers and counters of TS 24.379 annexes B.3 and C.2. All must be above zero.
type GroupTimers struct {
	Refresh time.Duration // the mean gap between announcements of a call that this radio sets up; at most 65 s
	TFG1    time.Duration // the wait for an answer to probes
	TFG3    time.Duration // the gap between probes
	TFG4    time.Duration // how long a call rings
	TFG5    time.Duration // how long a call that the user has left is ignored after its last announcement
	TFG11   time.Duration // the gap between the ENDs of an emergency
	CFG11   int           // how many of them are sent
	TFG12   time.Duration // the gap between the ENDs of an imminent peril
	CFG12   int           // how many of them are sent
	TFB1    time.Duration // the longest broadcast
	TFB2    time.Duration // the gap between a broadcast's repeats
	TFB3    time.Duration // how long a broadcast rings
	TFE1    time.Duration // how long another user's alert is remembered
	TFE2    time.Duration // the gap between an alert's repeats
}

// DefaultGroupConfig has the standard's timers, and lets a user do all but end another's call for help.
// The standard has no defaults for the three durations; these are the ones of NIST's model.
func DefaultGroupConfig() GroupConfig {
	return GroupConfig{
		Permissions:           GroupPermissions{Emergency: true, ImminentPeril: true, Broadcast: true, Alert: true},
		MaxDuration:           65535 * time.Second,
		EmergencyDuration:     255 * time.Second,
		ImminentPerilDuration: 255 * time.Second,
		Timers: GroupTimers{
			Refresh: 10 * time.Second,
			TFG1:    150 * time.Millisecond, TFG3: 40 * time.Millisecond,
			TFG4: 30 * time.Second, TFG5: 30 * time.Second,
			TFG11: time.Second, CFG11: 5,
			TFG12: time.Second, CFG12: 5,
			TFB1: 300 * time.Second, TFB2: 3 * time.Second, TFB3: 30 * time.Second,
			TFE1: 30 * time.Second, TFE2: 5 * time.Second,
		},
	}
}

// Permitted returns the most urgent type, up to the wanted one, that this user may raise.
func (c GroupConfig) Permitted(wanted queue.CallType) queue.CallType {
	switch {
	case wanted >= queue.Emergency && c.Permissions.Emergency:
		return queue.Emergency
	case wanted >= queue.ImminentPeril && c.Permissions.ImminentPeril:
		return queue.ImminentPeril
	}
	return queue.Normal
}
