package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/internal/control"
	"fad/internal/radio"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/press"
	"fad/internal/server"
)

func showStatus(out io.Writer, line control.Line) error {
	var s struct {
		radio.Status
		Calls    []server.CallStatus `json:"calls"`
		Counters map[string]uint64   `json:"counters"`
	}
	if err := json.Unmarshal(line, &s); err != nil {
		return err
	}
	row := func(name, value string) { fmt.Fprintf(out, "%-11s %s\n", name, value) }
	if s.Calls != nil {
		for _, c := range s.Calls {
			row("call", fmt.Sprintf("%s: %s, %d participants", c.Name, c.State, len(c.Participants)))
			row("  talkers", list(c.Talkers, "nobody"))
			row("  queue", list(c.Queue, "empty"))
		}
	} else {
		showRadio(row, s.Status)
	}
	for _, problem := range s.Problems {
		row("problem", problem)
	}
	showCounters(out, s.Counters)
	return nil
}

var wantNotes = map[press.Phase]string{
	press.Waiting:   ", and the radio asks as soon as it can",
	press.Finishing: ", and what was spoken is still being sent",
	press.Refused:   ", but the request has ended: press again",
	press.Spent:     ", but talk time is up: press again",
}

func showRadio(row func(name, value string), s radio.Status) {
	if s.Version != "" { // an earlier release says none
		row("version", fmt.Sprintf("fad %s, up %v", s.Version, (time.Duration(s.UptimeMs)*time.Millisecond).Round(time.Second)))
	}
	if s.Address.IsValid() {
		row("interface", fmt.Sprintf("%s, %v", s.Interface, s.Address))
	} else if s.Interface != "" {
		row("interface", s.Interface+", not in use")
	}
	row("user", fmt.Sprintf("%s (SSRC %v, %s call)", s.User, s.SSRC, s.Call))
	group := s.Group
	if len(s.Groups) > 1 {
		group += " (of " + strings.Join(s.Groups, ", ") + ")"
	}
	row("group", group)
	if s.KeyID != "" {
		row("key_id", s.KeyID)
	}
	row("mode", s.Mode)
	row("state", string(s.State))
	if s.Position > 0 {
		row("position", fmt.Sprint(s.Position))
	}
	row("button", map[bool]string{true: "pressed", false: "released"}[s.Button]+wantNotes[s.Want])
	row("microphone", map[bool]string{true: "OPEN", false: "closed"}[s.Mic])
	if s.Gain != nil && s.Volume != nil {
		row("levels", fmt.Sprintf("gain %+d dB, volume %d%%", *s.Gain, *s.Volume))
	}
	if s.Location != nil {
		row("location", s.Location.Describe())
	}
	if s.Battery != nil {
		row("battery", fmt.Sprintf("%d%%", *s.Battery))
	}
	row("talker", list(s.Talkers, "nobody"))
	row("queue", list(s.Queue, "empty"))
	showCalls(row, s)
}

func showCalls(row func(name, value string), s radio.Status) {
	if s.Hearing != "" && s.Hearing != s.Group {
		row("hearing", "the scanned group "+s.Hearing)
	}
	if s.TalkGroup != "" && s.TalkGroup != s.Group {
		row("talks in", s.TalkGroup+", to answer its call for help")
	}
	showCall := func(name string, c *group.CallStatus) {
		if c != nil {
			row(name, fmt.Sprintf("%s, set up by %s; %s on %v, ports %d and %d", c.Type, c.Originator, c.Codec, c.Address, c.MediaPort, c.FloorPort))
		}
	}
	showCall("group call", s.GroupCall)
	showCall("broadcast", s.Broadcast)
	if c := s.Ringing; c != nil {
		row("RINGING", fmt.Sprintf("%s calls in %s (%s): answer or hang-up", c.Originator, c.Group, c.Type))
	}
	if p := s.Private; p != nil {
		row("private", fmt.Sprintf("%s, with %s%s", p.State, p.User, map[bool]string{true: ", EMERGENCY"}[p.IsEmergency]))
	}
	if s.Alert {
		row("own alert", "ON, heard by "+list(s.AcknowledgedBy, "nobody yet"))
	}
	for _, alert := range s.Alerts {
		text := fmt.Sprintf("%s in %s", alert.User, alert.Group)
		if at := alert.Location; at != nil {
			text += ", at " + at.Describe()
		}
		row("ALERT", text)
	}
}

func list(users []wire.UserID, none string) string {
	names := make([]string, len(users))
	for i, user := range users {
		names[i] = string(user)
	}
	return cmp.Or(strings.Join(names, ", "), none)
}

func showCounters(out io.Writer, counters map[string]uint64) {
	maps.DeleteFunc(counters, func(_ string, n uint64) bool { return n == 0 })
	if len(counters) > 0 {
		fmt.Fprintln(out, "counters, where not zero:")
	}
	for _, name := range slices.Sorted(maps.Keys(counters)) {
		fmt.Fprintf(out, "  %-21s %d\n", name, counters[name])
	}
}
