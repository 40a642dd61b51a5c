package wire

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"unicode"

	"github.com/google/go-cmp/cmp"
)

func unhex(t testing.TB, words ...string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(strings.Join(words, ""), " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// packet frames fields by hand, so that the vectors do not depend on the encoder.
func packet(t testing.TB, subtype int, fields ...string) []byte {
	t.Helper()
	body := unhex(t, fields...)
	return append(unhex(t, fmt.Sprintf("%02xcc%04x 00000001 4d435054", 0x80|subtype, 2+len(body)/4)), body...)
}

const (
	p1 = "7369 703a7031 40657861 6d706c65 2e6f7267" // sip:p1@example.org
	p2 = "7369 703a7032 40657861 6d706c65 2e6f7267"
)

type vector struct {
	bytes   []byte
	message Message
}

func vectors(t testing.TB) []vector {
	return []vector{
		{unhex(t, "80cc0009 00000001 4d435054",
			"00020500", // priority 5
			"0612", p1, // user
			"0d028400", // normal, queueing
		), Message{Type: Request, Sender: 1, Priority: Some[uint8](5), User: "sip:p1@example.org", Indicator: Some(NormalCall | Queueing)}},
		{unhex(t, "81cc0015 000003e7 4d435054",
			"0102001e",          // 30 s
			"0e060000 00020000", // grantee
			"00020500", "0612", p2,
			"07020001",                      // queue size
			"0e060000 00010000", "0912", p1, // the entry's SSRC and user
			"03020103", // position 1, priority 3
			"0d028400",
		), Message{
			Type: Granted, Sender: 999, Duration: Some[uint16](30), Subject: Some[SSRC](2), Priority: Some[uint8](5), User: "sip:p2@example.org",
			Queue: []QueueEntry{{1, "sip:p1@example.org", QueueInfo{1, 3}}}, Indicator: Some(NormalCall | Queueing),
		}},
		{packet(t, 16+2,
			"04016100",                   // party
			"05020001",                   // may request
			"0802fffe",                   // sequence
			"0d020080",                   // multi-talker
			"11026677",                   // alias
			"0f060201 61026262",          // users
			"100b0200 00000000 0a000000", // two SSRCs after two spare octets
			"0b000000",
			"12050202 66770000", // aliases, the second empty
			"13020509",          // MBSFN area 9
			"14060203 01020300", // a PLMN and no location
		), Message{
			Type: Taken, AckRequired: true, Sender: 1, GrantedParty: "a", MayRequest: Some(true), Sequence: Some[uint16](0xfffe),
			Indicator: Some(MultiTalker), Alias: "fw", GrantedUsers: []UserID{"a", "bb"}, GrantedSSRCs: []SSRC{10, 11}, Aliases: []UserID{"fw", ""},
			Location: Some(Location{MBSFNArea, "\x09"}), Locations: []Location{{PLMN, "\x01\x02\x03"}, {}},
		}},
		{packet(t, 3,
			"02060007 66756c6c",                            // #7, "full"
			"0b120105 63686965 66000000 00000007 00000008", // queueing, "chief", two references
		), Message{Type: Deny, Sender: 1, Reject: Some(Reject{DenyQueueFull, "full"}), Track: &TrackInfo{true, "chief", []uint32{7, 8}}}},
		{packet(t, 4,
			"06016100", // user
		), Message{Type: Release, Sender: 1, User: "a"}},
		{packet(t, 5), Message{Type: Idle, Sender: 1}},
		{packet(t, 6,
			"02020004", // #4
		), Message{Type: Revoke, Sender: 1, Reject: Some(Reject{Cause: RevokePreempted})}},
		{packet(t, 8), Message{Type: QueuePositionRequest, Sender: 1}},
		{packet(t, 9,
			"0e060000 00020000", // the queued radio's SSRC
			"09016100",          // its user
			"0302fe00",          // not queued
		), Message{Type: QueuePositionInfo, Sender: 1, Subject: Some[SSRC](2), QueuedUser: "a", QueueInfo: Some(QueueInfo{Position: NotQueued})}},
		{packet(t, 10,
			"0a020002",          // from the controlling function
			"0c020400",          // of a Release
			"13030701 2c000000", // altitude 300 m
		), Message{Type: Ack, Sender: 1, Source: Some(FromControlling), Acknowledges: Some(Release), Location: Some(Location{Altitude, "\x01\x2c"})}},
		{packet(t, 11,
			"18020000", // stop
		), Message{Type: MediaFlowControl, Sender: 1, ResumeMedia: Some(false)}},
		{packet(t, 16+11,
			"06016100", // user
			"18028000", // resume
		), Message{Type: MediaFlowControl, AckRequired: true, Sender: 1, User: "a", ResumeMedia: Some(true)}},
		{packet(t, 14,
			"06016200",          // Requested Party's Identity, coded as a User ID
			"16030101 61000000", // one queued user
			"15020001",          // purpose
			"17020005",          // result
		), Message{Type: QueuedFloorRequests, Sender: 1, User: "b", QueuedUsers: []UserID{"a"}, Purpose: Some(CancelResult), Result: Some(SomeWereNotQueued)}},
		{packet(t, 15), Message{Type: ReleaseMultiTalker, Sender: 1}},
	}
}

func wantDecoded(t *testing.T, datagram []byte, skipped Skipped, want ...Message) {
	t.Helper()
	got, gotSkipped := Decode(datagram)
	clear(datagram) // results must not alias the read buffer
	if diff := cmp.Diff(want, got); diff != "" || gotSkipped != skipped {
		t.Errorf("skipped %+v, want %+v; messages (-want +got):\n%s", gotSkipped, skipped, diff)
	}
}

func TestVectorsBothWays(t *testing.T) {
	for _, v := range vectors(t) {
		t.Run(v.message.Type.String(), func(t *testing.T) {
			if got, err := Encode(v.message); err != nil || !bytes.Equal(got, v.bytes) {
				t.Errorf("encoded %x (%v)\n   want %x", got, err, v.bytes)
			}
			wantDecoded(t, v.bytes, Skipped{}, v.message)
		})
	}
}

func TestWhatPeersWriteDifferently(t *testing.T) {
	entries := []QueueEntry{{3, "a", QueueInfo{0, 1}}, {4, "b", QueueInfo{1, 1}}}
	for name, v := range map[string]vector{
		"one spare octet in a list of SSRCs": {packet(t, 2, "10060100 00000009"), Message{Type: Taken, Sender: 1, GrantedSSRCs: []SSRC{9}}},
		"unknown fields, short and long":     {packet(t, 4, "63030102 03000000", "c0000201 02000000", "06016100"), Message{Type: Release, Sender: 1, User: "a"}},
		"a location type of a later release": {packet(t, 2, "13026301"), Message{Type: Taken, Sender: 1}},
		"an SSRC without its spare octets":   {packet(t, 2, "0e040000 00090000"), Message{Type: Taken, Sender: 1, Subject: Some[SSRC](9)}},
		"a Track Info length without the padding": {
			packet(t, 0, "0b070101 61000000 00000007"),
			Message{Sender: 1, Track: &TrackInfo{true, "a", []uint32{7}}},
		},
		"entries in any order, grantee last": {
			packet(t, 1, "07020002", "09016100 03020001 0e060000 00030000", "03020101 0e060000 00040000 09016200", "0e060000 00020000"),
			Message{Type: Granted, Sender: 1, Subject: Some[SSRC](2), Queue: entries},
		},
	} {
		t.Run(name, func(t *testing.T) { wantDecoded(t, v.bytes, Skipped{}, v.message) })
	}
}

func TestReadsOnPastWhatItCannotUse(t *testing.T) {
	datagram := bytes.Join([][]byte{
		packet(t, 0),
		packet(t, 7),                           // no such subtype
		packet(t, 16),                          // a Request cannot ask for an Ack
		unhex(t, "80c90001 00000001"),          // a receiver report
		unhex(t, "80cc0002 00000001 4d435043"), // MCPC
		packet(t, 1, "06ff0000"),
		packet(t, 4),
		unhex(t, "84cc0009 00000001"), // cut short
	}, nil)
	wantDecoded(t, datagram, Skipped{Unknown: 4, Malformed: 2}, Message{Type: Request, Sender: 1}, Message{Type: Release, Sender: 1})
}

func TestMalformedIsDroppedAndCounted(t *testing.T) {
	for name, datagram := range map[string][]byte{
		"empty":                   {},
		"version 1":               unhex(t, "40cc0002 00000001 4d435054"),
		"no name":                 unhex(t, "80cc0001 00000001"),
		"user cut short":          packet(t, 1, "06ff6162"),
		"granted party cut short": packet(t, 2, "04ff6162"),
	} {
		t.Run(name, func(t *testing.T) { wantDecoded(t, datagram, Skipped{Malformed: 1}) })
	}
}

func TestMalformedFieldIsSkipped(t *testing.T) {
	const user, emergency = "06016100", "0d021000"
	for _, kind := range []Type{Request, Granted, Revoke} {
		want := Message{Type: kind, Sender: 1, User: "a", Indicator: Some(EmergencyCall)}
		for name, bad := range map[string]string{
			"short priority":   "00010500",
			"short indicator":  "0d018000",
			"short cause":      "02010100",
			"short SSRC":       "0e020000",
			"user list":        "0f020105",
			"SSRC list":        "10060200 00000001",
			"track type":       "0b020109",
			"location value":   "13020601",
			"location count":   "14020200",
			"list of no count": "16000000",
			"a word of zeros":  "00000000",
		} {
			t.Run(kind.String()+"/"+name, func(t *testing.T) {
				wantDecoded(t, packet(t, int(kind), user, bad, emergency), Skipped{}, want)
			})
		}
		for _, pastTheEnd := range []string{"c0ffff00", "11ff6162"} {
			wantDecoded(t, packet(t, int(kind), user, emergency, pastTheEnd), Skipped{}, want)
		}
	}
}

// vectorcore's server sends these, without fields that the clauses ask for.
func TestVectorcore(t *testing.T) {
	granted := packet(t, 1,
		"0102001e", // 30 s
		"0d028000", // normal call
	)
	wantDecoded(t, granted, Skipped{}, Message{Type: Granted, Sender: 1, Duration: Some[uint16](30), Indicator: Some(NormalCall)})
	for _, kind := range []Type{Deny, Idle, QueuePositionInfo} {
		wantDecoded(t, packet(t, int(kind)), Skipped{}, Message{Type: kind, Sender: 1})
	}
}

func TestEncodeRefusesWhatCannotBeWritten(t *testing.T) {
	long := UserID(strings.Repeat("x", 200))
	for want, m := range map[string]Message{
		"field 6 has 400 bytes":  {User: long + long},
		"field 15 has 403 bytes": {Type: Taken, GrantedUsers: []UserID{long, long}},
		"no such subtype":        {Type: Revoke, AckRequired: true},
		"type 6 has 1 bytes":     {Location: Some(Location{Coordinates, "x"})},
	} {
		if _, err := Encode(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEntrySizeIsWhatItAdds(t *testing.T) {
	empty, _ := Encode(Message{Type: Granted, Queue: []QueueEntry{}})
	for length := range MaxText + 1 {
		e := QueueEntry{User: UserID(strings.Repeat("x", length))}
		if b, _ := Encode(Message{Type: Granted, Queue: []QueueEntry{e}}); len(b)-len(empty) != e.Size() {
			t.Fatalf("an ID of %d bytes adds %d, Size says %d", length, len(b)-len(empty), e.Size())
		}
	}
}

func TestPrintable(t *testing.T) {
	if got, want := Printable("é\x1b[2J\n\u009b\u202e\xff."), "é\ufffd[2J\ufffd\ufffd\ufffd\ufffd."; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzRoundTrip(f *testing.F) {
	for _, v := range vectors(f) {
		f.Add(v.bytes)
	}
	f.Fuzz(func(t *testing.T, datagram []byte) {
		messages, _ := Decode(datagram)
		for _, m := range messages {
			if strings.ContainsFunc(m.String(), unicode.IsControl) {
				t.Errorf("control character in %q", m.String())
			}
			again, err := Encode(m)
			if err != nil {
				t.Fatalf("decoded but cannot encode: %v", err)
			}
			wantDecoded(t, again, Skipped{}, m)
		}
	})
}
