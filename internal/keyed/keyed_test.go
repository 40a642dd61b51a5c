package keyed

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fad/arbiter/wire"
)

var old, fresh = newKey(bytes.Repeat([]byte{1}, secretSize)), newKey(bytes.Repeat([]byte{2}, secretSize))

func guard(keys ...Key) *Guard {
	var g Guard
	g.Use(keys, "ops")
	return &g
}

func voice(ssrc uint32, sequence uint16) []byte {
	packet := []byte("\x80\x60..\x00\x00\x00\x00....mayday mayday")
	binary.BigEndian.PutUint16(packet[2:], sequence)
	binary.BigEndian.PutUint32(packet[8:], ssrc)
	return packet
}

var packets = map[Kind][]byte{Voice: voice(1, 1), Floor: []byte("\x80\xcc\x00\x04\x00\x00\x00\x01MCPT\x06\x06mayday")}

func seal(t testing.TB, g *Guard, kind Kind, packet []byte) []byte {
	sealed, err := g.Seal(kind, packet)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Clone(sealed)
}

func wantOpen(t *testing.T, g *Guard, kind Kind, packet []byte, want Refusal) []byte {
	t.Helper()
	opened, got := g.Open(kind, packet)
	if got != want {
		t.Fatalf("%x: refusal %d, want %d", packet, got, want)
	}
	return opened
}

func TestOnlyAFreshPacketUnderTheKeyIsLetIn(t *testing.T) {
	for kind, packet := range packets {
		from, to, elsewhere := guard(old), guard(old), guard(old)
		sealed := seal(t, from, kind, packet)
		for bit := range 8 * len(sealed) {
			altered := slices.Clone(sealed)
			altered[bit/8] ^= 1 << (bit % 8)
			if _, refusal := to.Open(kind, altered); refusal == Accepted || len(to.senders) > 0 {
				t.Fatalf("with bit %d flipped, it is accepted or leaves state", bit)
			}
		}
		if opened := wantOpen(t, to, kind, sealed, Accepted); !bytes.Equal(opened, packet) || bytes.Contains(sealed, []byte("mayday")) {
			t.Errorf("%q was sent as %q and opened as %q", packet, sealed, opened)
		}
		to.Use([]Key{fresh, old}, "ops") // as in a reload
		elsewhere.Use([]Key{old}, "fire")
		wantOpen(t, to, kind, sealed, Replayed)
		wantOpen(t, from, kind, sealed, Replayed)
		wantOpen(t, elsewhere, kind, sealed, Altered)
		wantOpen(t, to, kind, packet, Plain)
		wantOpen(t, guard(fresh), kind, sealed, UnknownKey)
		wantOpen(t, guard(), kind, sealed, UnknownKey)
		wantOpen(t, guard(), kind, packet, Accepted)
	}
}

// The same contents seal alike only if key and nonce are the same.
func TestNoKeyAndNonceRepeat(t *testing.T) {
	seen := map[string]bool{}
	for range 2 { // a reboot, or another radio with the same SSRC
		g := guard(old)
		for _, p := range [][]byte{voice(1, 7), voice(1, 7), voice(1, 8), voice(2, 9), voice(1, 8), voice(1, 40000), voice(1, 7)} {
			ciphertext := string(seal(t, g, Voice, p)[12:len(p)])
			if seen[ciphertext] {
				t.Fatalf("%x reuses a key stream", p[:12])
			}
			seen[ciphertext] = true
		}
	}
}

func TestALateJoinerDecryptsAfterTheWrap(t *testing.T) {
	from := guard(old)
	var sealed []byte
	for n := range 2<<16 + 5 {
		sealed = seal(t, from, Voice, voice(1, uint16(n)))
	}
	if wantOpen(t, guard(old), Voice, sealed, Accepted); !bytes.HasSuffix(sealed, []byte{0, 0, 0, 1, 0, 0, 0, 2}) {
		t.Errorf("%x is not of the first key and the second rollover", sealed)
	}
}

func TestAFleetChangesKeysOneRadioAtATime(t *testing.T) {
	steps := [][]Key{{old}, {old, fresh}, {fresh, old}, {fresh}}
	for i := range 3 {
		before, after := guard(steps[i]...), guard(steps[i+1]...)
		wantOpen(t, after, Voice, seal(t, before, Voice, voice(1, 1)), Accepted)
		wantOpen(t, before, Voice, seal(t, after, Voice, voice(2, 1)), Accepted)
	}
}

