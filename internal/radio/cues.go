package radio

import (
	"slices"
	"time"

	"fad/arbiter"
	"fad/internal/event"
	"fad/internal/radio/call"
	"fad/internal/radio/participant"
	"fad/internal/voice"
	"fad/queue"
)

// Cues tell events apart by rhythm alone, so that a buzzer serves as well as the speaker.

const (
	blip = 80 * time.Millisecond
	long = 600 * time.Millisecond
)

// Pitches, in hertz.
const (
	alarming  = 1400
	goodNews  = 1000
	plainNews = 750
	badNews   = 440
)

func beeps(hertz, count int, length time.Duration) voice.Tone {
	return voice.Tone{Hertz: hertz, Steps: slices.Repeat([]time.Duration{length, blip}, count)}
}

func rhythm(hertz int, steps ...time.Duration) voice.Tone {
	return voice.Tone{Hertz: hertz, Steps: steps}
}

var (
	granted  = beeps(goodNews, 1, blip)
	alertCue = beeps(alarming, 5, long/3)

	// What switches a call for help on is high and ends long. What switches it off is low and ends short.
	ownAlertOn   = rhythm(alarming, long/3, blip, long/3, blip, long)
	ownAlertOff  = rhythm(plainNews, long, blip, long/3, blip, blip)
	emergencyCue = beeps(alarming, 2, long/3)
	perilCue     = rhythm(alarming, blip, blip, blip, blip, long/3, blip)
	urgencyOff   = rhythm(plainNews, long, blip, blip, blip, blip, blip, blip)
)

// groupCue tells a group by its place in the config: a lead tone, and then so many short ones.
func groupCue(place int) voice.Tone {
	const mostBeeps = 16
	cue := beeps(plainNews, min(place, mostBeeps), blip)
	cue.Steps = slices.Insert(cue.Steps, 0, long/2, 2*blip)
	return cue
}

func urgencyCue(e event.Event) voice.Tone {
	switch {
	case e.EndsUrgency():
		return urgencyOff
	case e.Call == queue.ImminentPeril.String():
		return perilCue
	}
	return emergencyCue
}

// ownAlertCue first counts the selected group's place, for an alert that has stayed behind in another.
func ownAlertCue(e event.Event) voice.Tone {
	switch {
	case !*e.On:
		return ownAlertOff
	case e.Position > 0:
		return rhythm(alarming, slices.Concat(groupCue(e.Position).Steps, ownAlertOn.Steps)...)
	}
	return ownAlertOn
}

var cues = map[event.Kind]voice.Tone{
	event.Kind(arbiter.InQueue):              beeps(plainNews, 2, blip),
	event.Kind(arbiter.OutOfRange):           rhythm(plainNews, blip, blip, blip, blip, long/2, blip, blip),
	event.Kind(arbiter.Warning):              beeps(plainNews, 3, blip),
	event.Kind(arbiter.Preempted):            beeps(badNews, 6, blip/2),
	event.Kind(arbiter.Denied):               beeps(badNews, 1, long),
	event.Kind(arbiter.Dropped):              beeps(badNews, 1, long),
	event.Kind(arbiter.TimeUp):               beeps(badNews, 1, long),
	event.Kind(arbiter.Offered):              rhythm(goodNews, blip, blip, long),
	event.Kind(participant.Revoked):          beeps(badNews, 1, long),
	event.Kind(participant.Overridden):       beeps(badNews, 6, blip/2),
	event.Kind(participant.OffNetwork):       rhythm(plainNews, long, blip, blip),
	event.Kind(participant.OnNetwork):        rhythm(goodNews, blip, blip, long, blip, blip),
	event.Waiting:                            beeps(badNews, 2, long/2),
	event.Unheard:                            rhythm(badNews, blip, blip, blip, blip, blip, blip, long),
	event.Heard:                              rhythm(goodNews, blip, blip, long/2),
	event.Alone:                              rhythm(badNews, long, blip, blip, blip, blip, blip, long),
	event.InRange:                            rhythm(goodNews, long, blip, blip, blip, blip),
	event.Fault:                              beeps(badNews, 3, long),
	event.Kind(call.AlertRaised):             alertCue,
	event.Kind(call.PrivateEmergency):        alertCue,
	event.Kind(call.PrivateEmergencyRefused): beeps(badNews, 1, long),
	event.AlertReminder:                      alertCue,
	event.Kind(call.AlertAcknowledged):       rhythm(goodNews, blip, blip, blip, blip, long),
	event.Kind(call.Unusable):                beeps(badNews, 3, long),
	event.Kind(call.PrivateRinging):          beeps(goodNews, 8, blip/2),
	event.Kind(call.Ringing):                 beeps(plainNews, 4, long/4),
	event.Kind(call.PrivateConnected):        rhythm(goodNews, long/2, blip, long),
	event.Kind(call.PrivateEnded):            rhythm(plainNews, long, blip, long/2),
	event.Levels:                             beeps(plainNews, 1, blip/2),
}

// CueOf returns the cue that tells the user of an event, if it has one.
func CueOf(e event.Event) (cue voice.Tone, ok bool) {
	cue, ok = beepsOf(e)
	cue.Rank = rankOf(e.Kind)
	return cue, ok
}

func rankOf(kind event.Kind) voice.ToneRank {
	switch kind {
	case event.CallType, event.AlertReminder, event.Kind(call.AlertRaised), event.Kind(call.PrivateEmergency):
		return voice.Alarm
	case event.Scan, event.Alone, event.InRange, event.Heard, event.Fault, event.Levels,
		event.Kind(participant.OffNetwork), event.Kind(participant.OnNetwork),
		event.Kind(call.Ringing), event.Kind(call.PrivateRinging), event.Kind(call.Unusable), event.Kind(call.AlertAcknowledged):
		return voice.News
	}
	return voice.Immediate
}

func beepsOf(e event.Event) (cue voice.Tone, ok bool) {
	switch e.Kind {
	case event.Mic:
		return granted, *e.Open
	case event.Group, event.Scan:
		return groupCue(e.Position), e.Position > 0
	case event.CallType:
		return urgencyCue(e), e.Call != queue.Normal.String()
	case event.Call:
		return urgencyCue(e), true
	case event.OwnAlert:
		return ownAlertCue(e), true
	}
	cue, ok = cues[e.Kind]
	return cue, ok
}
