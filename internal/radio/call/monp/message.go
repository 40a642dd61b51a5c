// Package monp turns the messages of off-network call control (TS 24.379 clause 15) into bytes and back.
package monp

import (
	"net/netip"
	"time"

	"fad/arbiter/wire"
)

// Port is where every message goes, and TTL is how it leaves (clause 10.2.1.1.1).
const (
	Port = 8809
	TTL  = 255
)

// Type is a message's first octet.
type Type uint8

// The types of clause 15.2.2.
const (
	Probe Type = 1 + iota
	Announcement
	Accept
	EmergencyEnd
	ImminentPerilEnd
	Broadcast
	BroadcastEnd
	PrivateSetup
	PrivateRinging
	PrivateAccept
	PrivateReject
	PrivateRelease
	PrivateReleaseAck
	PrivateAcceptAck
	PrivateEmergencyCancel
	PrivateEmergencyCancelAck
	Alert
	AlertAck
	AlertCancel
	AlertCancelAck
)

// CallType is the kind of call that a message is about.
type CallType uint8

// The call types.
const (
	BasicCall CallType = 1 + iota
	BroadcastCall
	EmergencyCall
	ImminentPerilCall
	PrivateCall
	EmergencyPrivateCall
)

// Reason is why a private call is rejected.
type Reason uint8

// The reasons.
const (
	Rejected Reason = iota
	MediaFailure
	Busy
	SecurityFailure
	Failed
)

// CallID is a random number that tells calls apart.
type CallID uint16

// GroupID is an MCPTT group ID, which is a URI.
type GroupID string

// UnixTime is whole seconds since 1970, in 40 bits, by a clock that may be years off.
type UnixTime int64

// Message is one message. Each type uses only some of the fields. Text from the air may hold any bytes.
type Message struct {
	Type     Type
	CallID   CallID
	CallType CallType
	Group    GroupID
	SDP      string // as it is on the air; see ParseSDP

	Refresh               time.Duration
	StartTime, ChangeTime UnixTime

	Originator, Changer, Sender wire.UserID
	Caller, Callee              wire.UserID

	WantsAccept, AnswersProbe bool // the two flags of an Announcement
	IsManual                  bool // the commencement mode of a PrivateSetup
	Reason                    Reason

	Organisation string
	Location     wire.Optional[Location]
}

// Location is where a user is, in degrees north and east.
type Location struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
	AgeMs     *int64  `json:"age_ms,omitempty"` // since the user was there; a standard radio does not say
}

// Media is what an SDP says: where a call's packets go, and in which codec.
type Media struct {
	Address              netip.Addr // the group's, or in a private call that of the SDP's writer
	VoicePort, FloorPort uint16
	Codec                Codec
	Queueing             bool
}

// Codec is an SDP's rtpmap and fmtp for voice.
type Codec struct {
	PayloadType uint8
	Name        string // such as opus or AMR-WB; letter case does not count
	Rate        int
	Channels    int    // 0 if it is not stated
	Parameters  string // of the fmtp line
}
