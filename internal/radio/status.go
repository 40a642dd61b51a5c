package radio

import (
	"net/netip"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/driver"
	"fad/internal/radio/participant"
	"fad/internal/radio/press"
	"fad/queue"
)

// Status answers the status command. The JSON names are promised to users.
type Status struct {
	Version   string        `json:"version"`
	UptimeMs  int64         `json:"uptime_ms"`
	Interface string        `json:"interface"`
	Address   netip.Addr    `json:"address"` // the radio's own on that interface; empty without a link
	Group     string        `json:"group"`
	State     arbiter.State `json:"state"`
	Mic       bool          `json:"mic"`
	Talker    wire.UserID   `json:"talker"`
	Talkers   []wire.UserID `json:"talkers"`
	Mode      string        `json:"mode"`
	Queue     []wire.UserID `json:"queue"`
	Position  int           `json:"position"`
	User      wire.UserID   `json:"user_id"`
	SSRC      wire.SSRC     `json:"ssrc"`
	Button    bool          `json:"button"`
	Want      press.Phase   `json:"want"`
	Call      string        `json:"call"`
	Link      bool          `json:"link"`
	KeyID     string        `json:"key_id"`
	Gain      *int          `json:"gain,omitempty"` // with built-in voice, as is Volume
	Volume    *int          `json:"volume,omitempty"`
	Groups    []string      `json:"groups"`
	Problems  []string      `json:"problems"`

	GroupCall *group.CallStatus   `json:"group_call,omitempty"` // of the selected group
	Broadcast *group.CallStatus   `json:"broadcast,omitempty"`
	Ringing   *group.CallStatus   `json:"ringing,omitempty"` // in any group
	Private   *call.PrivateStatus `json:"private_call,omitempty"`

	Alert          bool           `json:"alert"`                 // this user's own
	AlertGroup     string         `json:"alert_group,omitempty"` // that carries it
	AcknowledgedBy []wire.UserID  `json:"alert_acknowledged_by,omitempty"`
	Alerts         []group.Alert  `json:"alerts"`
	Location       *monp.Location `json:"location,omitempty"` // this user's own
	GPSTime        *time.Time     `json:"gps_time,omitempty"` // now, by the satellites; the radio leaves it to its driver
	Battery        *int           `json:"battery_pct,omitempty"`

	Hearing   string `json:"hearing"`    // the group that is being played
	TalkGroup string `json:"talk_group"` // where the press talks, or a press would; empty in a private call

	Counters driver.Counters `json:"counters"`
}

// Status counts as an input, so that it never shows a floor from before a stall.
func (r *Radio) Status(now time.Duration) Status {
	r.input(now, func() {})
	g, seat, floor := r.groups.Selected(), r.seat(), r.Floor()
	s := Status{
		Version: r.config.Version, UptimeMs: now.Milliseconds(), Interface: r.config.Network.Interface, Address: g.OwnAddress(),
		Group: g.Config.Name, Groups: r.config.groupNames(), Mode: string(participant.OffNetwork), Link: seat.Hindrance() == "",
		User: g.Config.Floor.User, SSRC: r.links.SSRC(), Call: r.Call().String(),
		Button: r.user.IsHolding(), Want: r.user.Phase(), Mic: r.user.Microphone.IsOpen(),
		State: floor.State, Talkers: event.Names(floor.Talkers), Queue: event.Names(floor.Queue), Position: floor.Position,
		Alert: r.chosen.Alert, AlertGroup: r.groups.AlertGroup(), AcknowledgedBy: r.groups.Acknowledged(), Alerts: r.groups.Alerts(),
		Private: r.private.Status(), Hearing: r.hearing.Group(), TalkGroup: seat.Floor().Link.Group,
		Problems: r.problems(), Counters: r.driver.Counters,
	}
	s.GroupCall, s.Broadcast = g.Calls()
	s.Ringing = r.groupToAnswer().RingingCall()
	if g.IsOnNetwork() {
		s.Mode = string(participant.OnNetwork)
	}
	if r.config.Voice.isBuiltIn() {
		levels := r.Loudness()
		s.Gain, s.Volume = &levels.Gain, &levels.Volume
	}
	if len(g.Config.Keys) > 0 {
		s.KeyID = g.Config.Keys[0].String()
	}
	if len(s.Talkers) > 0 {
		s.Talker = s.Talkers[0]
	}
	if fix := r.chosen.Location; fix.Present {
		s.Location = new(fix.Value.LocationAt(now))
	}
	if battery := r.station.Condition.Battery; battery.Present {
		s.Battery = &battery.Value
	}
	return s
}

