package call

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
	"fad/internal/testkit/transcript"
	"fad/queue"
)

// TestGroupTranscripts plays testdata/group. The commands are:
//
//	radio NAME [year=] [life=SECONDS] [may=all|nothing]   make a radio, with its link down
//	NAME join|leave|call|abandon|restart|end-urgency|status
//	NAME urgency TYPE, NAME broadcast on|off, NAME alert on|off, NAME locate
//	NAME hears MESSAGE [element=...]                      a message of another maker's radio, x
//	wait DURATION, lose MESSAGE [from=] [to=] [times=], heal, hide MESSAGE...
//
// A time in a message is shown as the seconds from the nearest New Year. The right time is 2026+0 at the start.
func TestGroupTranscripts(t *testing.T) {
	transcript.Run(t, "testdata/group/*.txt", func(t *testing.T, printer transcript.Printer) func(transcript.Command) {
		s := &groupScript{
			t: t, net: newGroupNet(t, 1), printer: printer,
			radios: map[string]*groupRadio{}, shown: map[*groupRadio]Session{}, hidden: map[string]bool{},
		}
		s.net.observe = s.show
		s.net.loses = func(m monp.Message, from, to *groupRadio) bool {
			return from != to && s.losses.Take(m.Type.String(), string(from.config.User), string(to.config.User))
		}
		return s.play
	})
}

type groupScript struct {
	t       *testing.T
	net     *groupNet
	printer transcript.Printer
	radios  map[string]*groupRadio
	losses  transcript.Losses
	shown   map[*groupRadio]Session
	hidden  map[string]bool
}

func (s *groupScript) play(c transcript.Command) {
	switch c.Verb {
	case "radio":
		config := groupConfigOf(c.Args[0])
		config.MaxDuration = time.Duration(c.Int("life", 65535)) * time.Second
		switch c.Text("may", "") {
		case "all":
			config.Permissions.EndEmergency, config.Permissions.EndImminentPeril = true, true
		case "nothing":
			config.Permissions = GroupPermissions{}
		}
		s.radios[c.Args[0]] = s.net.add(config, groupNewYear(c.Int("year", 2026)))
	case "wait":
		s.net.wait(c.Duration())
	case "lose":
		s.losses.Add(c)
	case "heal":
		s.losses = nil
	case "hide":
		for _, name := range c.Args {
			s.hidden[name] = true
		}
	default:
		r := s.radios[c.Verb]
		effects, err := s.act(r, c)
		if err != nil {
			s.say(r, "refused: %v", err)
		}
		r.do(effects)
	}
}

func (s *groupScript) act(r *groupRadio, c transcript.Command) ([]Effect, error) {
	now := s.net.now
	switch c.Args[0] {
	case "join":
		return r.Join(now), nil
	case "leave":
		return r.Leave(now), nil
	case "call":
		return r.Call(now), nil
	case "abandon":
		return r.Abandon(now), nil
	case "restart":
		r.Group = NewGroup(r.config, r)
	case "urgency":
		return r.SetUrgency(now, groupNamed(s.t, c.Args[1], queue.Emergency)), nil
	case "end-urgency":
		return r.EndUrgency(now)
	case "broadcast":
		return r.SetBroadcast(now, c.Args[1] == "on")
	case "alert":
		return r.SetAlert(now, c.Args[1] == "on")
	case "locate":
		r.SetLocation(wire.Some(monp.Fix{Latitude: 48.5, Longitude: -2.25}))
	case "hears":
		return r.Receive(now, s.message(c)), nil
	case "status":
		s.status(r)
	default:
		s.t.Fatalf("no command %q", c.Args[0])
	}
	return nil, nil
}