func TestSendersAreBoundedAndTheTalkerStays(t *testing.T) {
	to, talker, crowd := guard(old), guard(old), guard(old)
	first := seal(t, talker, Voice, voice(1, 0))
	wantOpen(t, to, Voice, first, Accepted)
	for n := range 2 * MaxSenders {
		wantOpen(t, to, Voice, seal(t, crowd, Voice, voice(uint32(2+n), 0)), Accepted)
		if n%100 == 0 {
			wantOpen(t, to, Voice, seal(t, talker, Voice, voice(1, uint16(1+n/100))), Accepted)
		}
	}
	if wantOpen(t, to, Voice, first, Replayed); len(to.senders) != MaxSenders {
		t.Errorf("%d senders", len(to.senders))
	}
}

func TestVoiceDoesNotAllocate(t *testing.T) {
	from, to, packet := guard(old), guard(old), voice(1, 0)
	if allocations := testing.AllocsPerRun(200, func() {
		packet[3]++
		sealed, _ := from.Seal(Voice, packet)
		wantOpen(t, to, Voice, sealed, Accepted)
	}); allocations > 0 {
		t.Error(allocations)
	}
}

// A stored key, and a radio that has not been upgraded, must work with every later release.
func TestFormat1(t *testing.T) {
	key, err := Load(keyFile(t, "fad-key 1\n"+strings.Repeat("01", secretSize)+"\n", 0o400))
	if err != nil {
		t.Fatal(err)
	}
	sealed, _ := hex.DecodeString("806000010000000000000001da3bec71b33227bd1c6ba14fafe74ae81c31c0ac45083f902a4e5e908a666164319554848304c8b187a6a556190000000100000000")
	if opened := wantOpen(t, guard(key), Voice, sealed, Accepted); !bytes.Equal(opened, voice(1, 1)) {
		t.Errorf("%q", opened)
	}
}

func keyFile(t *testing.T, text string, mode os.FileMode) string {
	path := filepath.Join(t.TempDir(), "key")
	if err := errors.Join(os.WriteFile(path, []byte(text), mode), os.Chmod(path, mode)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestKeyFiles(t *testing.T) {
	secret := strings.Repeat("5a", secretSize)
	for _, c := range []struct {
		text string
		mode os.FileMode
		want string
	}{
		{"\ufefffad-key 1\r\n" + strings.ToUpper(secret) + "\r\n", 0o600, "<nil>"},
		{"fad-key 1\n" + secret, 0o640, "others can read"},
		{"fad-key 1\n" + secret, 0o604, "others can read"},
		{"fad-key 2\n" + secret, 0o600, "a newer fad"},
		{"fad-key 1\n" + secret[2:], 0o600, "damaged"},
		{secret, 0o600, "not a key file"},
	} {
		key, err := Load(keyFile(t, c.text, c.mode))
		if said := fmt.Sprintf("%v %v %#v", err, key, struct{ k Key }{key}); !strings.Contains(said, c.want) || strings.Contains(said, "5a5a") || strings.Contains(said, "0x5a, 0x5a") {
			t.Errorf("%q: got %s, want %s", c.text, said, c.want)
		}
	}
}

func FuzzOpen(f *testing.F) {
	genuine := map[Kind][]byte{}
	for kind, packet := range packets {
		genuine[kind] = packet
		f.Add(seal(f, guard(old), kind, packet))
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		for kind, want := range genuine {
			if opened, refusal := guard(old).Open(kind, packet); refusal == Accepted && !bytes.Equal(opened, want) {
				t.Fatalf("a forgery opens as %q", opened)
			}
		}
	})
}

func TestOnlyAServersGrantedIsRefusedForBeingOvertaken(t *testing.T) {
	key, err := Generate(filepath.Join(t.TempDir(), "key"))
	if err != nil {
		t.Fatal(err)
	}
	for scope, want := range map[string]Refusal{OnNetwork: Replayed, "a mesh": Accepted} {
		var from, to Guard
		from.Use([]Key{key}, scope)
		to.Use([]Key{key}, scope)
		sealed := func(kind wire.Type) []byte {
			packet, err := wire.Encode(wire.Message{Type: kind, Sender: 1})
			if err != nil {
				t.Fatal(err)
			}
			return seal(t, &from, Floor, packet)
		}
		granted, revoke, idle := sealed(wire.Granted), sealed(wire.Revoke), sealed(wire.Idle)
		wantOpen(t, &to, Floor, idle, Accepted)
		wantOpen(t, &to, Floor, revoke, Accepted)
		wantOpen(t, &to, Floor, granted, want)
		wantOpen(t, &to, Floor, sealed(wire.Granted), Accepted)
	}
}
