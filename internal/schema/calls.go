package schema

import (
	"time"

	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/settings"
)

// Types of value for call control.
var (
	GroupID      = oneWord(settings.Text[monp.GroupID](monp.MaxText))
	Organisation = settings.Text[string](monp.MaxText)
)

// longestCall is the most that TS 24.483 lets a duration be.
const longestCall = 65535 * time.Second

// GroupCallPolicy is the keys of a group that say what its user may do in a call, and how long that lasts.
func GroupCallPolicy(c *call.GroupConfig) []settings.Setting {
	// Messages count whole seconds, so anything much shorter could be over when it is first heard.
	lifetime := settings.Duration(5*time.Second, longestCall)
	return []settings.Setting{
		settings.Value("answer", &c.MustAnswer, isManual),
		settings.Value("may_raise_emergency", &c.Permissions.Emergency, settings.Bool),
		settings.Value("may_end_emergency", &c.Permissions.EndEmergency, settings.Bool),
		settings.Value("may_raise_imminent_peril", &c.Permissions.ImminentPeril, settings.Bool),
		settings.Value("may_end_imminent_peril", &c.Permissions.EndImminentPeril, settings.Bool),
		settings.Value("may_broadcast", &c.Permissions.Broadcast, settings.Bool),
		settings.Value("may_alert", &c.Permissions.Alert, settings.Bool),
		settings.Value("max_duration", &c.MaxDuration, lifetime),
		settings.Value("emergency_duration", &c.EmergencyDuration, lifetime),
		settings.Value("imminent_peril_duration", &c.ImminentPerilDuration, lifetime),
	}
}

// GroupCallTimers is the part of [timers] for group calls, broadcasts and alerts.
// Where TS 24.379 annex B.3 gives a timer a maximum, its range ends there.
func GroupCallTimers(t *call.GroupTimers) settings.Table {
	repeat, ringing := settings.Duration(10*time.Millisecond, 10*time.Second), settings.Duration(100*time.Millisecond, time.Minute)
	return settings.Table{
		Settings: []settings.Setting{
			settings.Value("refresh_interval", &t.Refresh, settings.Duration(100*time.Millisecond, time.Minute)),
			settings.Value("tfg1", &t.TFG1, repeat), settings.Value("tfg3", &t.TFG3, repeat),
			settings.Value("tfg4", &t.TFG4, ringing), settings.Value("tfg5", &t.TFG5, settings.Duration(100*time.Millisecond, time.Hour)),
			settings.Value("tfg11", &t.TFG11, repeat), settings.Value("cfg11", &t.CFG11, Counter),
			settings.Value("tfg12", &t.TFG12, repeat), settings.Value("cfg12", &t.CFG12, Counter),
			settings.Value("tfb1", &t.TFB1, settings.Duration(100*time.Millisecond, 10*time.Minute)), settings.Value("tfb2", &t.TFB2, repeat),
			settings.Value("tfb3", &t.TFB3, ringing),
			settings.Value("tfe1", &t.TFE1, settings.Duration(100*time.Millisecond, time.Minute)), settings.Value("tfe2", &t.TFE2, repeat),
		},
		Check: func(p settings.Place) { warnOfCallTimers(p, t) },
	}
}

func warnOfCallTimers(p settings.Place, t *call.GroupTimers) {
	const slowestAnswer = 84 * time.Millisecond // a twelfth of a second (clause 10.2.2.4.1.1)
	if t.TFG1 <= slowestAnswer {
		p.Key("tfg1").Warnf("%s is too short for the answer to a probe, which may take %s, so the radio sets up a second call: raise tfg1", settings.Short(t.TFG1), settings.Short(slowestAnswer))
	}
	if t.TFG3 >= t.TFG1 {
		p.Key("tfg3").Warnf("%s is no shorter than tfg1 (%s), so a single lost probe makes two calls: lower tfg3", settings.Short(t.TFG3), settings.Short(t.TFG1))
	}
	if t.TFB1 <= t.TFB2 {
		p.Key("tfb1").Warnf("%s is no longer than tfb2 (%s), so a broadcast ends before its first repeat: raise tfb1", settings.Short(t.TFB1), settings.Short(t.TFB2))
	}
	if t.TFE1 <= 2*t.TFE2 {
		p.Key("tfe1").Warnf("%s is no longer than twice tfe2 (%s), so a single lost packet ends another user's alert: raise tfe1", settings.Short(t.TFE1), settings.Short(t.TFE2))
	}
}

// PrivateCallPolicy is the keys that say how private calls are answered, and what their user may do.
func PrivateCallPolicy(c *call.PrivateConfig) []settings.Setting {
	return []settings.Setting{
		settings.Value("answer", &c.MustAnswer, isManual),
		settings.Value("may_call", &c.MayCall, settings.Bool),
		settings.Value("may_raise_emergency", &c.MayEmergency, settings.Bool),
		settings.Value("may_end_emergency", &c.MayCancelEmergency, settings.Bool),
		settings.Value("hang_time", &c.HangTime, settings.Duration(0, longestCall)),
	}
}

var isManual = settings.Type[bool]{
	Parse: func(text string) (bool, error) {
		mode, err := settings.Choice("automatic", "manual").Parse(text)
		return mode == "manual", err
	},
	Literal: func(manual bool) string {
		if manual {
			return settings.Quote("manual")
		}
		return settings.Quote("automatic")
	},
}

// PrivateCallTimers is the part of [timers] for private calls.
func PrivateCallTimers(c *call.PrivateConfig) []settings.Setting {
	repeat, wait := settings.Duration(10*time.Millisecond, 10*time.Second), settings.Duration(100*time.Millisecond, time.Minute)
	return []settings.Setting{
		settings.Value("tfp1", &c.SetupRepeat, repeat), settings.Value("cfp1", &c.SetupLimit, Counter),
		settings.Value("tfp2", &c.RingTime, wait),
		settings.Value("tfp3", &c.ReleaseRepeat, repeat), settings.Value("cfp3", &c.ReleaseLimit, Counter),
		settings.Value("tfp4", &c.AcceptRepeat, repeat), settings.Value("cfp4", &c.AcceptLimit, Counter),
		settings.Value("tfp5", &c.MaxDuration, settings.Duration(0, longestCall)),
		settings.Value("tfp6", &c.CancelRepeat, repeat), settings.Value("cfp6", &c.CancelLimit, Counter),
		settings.Value("tfp7", &c.IgnoreTime, wait),
		settings.Value("tfp8", &c.EmergencyTime, settings.Duration(time.Second, longestCall)),
		settings.Value("tfp9", &c.AnswerWait, wait),
	}
}
