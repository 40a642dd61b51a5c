package call

import (
	"cmp"
	"fmt"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
	"fad/internal/testkit/transcript"
	"fad/queue"
)

var privateTypeNames = map[string]monp.Type{
	"setup": monp.PrivateSetup, "ringing": monp.PrivateRinging, "accept": monp.PrivateAccept,
	"reject": monp.PrivateReject, "release": monp.PrivateRelease, "release-ack": monp.PrivateReleaseAck,
	"accept-ack": monp.PrivateAcceptAck, "cancel": monp.PrivateEmergencyCancel,
	"cancel-ack": monp.PrivateEmergencyCancelAck,
}

func TestPrivateTranscripts(t *testing.T) {
	const pattern = "testdata/private/*.txt"
	unusedRows := privateWatchRows(t, privateTable)
	unusedTypeRows := privateWatchRows(t, privateTypeTable)
	files := map[string]bool{}
	transcript.Run(t, pattern, func(t *testing.T, record transcript.Printer) func(transcript.Command) {
		files[t.Name()] = true
		s := &privateScript{record: record, shown: map[*privateRadio]string{}}
		s.privateNet = privateNet{t: t, observe: s.show, delays: s.delay}
		return s.do
	})
	paths, _ := filepath.Glob(pattern)
	ranAll := len(files) == len(paths)
	if ranAll && len(unusedRows)+len(unusedTypeRows) > 0 {
		t.Errorf("no transcript has the rows %v, or the type machine's %v", unusedRows, unusedTypeRows)
	}
}

// privateWatchRows returns the rows of a table by their index. Each leaves the map when it is carried out.
func privateWatchRows[State comparable](t *testing.T, table []privateRow[State]) map[int]State {
	original := slices.Clone(table)
	t.Cleanup(func() { copy(table, original) })
	unused := map[int]State{}
	for i, row := range original {
		unused[i] = row.state
		table[i].action = func(c *privateCall, in privateInput) {
			delete(unused, i)
			if row.action != nil {
				row.action(c, in)
			}
		}
	}
	return unused
}

// privateScript plays a transcript. A message takes 5 ms, and radio a's calls have the IDs 100, 101 and so on.
type privateScript struct {
	privateNet
	record transcript.Printer
	lost   []string
	shown  map[*privateRadio]string
}

func (s *privateScript) do(c transcript.Command) {
	switch c.Verb {
	case "radio":
		for _, user := range c.Args {
			s.addRadio(wire.UserID(user), c)
		}
	case "wait":
		s.wait(c.Duration())
	case "lose": // the named types, from now on
		s.lost = c.Args
	default:
		i := slices.IndexFunc(s.radios, func(r *privateRadio) bool { return string(r.config.User) == c.Verb })
		effects, err := s.act(s.radios[i], c)
		if err != nil {
			s.record(s.now, c.Verb, "refused: "+err.Error())
		}
		s.carryOut(s.radios[i], effects)
	}
}

func (s *privateScript) addRadio(user wire.UserID, c transcript.Command) {
	config := privateConfigOf(user)
	config.MustAnswer = c.Flag("must-answer", false)
	config.MayCall = c.Flag("may-call", true)
	config.MayEmergency = c.Flag("may-emergency", true)
	config.MayCancelEmergency = c.Flag("may-cancel", true)
	config.HangTime = time.Duration(c.Int("hang", 30)) * time.Second
	firstID := uint32(c.Int("id", 100*int(user[0]-'a'+1)))
	s.shown[s.add(config, func(uint32) uint32 { return firstID - 1 })] = "idle"
}

func (s *privateScript) act(r *privateRadio, c transcript.Command) ([]Effect, error) {
	switch c.Args[0] {
	case "calls":
		peer := wire.UserID(c.Args[1])
		address := netip.MustParseAddr(c.Text("at", privateAddress(peer).String()))
		return r.Call(s.now, PrivateRequest{peer, address, c.Flag("manual", false), c.Flag("emergency", false)})
	case "answers":
		return r.Answer(s.now)
	case "ends":
		return r.End(s.now)
	case "raises", "lowers":
		return r.SetEmergency(s.now, c.Args[0] == "raises")
	case "voice":
		return r.NoteVoice(s.now), nil
	case "fails":
		return r.Fail(s.now, "the link is down"), nil
	case "locates":
		r.SetLocation(wire.Some(monp.Fix{Latitude: float64(c.Int("north", 48)), Longitude: 9.25}))
	case "hears":
		from, message := privateMessageOf(c)
		return r.Receive(s.now, from, &message), nil
	default:
		s.t.Fatalf("unknown action %q", c.Args[0])
	}
	return nil, nil
}

