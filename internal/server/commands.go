package server

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"fad/arbiter/wire"
	"fad/internal/control"
	"fad/internal/event"
	"fad/internal/radio/participant"
	"fad/internal/schema"
	"fad/internal/server/floor"
	"fad/internal/settings"
	"fad/queue"
)

func (s *Server) commandTable() []control.Command {
	onCall := func(synopsis string, do func(h *hosted, args []string) (control.Line, error)) control.Command {
		return control.Command{Synopsis: synopsis, Run: func(_ *control.Client, args []string) (control.Line, error) {
			h, err := s.named(args[0])
			if err != nil {
				return nil, err
			}
			defer h.setAlarm()
			return do(h, args[1:])
		}}
	}
	onMember := func(synopsis string, do func(h *hosted, m *floor.Member, args []string) error) control.Command {
		return onCall(synopsis, func(h *hosted, args []string) (control.Line, error) {
			m := h.Member(wire.UserID(args[0]))
			if m == nil {
				return nil, fmt.Errorf("call %s has no participant %.300q", h.name, args[0])
			}
			return control.OK, do(h, m, args[1:])
		})
	}
	return []control.Command{
		{Synopsis: "status [CALL]", Run: s.status},
		{Synopsis: "watch [messages]", Run: func(c *control.Client, args []string) (control.Line, error) {
			return control.Encode(event.Event{Kind: event.State, State: "serving"}.At(s.now)), s.watchers.Add(c, args)
		}},
		{Synopsis: "add-call CALL [KEY=VALUE...]", Run: s.addCallByCommand},
		onCall("remove-call CALL", func(h *hosted, _ []string) (control.Line, error) { s.removeCall(h); return control.OK, nil }),
		onCall("add-participant CALL USER KEY=VALUE...", s.addParticipant),
		onMember("remove-participant CALL USER", func(h *hosted, m *floor.Member, _ []string) error { h.removeMember(m); return nil }),
		onMember("request CALL USER", func(h *hosted, m *floor.Member, _ []string) error { h.RequestOnJoin(s.now, m); return nil }),
		onMember("upgrade CALL USER emergency|imminent-peril|normal", s.upgrade),
		onCall("cancel CALL [USER...]", s.cancel),
		onCall("revoke CALL USER", s.revoke),
		onCall("defer CALL KEY=VALUE...", s.deferCall),
		onMember("holder CALL VIA KEY=VALUE...", cacheHolder),
		onCall("ready CALL", func(h *hosted, _ []string) (control.Line, error) { h.Ready(s.now); return control.OK, nil }),
	}
}

func (s *Server) named(name string) (*hosted, error) {
	if h := s.calls[name]; h != nil {
		return h, nil
	}
	return nil, fmt.Errorf("no call %.64q; there are: %.400s", name, strings.Join(slices.Sorted(maps.Keys(s.calls)), ", "))
}

// readPairs reads KEY=VALUE words as the config file's table would be read.
func readPairs(t settings.Table, pairs ...string) error {
	var text strings.Builder
	for _, pair := range pairs {
		key, value, ok := strings.Cut(pair, "=")
		if !ok {
			return control.Usage(fmt.Sprintf("%.64q is not KEY=VALUE", pair))
		}
		fmt.Fprintf(&text, "%s = %s\n", settings.Quote(key), settings.Quote(value))
	}
	if _, err := settings.Parse("", []byte(text.String())).Read(t); err != nil {
		return errors.New(strings.ReplaceAll(err.Error(), "\n", "; "))
	}
	return nil
}

func (s *Server) addCallByCommand(_ *control.Client, args []string) (control.Line, error) {
	cfg := blankCall()
	cfg.Timers = s.config.timers
	switch err := readPairs(s.config.callTable(&cfg), append(args[1:], "name="+args[0])...); {
	case err != nil:
		return nil, err
	case s.calls[cfg.name] != nil:
		return nil, fmt.Errorf("there is a call %s already", cfg.name)
	case len(s.calls) >= maxCalls:
		return nil, fmt.Errorf("the server is at the limit of %d calls", maxCalls)
	}
	_, err := s.addCall(&cfg)
	return control.OK, err
}

func (s *Server) addParticipant(h *hosted, args []string) (control.Line, error) {
	terms := floor.DefaultTerms()
	if err := readPairs(s.config.participantTable(&terms), append(args[1:], "user_id="+args[0])...); err != nil {
		return nil, err
	}
	return control.OK, h.addMember(terms)
}

var callType = settings.Type[queue.CallType]{Parse: func(text string) (queue.CallType, error) {
	for t := range queue.Emergency + 1 {
		if strings.EqualFold(t.String(), text) {
			return t, nil
		}
	}
	return 0, fmt.Errorf("%.40q is no call type: use emergency, imminent-peril or normal", text)
}}

func (s *Server) upgrade(h *hosted, m *floor.Member, args []string) error {
	to, err := callType.Parse(args[0])
	if err == nil {
		h.Upgrade(s.now, m, to)
	}
	return err
}

var errNotControlling = errors.New("the primary server arbitrates this call: ask there")

func (s *Server) cancel(h *hosted, args []string) (control.Line, error) {
	if h.Primary() != nil {
		return nil, errNotControlling
	}
	var users []wire.UserID
	for _, user := range args {
		users = append(users, wire.UserID(user))
	}
	result, _ := h.Cancel(s.now, users)
	return control.Encode(event.Event{Kind: event.Kind(participant.CancelResult), Result: &result, Reason: result.Text()}.At(s.now)), nil
}

func (s *Server) revoke(h *hosted, args []string) (control.Line, error) {
	if !h.Revoke(s.now, wire.UserID(args[0])) {
		return nil, fmt.Errorf("%.300q does not have the floor", args[0])
	}
	return control.OK, nil
}

func (s *Server) deferCall(h *hosted, args []string) (control.Line, error) {
	var primary primaryConfig
	if h.Primary() != nil {
		return nil, errNotControlling
	}
	if err := readPairs(s.config.primaryTable(&primary), args...); err != nil {
		return nil, err
	}
	holders, err := h.deferTo(primary)
	return control.Encode(map[string][]floor.Holder{"holders": holders}), err
}

// cacheHolder takes what `defer` answered at another server.
func cacheHolder(h *hosted, via *floor.Member, args []string) error {
	var user wire.UserID
	var reference, ssrc int64
	var priority uint8
	var urgency queue.CallType
	var dual bool
	word := settings.Int[int64](0, 1<<32-1)
	if err := readPairs(settings.Table{Settings: []settings.Setting{
		settings.Value("user_id", &user, schema.User), settings.Value("reference", &reference, word).Required("1"), settings.Value("ssrc", &ssrc, word).Required("1"),
		settings.Value("priority", &priority, schema.Priority), settings.Value("call", &urgency, callType), settings.Value("dual", &dual, settings.Bool),
	}}, args...); err != nil {
		return err
	}
	if !h.Cache(via, floor.Holder{User: user, Reference: uint32(reference), SSRC: wire.SSRC(ssrc), Priority: priority, Call: urgency, Dual: dual}) {
		return fmt.Errorf("call %s is not initiating", h.name)
	}
	return nil
}
