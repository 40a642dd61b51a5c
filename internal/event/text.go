package event

import (
	"fmt"
	"strings"

	"fad/arbiter"
	"fad/internal/radio/call"
	"fad/internal/radio/participant"
)

var phrases = map[Kind]string{
	Kind(arbiter.Offered):              "the floor is free for you: press now",
	Kind(arbiter.Dropped):              "request dropped",
	Kind(arbiter.Preempted):            "pre-empted",
	Kind(arbiter.Warning):              "talk time is nearly up",
	Kind(arbiter.TimeUp):               "talk time is up",
	Kind(participant.MultiTalker):      "several may talk at once in this call",
	Kind(participant.Overridden):       "overridden: another talks too",
	Kind(participant.CancelResult):     "cancel request",
	Kind(participant.ServerLost):       "the server does not answer",
	Kind(participant.OffNetwork):       "OFF-NETWORK: only radios in range hear this one",
	Kind(participant.OnNetwork):        "on-network again",
	Kind(call.Started):                 "call set up",
	Kind(call.Joined):                  "call joined",
	Kind(call.Ringing):                 "rings",
	Kind(call.Ended):                   "call ended",
	Kind(call.Unusable):                "a call cannot be joined",
	Kind(call.BroadcastStarted):        "broadcast started",
	Kind(call.BroadcastEnded):          "broadcast ended",
	Kind(call.AlertRaised):             "EMERGENCY ALERT",
	Kind(call.AlertEnded):              "alert ended",
	Kind(call.AlertAcknowledged):       "has heard this radio's alert",
	Kind(call.PrivateCalling):          "calling privately",
	Kind(call.PrivateRinging):          "private call rings",
	Kind(call.PrivateConnected):        "private call connected",
	Kind(call.PrivateEnded):            "private call ended",
	Kind(call.PrivateEmergency):        "the private call is an EMERGENCY",
	Kind(call.PrivateEmergencyRefused): "the private call stays an ordinary one",
	AlertReminder:                      "EMERGENCY ALERT is still on",
	Scan:                               "this scanned group is heard",
	Waiting:                            "nobody hears yet; keep the button down",
	Unheard:                            "NOBODY HEARS this radio talk",
	Heard:                              "this radio is heard again",
	Alone:                              "ALONE: no other radio is in range",
	InRange:                            "another radio is in range again",
	Stalled:                            "fad was held up, and has dropped what is stale",
	Fault:                              "FAULT",
	Mended:                             "works again",
	Reload:                             "config reloaded",
	Overflow:                           "events were lost: this watcher reads too slowly",
}

// Text says what happened, for a person.
func (e Event) Text() string {
	text := e.what()
	if e.Reason != "" {
		text += ": " + e.Reason
	}
	if e.Location != nil {
		text += " at " + e.Location.Describe()
	}
	if subject := strings.TrimSpace(e.Group + " " + string(e.User)); subject != "" && e.Kind != Group {
		text = subject + ": " + text
	}
	return text
}

func (e Event) what() string {
	switch e.Kind {
	case Mic:
		return either(e.Open, "microphone OPEN", "microphone closed")
	case Button:
		return either(e.Pressed, "button pressed", "button released")
	case Link:
		return either(e.Up, "link up", "link down")
	case State:
		return "state " + string(e.State)
	case OwnAlert:
		return either(e.On, "own alert ON", "own alert off")
	case Call, CallType:
		return "call type " + e.Call
	case Levels:
		if e.Gain != nil && e.Volume != nil {
			return fmt.Sprintf("gain %+d dB, volume %d%%", *e.Gain, *e.Volume)
		}
	case Group:
		return "group " + e.Group
	case Talker:
		return "hears " + string(e.Talker)
	case Quiet:
		return "no longer hears " + string(e.Talker)
	case Sent:
		return "sends " + e.Message
	case Received:
		if e.SSRC == 0 { // call control has none
			return "hears " + e.Message
		}
		return fmt.Sprintf("from %v: %s", e.SSRC, e.Message)
	case Kind(arbiter.Denied), Kind(participant.Revoked):
		return fmt.Sprintf("%s #%d", e.Kind, e.Cause)
	case Kind(arbiter.OutOfRange):
		return fmt.Sprintf("the talker, %s, is out of range", e.Talker)
	case Kind(arbiter.InQueue):
		if e.Position > 0 {
			return fmt.Sprintf("queued at position %d", e.Position)
		}
	}
	if phrase, ok := phrases[e.Kind]; ok {
		return phrase
	}
	if e.Sides != nil {
		return fmt.Sprint(e.Kind, " ", e.Sides)
	}
	return string(e.Kind)
}

func either(flag *bool, set, unset string) string {
	if flag != nil && *flag {
		return set
	}
	return unset
}
