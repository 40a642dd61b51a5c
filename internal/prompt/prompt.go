// Package prompt says rare news in words, from WAV files in a folder. What happens in every exchange keeps its beeps.
package prompt

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio/call"
	"fad/internal/radio/participant"
	"fad/internal/voice"
	"fad/queue"
)

// Prompt is one piece of news.
type Prompt struct {
	Name  string // of its file, without the ending
	Words string // in English
	Topic voice.Topic
}

// Path is where the prompt's file is, in a folder.
func (p Prompt) Path(folder string) string { return filepath.Join(folder, p.Name+".wav") }

// The topics. Newer news on a topic makes older news needless.
const (
	ofGroup voice.Topic = iota
	ofOwnHelp
	ofAcknowledgement
	ofOthersHelp
	ofRange
	ofNetwork
	ofPrivateCall
	ofFault
)

var (
	alertOn       = Prompt{"alert-on", "Alert on", ofOwnHelp}
	alertOff      = Prompt{"alert-off", "Alert off", ofOwnHelp}
	alertStays    = Prompt{"alert-stays", "Your alert stays in the last group", ofOwnHelp}
	emergencyOn   = Prompt{"emergency-on", "Emergency on", ofOwnHelp}
	perilOn       = Prompt{"imminent-peril-on", "Imminent peril on", ofOwnHelp}
	urgencyOff    = Prompt{"emergency-off", "Emergency off", ofOwnHelp}
	emergencyCall = Prompt{"emergency-call", "Emergency call", ofOthersHelp}
	perilCall     = Prompt{"imminent-peril-call", "Imminent peril call", ofOthersHelp}
	othersAlert   = Prompt{"alert", "Emergency alert", ofOthersHelp}
)

var byKind = map[event.Kind]Prompt{
	event.Kind(call.AlertRaised):       othersAlert,
	event.AlertReminder:                othersAlert,
	event.Kind(call.AlertAcknowledged): {"alert-received", "Your alert was received", ofAcknowledgement},
	event.Unheard:                      {"unheard", "Nobody hears you", ofRange},
	event.Heard:                        {"heard", "You are heard again", ofRange},
	event.Alone:                        {"alone", "Out of range", ofRange},
	event.InRange:                      {"in-range", "In range", ofRange},
	event.Kind(arbiter.OutOfRange):     {"talker-out-of-range", "The talker is out of range. Wait", ofRange},
	event.Kind(participant.OffNetwork): {"off-network", "Off network", ofNetwork},
	event.Kind(participant.OnNetwork):  {"on-network", "On network", ofNetwork},
	event.Kind(call.PrivateConnected):  {"private-connected", "Private call", ofPrivateCall},
	event.Kind(call.PrivateEnded):      {"private-ended", "Private call ended", ofPrivateCall},
	event.Kind(call.PrivateEmergency):  {"private-emergency", "Private emergency", ofOthersHelp},
	event.Kind(call.Unusable):          {"call-unusable", "A call cannot be joined", ofFault},
	event.Fault:                        {"fault", "Radio fault", ofFault},
}

func ofGroupNamed(name string) Prompt {
	return Prompt{"group-" + strings.ReplaceAll(name, "/", "_"), name, ofGroup}
}

// For returns the prompt for an event that has a cue. user is the radio's own.
func For(e event.Event, user wire.UserID) (p Prompt, ok bool) {
	switch e.Kind {
	case event.Group, event.Scan:
		return ofGroupNamed(e.Group), true
	case event.OwnAlert:
		return forOwnAlert(e), true
	case event.Call:
		return forOwnUrgency(e), true
	case event.CallType:
		if e.User == user {
			return forOwnUrgency(e), true
		}
		if e.Call == queue.ImminentPeril.String() {
			return perilCall, true
		}
		return emergencyCall, true
	}
	p, ok = byKind[e.Kind]
	return p, ok
}

func forOwnAlert(e event.Event) Prompt {
	switch {
	case !*e.On:
		return alertOff
	case e.Group != "":
		return alertStays
	}
	return alertOn
}

func forOwnUrgency(e event.Event) Prompt {
	switch {
	case e.EndsUrgency():
		return urgencyOff
	case e.Call == queue.ImminentPeril.String():
		return perilOn
	}
	return emergencyOn
}

// CallsForHelp reports whether the prompt tells of another user's call for help. Its beeps then sound first, at once.
func (p Prompt) CallsForHelp() bool { return p.Topic == ofOthersHelp }

// All lists the prompts of a radio with these groups, by name.
func All(groups []string) []Prompt {
	all := []Prompt{alertOn, alertOff, alertStays, emergencyOn, perilOn, urgencyOff, emergencyCall, perilCall}
	all = slices.AppendSeq(all, maps.Values(byKind))
	for _, name := range groups {
		all = append(all, ofGroupNamed(name))
	}
	slices.SortFunc(all, func(a, b Prompt) int { return strings.Compare(a.Name, b.Name) })
	return slices.Compact(all)
}