// privateMessageOf reads "a hears TYPE CALLER CALLEE".
func privateMessageOf(c transcript.Command) (netip.Addr, monp.Message) {
	message := monp.Message{
		Type:     privateTypeNames[c.Args[1]],
		Caller:   wire.UserID(c.Args[2]),
		Callee:   wire.UserID(c.Args[3]),
		CallID:   monp.CallID(c.Int("id", 100)),
		CallType: monp.PrivateCall,
		IsManual: c.Flag("manual", false),
		Reason:   monp.Reason(c.Int("reason", 0)),
	}
	if c.Flag("emergency", false) {
		message.CallType = monp.EmergencyPrivateCall
	}
	sender := message.Caller
	if string(sender) == c.Verb {
		sender = message.Callee
	}
	from := netip.MustParseAddr(c.Text("from", privateAddress(sender).String()))
	media := privateMedia(netip.MustParseAddr(c.Text("media", from.String())))
	media.Codec.Name = c.Text("codec", "opus")
	media.VoicePort = uint16(c.Int("port", 5004))
	media.Queueing = c.Flag("queueing", true)
	message.SDP = media.SDP(from)
	if c.Flag("mikey", false) {
		message.SDP += "a=key-mgmt:mikey AQID\r\n"
	}
	return from, message
}

func privateNameOf(kind monp.Type) string {
	for name, named := range privateTypeNames {
		if named == kind {
			return name
		}
	}
	return kind.String()
}

func (s *privateScript) delay(send Send) []time.Duration {
	if slices.Contains(s.lost, privateNameOf(send.Message.Type)) {
		return nil
	}
	return []time.Duration{5 * time.Millisecond}
}

func (s *privateScript) show(r *privateRadio, effects []Effect) {
	line := func(words ...string) {
		s.record(s.now, string(r.config.User), strings.Join(strings.Fields(strings.Join(words, " ")), " "))
	}
	for _, effect := range effects {
		switch e := effect.(type) {
		case Send:
			m := e.Message
			hasQueueing := m.SDP == "" || strings.Contains(m.SDP, "mc_queueing")
			line(fmt.Sprintf("-> %s %s %d %s %s", e.To, privateNameOf(m.Type), m.CallID, m.Caller, m.Callee),
				privateIf(m.IsManual, "manual"), privateIf(m.CallType == monp.EmergencyPrivateCall, "emergency"),
				privateIf(m.Type == monp.PrivateReject, m.Reason), privateIf(m.Location.Present, m.Location.Value),
				privateIf(!hasQueueing, "without queueing"), privateIf(s.delay(e) == nil, "(lost)"))
		case Notice:
			line("notice", string(e.Kind), string(e.User), privateIf(e.Location.Present, e.Location.Value),
				privateIf(e.Reason != "", "("+e.Reason+")"))
		}
	}
	status := r.Status()
	media, isOpen := r.PeerMedia()
	session, isConnected := r.Session()
	state := strings.TrimSpace(strings.Join([]string{
		string(status.State), string(status.User),
		privateIf(isOpen, netip.AddrPortFrom(media.Address, media.VoicePort)),
		privateIf(isConnected, fmt.Sprint("session ", session.Serial)), privateIf(session.Originates, "originating"),
		cmp.Or(privateIf(session.Type == queue.Emergency, "emergency of "+session.Changer),
			privateIf(status.IsEmergency, "emergency")),
	}, " "))
	if state != s.shown[r] {
		s.shown[r] = state
		line("is", state)
	}
}

func privateIf[T any](condition bool, value T) string {
	if !condition {
		return ""
	}
	return fmt.Sprint(value)
}