// message is by default of x's basic call 7, which began at the start.
func (s *groupScript) message(c transcript.Command) *monp.Message {
	return &monp.Message{
		Type: groupNamed(s.t, c.Args[1], monp.AlertCancelAck), Group: monp.GroupID(c.Text("group", "ops")),
		CallID: monp.CallID(c.Int("call", 7)), CallType: groupNamed(s.t, c.Text("type", "basic"), monp.EmergencyPrivateCall),
		StartTime: groupEpoch + monp.UnixTime(c.Int("started", 0)), ChangeTime: groupEpoch + monp.UnixTime(c.Int("changed", 0)),
		Originator: wire.UserID(c.Text("originator", "x")), Changer: wire.UserID(c.Text("changer", "x")),
		Sender: wire.UserID(c.Text("sender", "x")), Refresh: time.Duration(c.Int("refresh", 10000)) * time.Millisecond,
		WantsAccept: c.Flag("wants-accept", false), AnswersProbe: c.Flag("answers-probe", false),
		SDP: c.Text("sdp", groupMedia(c.Text("codec", "opus")).SDP(netip.MustParseAddr("192.0.2.9"))),
	}
}

func (s *groupScript) status(r *groupRadio) {
	session, inCall := r.Session()
	broadcast, inBroadcast := r.BroadcastSession()
	switch {
	case inCall:
		s.say(r, "status: in %s call %d", session.Type, session.ID)
	case r.IsProbing():
		s.say(r, "status: probing")
	default:
		s.say(r, "status: no call")
	}
	if inBroadcast {
		s.say(r, "status: in the broadcast of %s, originates=%t", broadcast.Originator, broadcast.Originates)
	}
	if r.HasAlerts() {
		alerts, _ := json.Marshal(r.Alerts(s.net.now))
		s.say(r, "status: alerts %s", alerts)
	}
	if users := r.Acknowledged(); len(users) > 0 {
		s.say(r, "status: acknowledged by %v", users)
	}
	for _, problem := range r.Problems(s.net.now) {
		s.say(r, "problem: %s", problem)
	}
}

func (s *groupScript) show(r *groupRadio, effects []Effect) {
	for _, effect := range effects {
		switch e := effect.(type) {
		case Send:
			if !s.hidden[e.Message.Type.String()] {
				s.say(r, "-> %s", groupDescribe(e.Message))
			}
		case Notice:
			s.say(r, "%s", strings.TrimSpace(fmt.Sprintf("! %s %s  %s", e.Kind, e.User, e.Reason)))
		}
	}
	session, inCall := r.Session()
	if inCall && session != s.shown[r] {
		s.say(r, "session %d: call %d, %s by %s, originates=%t", session.Serial, session.ID, session.Type, session.Changer, session.Originates)
	}
	s.shown[r] = session
}

func (s *groupScript) say(r *groupRadio, format string, args ...any) {
	s.printer(s.net.now, string(r.config.User), fmt.Sprintf(format, args...))
}

// groupDescribe is a message's text without what never changes, and with times that can be read.
func groupDescribe(m monp.Message) string {
	return strings.NewReplacer(
		fmt.Sprintf("started=%d", m.StartTime), "started="+groupTime(m.StartTime),
		fmt.Sprintf("changed=%d", m.ChangeTime), "changed="+groupTime(m.ChangeTime),
		" group=ops", "", " refresh=10s", "", " address=239.1.1.1 ports=5004,5006 codec=opus/48000", "",
	).Replace(m.String())
}

func groupNewYear(year int) monp.UnixTime {
	return monp.UnixTime(time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC).Unix())
}

func groupTime(at monp.UnixTime) string {
	year := time.Unix(int64(at+groupYear/2), 0).UTC().Year()
	return fmt.Sprintf("%d%+d", year, at-groupNewYear(year))
}

// groupNamed finds the value, up to the last, that prints as the name.
func groupNamed[T ~uint8](t *testing.T, name string, last T) T {
	for value := range last + 1 {
		if fmt.Sprint(value) == name {
			return value
		}
	}
	t.Fatalf("nothing is named %q", name)
	return 0
}
