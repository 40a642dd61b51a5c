package driver

import (
	"fad/internal/keyed"
	"fad/internal/relay"
	"fad/internal/voice"
)

// RelayCounters has a name of its own, to stand beside the others.
type RelayCounters = relay.Counters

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
	RelayCounters
	keyed.Refusals
	voice.Counters // which the driver fills in
}
