package processes

import (
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"fad/arbiter/wire"
	"fad/tests/rig"
)

func TestTextFromTheAirStaysText(t *testing.T) {
	t.Parallel()
	const evil = "sip:\x1b[2J\r\n\x00\x7f\u009b\u202e\xff@x"
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Top: `timers = {t201 = "5s", t204 = "5s", t205 = "5s", t203 = "60s"}`})
	human, machine := a.Watch(), rig.Start(t, rig.Fad, "ctl", "--json", "-s", a.Socket, "watch", "messages")
	machine.AwaitLog("\n")
	a.Do("press")
	air := rig.JoinOnLo(t, a.Address, 5006)
	for _, m := range []wire.Message{
		{Type: wire.Granted, User: evil, Queue: []wire.QueueEntry{{User: evil}}, Alias: evil, Track: &wire.TrackInfo{ParticipantType: evil}},
		{Type: wire.Taken, GrantedParty: evil},
		{Type: wire.Deny, User: rig.UserOf("a"), Reject: wire.Some(wire.Reject{Cause: 255, Phrase: evil})},
	} {
		m.Sender = 7
		rig.Check(t, air.Write(rig.Encode(t, m)))
	}
	a.AwaitLog("denied #255") // voice has a socket of its own, and could overtake the Taken that names its talker
	rig.Check(t, rig.JoinOnLo(t, a.Address, 5004).Write([]byte("\x80\x60\x00\x00\x00\x00\x00\x00\x00\x00\x00\x07")))
	human.AwaitLog("hears sip:")
	machine.AwaitLog(`"event":"talker"`)
	for _, said := range []string{human.Log(), machine.Log(), a.Log(), a.Ctl("status").Stdout, string(a.Do("status"))} {
		if !strings.Contains(said, "[2J") || !utf8.ValidString(said) || strings.Contains(said, `\u00`) || strings.Contains(said, "\n\ufffd") ||
			strings.ContainsFunc(said, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
			t.Errorf("%q", said)
		}
	}
}
