package radio

import (
	"net/netip"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/participant"
	"fad/internal/voice"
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
	Want      Want          `json:"want"`
	Call      string        `json:"call"`
	Link      bool          `json:"link"`
	KeyID     string        `json:"key_id"`
	Gain      *int          `json:"gain,omitempty"` // with built-in voice, as is Volume
	Volume    *int          `json:"volume,omitempty"`
	Groups    []string      `json:"groups"`
	Problems  []string      `json:"problems"`
	CallsStatus
	Counters Counters `json:"counters"`
}

// Counters count from the radio's start, over all groups.
type Counters struct {
	FloorSent          uint64 `json:"floor_sent"`
	FloorReceived      uint64 `json:"floor_received"`
	FloorMalformed     uint64 `json:"floor_malformed"`
	FloorUnknown       uint64 `json:"floor_unknown"`
	CallSent           uint64 `json:"call_sent"`
	CallReceived       uint64 `json:"call_received"`
	CallMalformed      uint64 `json:"call_malformed"`
	CallUnknown        uint64 `json:"call_unknown"`
	ReportsSent        uint64 `json:"reports_sent"`
	ReportsReceived    uint64 `json:"reports_received"`
	ReportsMalformed   uint64 `json:"reports_malformed"`
	VoiceCaptured      uint64 `json:"voice_captured"`
	CaptureMalformed   uint64 `json:"capture_malformed"`
	VoiceSent          uint64 `json:"voice_sent"`
	KeepAlivesSent     uint64 `json:"keepalives_sent"`
	VoiceReceived      uint64 `json:"voice_received"`
	KeepAlivesReceived uint64 `json:"keepalives_received"`
	VoiceMalformed     uint64 `json:"voice_malformed"`
	VoiceNotTalker     uint64 `json:"voice_not_talker"`
	VoicePlayed        uint64 `json:"voice_played"`
	PlaybackErrors     uint64 `json:"playback_errors"`
	SendErrors         uint64 `json:"send_errors"`
	TooLong            uint64 `json:"too_long"`
	UnknownSource      uint64 `json:"unknown_source"`
	LinkLosses         uint64 `json:"link_losses"`
	SSRCCollisions     uint64 `json:"ssrc_collisions"`
	SameUserID         uint64 `json:"same_user_id"`
	Echoes             uint64 `json:"echoes"`
	Stale              uint64 `json:"stale"`
	Stalls             uint64 `json:"stalls"`
	keyed.Refusals
	voice.Counters // which the driver fills in
}

// Status counts as an input, so that it never shows a floor from before a stall.
func (r *Radio) Status(now time.Duration) Status {
	r.advance(now)
	r.settle()
	g := r.group
	floor := r.floorStatus()
	s := Status{
		Group: g.Name, Groups: r.config.groupNames(), Mode: string(participant.OffNetwork), Link: r.linked(),
		User: g.Floor.User, SSRC: r.identity.ssrc, Call: r.Call().String(),
		Button: len(r.user.holds) > 0, Want: r.user.want, Mic: r.uplink.IsOpen(),
		State: floor.State, Talkers: event.Names(floor.Talkers), Queue: event.Names(floor.Queue), Position: floor.Position,
		Problems: append([]string{}, r.problems()...), CallsStatus: r.callsStatus(), Counters: r.counters,
	}
	s.Version, s.UptimeMs, s.Interface = r.config.Version, now.Milliseconds(), r.config.Network.Interface
	if mesh := g.meshLink(); mesh.state == up {
		s.Address = mesh.source
	}
	if g.onNetwork {
		s.Mode = string(participant.OnNetwork)
	}
	if r.config.Voice.isBuiltIn() {
		levels := r.Loudness()
		s.Gain, s.Volume = &levels.Gain, &levels.Volume
	}
	if len(g.Keys) > 0 {
		s.KeyID = g.Keys[0].String()
	}
	if len(s.Talkers) > 0 {
		s.Talker = s.Talkers[0]
	}
	return s
}

// Floor is what the radio knows of the floor.
func (r *Radio) Floor() arbiter.Status { return r.floorStatus() }

// Levels are what a radio shows for as long as it lasts, as on a lamp.
type Levels struct{ Capture, Speaker, Queued, Emergency, Link, OffNetwork, Alert, PrivateCall, Alone bool }

// Levels may change with any input.
func (r *Radio) Levels() Levels {
	return Levels{
		Capture: r.speech.isRecording() || r.uplink.IsOpen() && !r.keepsSpeech(),
		Speaker: r.playback.Active(), Queued: r.queued || r.user.want == Waiting, Emergency: r.Call() == queue.Emergency,
		Alert: r.modes.alert || r.hearsAlert(), PrivateCall: r.isInPrivateCall(),
		Link: r.linked(), OffNetwork: r.group.hasFallenBack(), Alone: r.presenceNews.isAlone,
	}
}
