package monp

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"fad/arbiter/wire"
	"fad/internal/udp"
)

func mustEncode(t *testing.T, m Message) []byte {
	t.Helper()
	data, err := Encode(m)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func expectDecoded(t *testing.T, data []byte, want Message) {
	t.Helper()
	got, err := Decode(data)
	if err != nil || got != want {
		t.Errorf("%q: %v\n%s", data, err, cmp.Diff(want, got))
	}
}

func TestVectors(t *testing.T) {
	seen := map[Type]bool{}
	for _, v := range vectors {
		seen[v.message.Type] = true
		if got := mustEncode(t, v.message); !bytes.Equal(got, octets(v.octets)) {
			t.Errorf("%v:\ngot  %x\nwant %x", v.message.Type, got, octets(v.octets))
		}
		expectDecoded(t, octets(v.octets), v.message)
		if v.message.Type.IsPrivate() != (v.message.Caller != "") {
			t.Errorf("%v: IsPrivate is wrong", v.message.Type)
		}
	}
	if len(seen) != int(AlertCancelAck) {
		t.Errorf("only %d types have a vector", len(seen))
	}
}

func TestOnlyTheOptionalPartMayBeCut(t *testing.T) {
	for _, v := range vectors {
		bare := v.message
		bare.WantsAccept, bare.AnswersProbe, bare.Location = false, false, wire.Optional[Location]{}
		mandatory, whole := len(mustEncode(t, bare)), octets(v.octets)
		for length := range whole {
			got, err := Decode(whole[:length])
			_, isUnknown := errors.AsType[*UnknownTypeError](err)
			if isUnknown || (err != nil) != (length < mandatory) || got.Location.Present {
				t.Errorf("%v cut to %d bytes: got %v, %v", v.message.Type, length, got, err)
			}
		}
	}
}

func TestAnAnnouncementsTail(t *testing.T) {
	for tail, want := range map[string]Message{
		"81 80":             announcement(true, true),
		"50":                announcement(true, false), // the identifiers as decimal numbers
		"51":                announcement(false, true),
		"50 51":             announcement(true, true),
		"50 01 80":          announcement(false, false), // an unknown element, whose value looks like a flag
		"f3 81":             announcement(false, true),  // after an unknown element of each form
		"20 02 80 80 81":    announcement(false, true),
		"7a 00 02 80 80 81": announcement(false, true),
		"78 00 01 80 81":    announcement(false, true),
		"81 7f ff":          announcement(false, true),
	} {
		expectDecoded(t, octets(announcementOctets+tail), want)
	}
}

func TestAnAlertOutlivesItsLocation(t *testing.T) {
	var nowhere wire.Optional[Location]
	for text, want := range map[string]wire.Optional[Location]{
		`<?xml version="1.0"?><p:r xmlns:p="urn:x"><p:longitude a="b:c"> -11.5 </p:longitude>
			<p:latitude>4.825E1</p:latitude><p:accuracy>9</p:accuracy></p:r>`: somewhere,
		"":                         nowhere,
		"\x00\xff<<>":              nowhere,
		"48.25,-11.5":              nowhere,
		"<Latitude>1</Latitude>":   nowhere,
		"<Latitude>1<Longitude>12": nowhere, // it may have been 123
		"<Latitude>91</Latitude><Longitude>0</Longitude>":  nowhere,
		"<Latitude>NaN</Latitude><Longitude>0</Longitude>": nowhere,
	} {
		expectDecoded(t, appendText(octets(alertOctets+"78"), text), alert(want))
	}
	expectDecoded(t, octets(alertOctets+"80 20 01 78"+locationOctets), alert(somewhere))
	expectDecoded(t, mustEncode(t, alert(wire.Some(Location{Latitude: math.Inf(1)}))), alert(nowhere))
}

func TestAnAlertOutlivesItsOrganisation(t *testing.T) {
	for sent, kept := range map[string]string{"": "", strings.Repeat("x", 1000): strings.Repeat("x", MaxText)} {
		data := appendText(octets("11 0007 \"sip:ops\"\n0007 \"sip:ann\""), sent)
		expectDecoded(t, data, Message{Type: Alert, Group: ops, Originator: ann, Organisation: kept})
	}
}

func TestAWrongClockStillSends(t *testing.T) {
	sent, want := announcement(false, false), announcement(false, false)
	sent.StartTime, sent.ChangeTime = -1, 1<<40
	want.StartTime, want.ChangeTime = 0, 1<<40-1
	expectDecoded(t, mustEncode(t, sent), want)
}

func TestUnknownTypes(t *testing.T) {
	for first, isOtherService := range map[byte]bool{0: false, 21: true, 22: true, 23: false, 255: false} {
		_, err := Decode([]byte{first, 1, 2})
		if unknown, ok := errors.AsType[*UnknownTypeError](err); !ok || unknown.IsOtherService() != isOtherService {
			t.Errorf("type %d: got %v", first, err)
		}
	}
}

func TestMalformedMessages(t *testing.T) {
	for annotated, want := range map[string]string{
		"01 0000":                             "malformed probe: its group ID is empty",
		"01 0002 61":                          "malformed probe: it ends before its group ID does",
		"01 0100" + strings.Repeat("61", 256): "malformed probe: its group ID has 256 bytes, and the limit is 255",
		"03 1234 00 000161 000162":            "malformed accept: call type 0 is reserved",
		"03 1234 07 000161 000162":            "malformed accept: call type 7 is reserved",
		"08 1234 02 05 000161 000162 0001 63": "malformed private-setup: commencement mode 2 is reserved",
		"0b 1234 05 000161 000162":            "malformed private-reject: reason 5 is reserved",
	} {
		if _, err := Decode(octets(annotated)); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestMessagesThatCannotBeSent(t *testing.T) {
	for want, spoil := range map[string]func(*Message){
		"type 0 is not known":           func(m *Message) { m.Type = 0 },
		"its changer is empty":          func(m *Message) { m.Changer = "" },
		"call type 0 is reserved":       func(m *Message) { m.CallType = 0 },
		"its refresh interval is 1m6s":  func(m *Message) { m.Refresh = 66 * time.Second },
		"its SDP has 1025 bytes":        func(m *Message) { m.SDP = strings.Repeat("x", MaxSDP+1) },
		"its originator has 65537 byte": func(m *Message) { m.Originator = wire.UserID(strings.Repeat("x", 65537)) },
	} {
		m := announcement(false, false)
		spoil(&m)
		if _, err := Encode(m); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTheLongestMessagesFitADatagram(t *testing.T) {
	const roomForASeal = 64
	if MaxMessage+roomForASeal > udp.MaxDatagram {
		t.Errorf("a radio reads only %d bytes", udp.MaxDatagram)
	}
	for _, v := range vectors {
		m := v.message
		for _, e := range layouts[m.Type].elements {
			if text := m.text(e); text != nil {
				*text = strings.Repeat("x", m.Type.limit(e))
			}
		}
		if m.Location.Present {
			m.Location.Value = Location{-2.2250738585072014e-308, -2.2250738585072014e-308, nil} // the most digits
		}
		data := mustEncode(t, m)
		if len(data) > MaxMessage {
			t.Errorf("%v has %d bytes", m.Type, len(data))
		}
		expectDecoded(t, data, m)
	}
	longest := Media{
		Address: netip.MustParseAddr("ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff"), VoicePort: 65534, FloorPort: 65535, Queueing: true,
		Codec: Codec{PayloadType: 127, Name: strings.Repeat("x", MaxCodecName), Rate: 1_000_000, Channels: 255, Parameters: strings.Repeat("x", MaxText)},
	}
	if text := longest.SDP(longest.Address); len(text) > MaxSDP {
		t.Errorf("a radio's own SDP may have %d bytes", len(text))
	}
}

func TestLines(t *testing.T) {
	withMedia := announcement(false, true)
	withMedia.SDP = amrSDP
	for want, m := range map[string]Message{
		"announcement call=4660 type=emergency refresh=10s started=1700000000 changed=4294967298 group=sip:ops " +
			"address=239.1.1.1 ports=5004,5006 codec=AMR-WB/16000 queueing originator=sip:ann changer=sip:bert answers-probe": withMedia,
		`alert group=sip:ops originator=sip:ann organisation="Station 7" location=48.25,-11.5`: alert(somewhere),
		"private-reject call=0 reason=busy caller=sip:ann callee=sip:bert":                     {Type: PrivateReject, Reason: Busy, Caller: ann, Callee: bert},
		`probe group="a\n\x1b[2J\xff"`: {Type: Probe, Group: "a\n\x1b[2J\xff"},
		"type-99":                      {Type: 99},
	} {
		if m.String() != want {
			t.Errorf("got  %v\nwant %s", m, want)
		}
	}
}

// Whatever a radio has heard, it can print and repeat.
func FuzzDecode(f *testing.F) {
	for _, v := range vectors {
		f.Add(octets(v.octets))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Decode(data)
		if line := fmt.Sprint(m, err); wire.Printable(line) != line {
			t.Fatalf("%q", line)
		}
		if err == nil {
			expectDecoded(t, mustEncode(t, m), m)
		}
	})
}