// Peers lists who is in range in the selected group.
func (r *Radio) Peers(now time.Duration) group.Peers {
	r.input(now, func() {})
	return r.groups.Selected().Peers()
}

// Call is how urgent the call is: by this radio's user, or by whoever has raised the selected group's call.
func (r *Radio) Call() queue.CallType { return r.groups.Selected().Call() }

// floors are all on which the radio listens.
func (r *Radio) floors() (floors []*channel.Floor) {
	if call := r.private.Connected(); call != nil {
		floors = append(floors, call.Floor())
	}
	for _, g := range r.groups.Running() {
		floors = append(floors, g.Floors()...)
	}
	return floors
}

// Floor has the state of the floor on which the user talks or would, and all who are heard. A talker names itself first.
func (r *Radio) Floor() arbiter.Status {
	own := r.seat().Floor()
	status := own.Status()
	talks := status.State == arbiter.HasPermission
	if !talks && r.hearing.IsMuted(&own.Source) {
		status.Talkers = nil
	}
	for _, f := range r.floors() {
		switch {
		case f == own || r.hearing.IsMuted(&f.Source):
		case talks || f.Link.ID == driver.ToServer:
			status.Talkers = slices.Concat(status.Talkers, f.Status().Talkers)
		default:
			status.Talkers = slices.Concat(f.Status().Talkers, status.Talkers)
		}
	}
	return status
}

// Levels are what a radio shows for as long as it lasts, as on a lamp.
type Levels struct{ Capture, Speaker, Queued, Emergency, Link, OffNetwork, Alert, PrivateCall, Alone, HearsHelp bool }

// Levels may change with any input.
func (r *Radio) Levels() Levels {
	g, seat := r.groups.Selected(), r.seat()
	return Levels{
		Capture: r.user.IsCapturing(), Speaker: r.hearing.IsPlaying(), Queued: seat.HasPlace() || r.user.Phase() == press.Waiting,
		Emergency: g.Call() == queue.Emergency, Alert: r.chosen.Alert || r.groups.HearsAlert(), PrivateCall: r.private.IsBusy(),
		Link: seat.Hindrance() == "", OffNetwork: g.HasFallenBack(), Alone: g.IsAlone(), HearsHelp: r.hearing.PlaysHelp(),
	}
}

// problems are the reasons why nothing may be heard. Each is listed while it is true, and only then.
func (r *Radio) problems() []string {
	found := slices.Concat(r.driver.Counters.Problems(r.driver.Now()), r.links.Problems(), r.groups.Problems(), r.private.Problems())
	if !r.isUrgencyPermitted() {
		found = append(found, notPermitted)
	}
	if problem := r.config.voiceProblem(r.groups.Selected()); problem != "" {
		found = append(found, problem)
	}
	if r.encoder.IsUp() {
		found = append(found, r.user.Microphone.EncoderProblems()...)
	}
	found = slices.Concat(found, r.hearing.Problems(), r.user.Problems())
	if r.reload.pending != nil {
		found = append(found, "a reloaded config waits until this radio has finished with the floor")
	}
	if r.reload.failure != "" {
		found = append(found, "the last reload failed, so the running config is not the file's: "+r.reload.failure)
	}
	problems := make([]string, len(found)) // never nil, so that JSON shows an empty list
	for i, problem := range found {
		problems[i] = wire.Printable(problem)
	}
	return problems
}

// voiceProblem is empty for a radio that can send and play all the voice that it needs to.
func (c *Config) voiceProblem(selected *group.Group) string {
	sends, plays := c.Capture.IsValid() || c.Voice.Microphone, c.Playback.IsValid() || c.Voice.Speaker
	encoderKey, playerKey := "media.capture", "media.playback"
	if c.Voice.isBuiltIn() {
		encoderKey, playerKey = "audio.capture_command", "audio.playback_command"
	}
	switch {
	case !sends && !plays:
		return "no voice is configured: add an [audio] table, which `fad devices` prints, or [media]"
	case !sends && !selected.Config.Floor.ReceiveOnly:
		return encoderKey + " is not set, so this radio sends no voice"
	case !plays:
		return playerKey + " is not set, so this radio plays no voice"
	}
	return ""
}
