package processes

import (
	"os"
	"slices"
	"strings"
	"testing"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/tests/rig"
)

func TestAKeyIsKeptSecret(t *testing.T) {
	t.Parallel()
	key := rig.NewKey(t)
	secret := strings.Fields(string(rig.ReadFile(t, key)))[2]
	if r := rig.Try(t, rig.Fad, "keygen", key); r.Status != 1 || !strings.Contains(string(rig.ReadFile(t, key)), secret) {
		t.Errorf("a second keygen: %+v", r)
	}
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Group: rig.KeyedWith(key)})
	a.Talk()
	if said := rig.Run(t, rig.Fad, "check", "-c", a.Config) + a.Ctl("status").Stdout + string(a.Do("status")) + a.Log(); strings.Contains(said, secret[:8]) || !strings.Contains(said, a.Status().KeyID) {
		t.Errorf("the key shows, or its ID does not:\n%s", said)
	}
	if r := rig.Try(t, rig.Fad, "check", "-c", key); r.Status != 78 || strings.Contains(r.Stderr, secret[:8]) {
		t.Errorf("given as a config: %+v", r)
	}
	rig.Check(t, os.Chmod(key, 0o644))
	if r := rig.Try(t, rig.Fad, "check", "-c", a.Config); r.Status != 78 || !strings.Contains(r.Stderr, "others can read") {
		t.Errorf("a key that all can read: %+v", r)
	}
}

func TestAKeyedGroupHeedsOnlyItsMembers(t *testing.T) {
	t.Parallel()
	address, key := rig.NewGroup(), rig.NewKey(t)
	a, b := rig.StartVoiced(t, rig.Setup{Name: "a", Address: address, Group: rig.KeyedWith(key)}), rig.StartVoiced(t, rig.Setup{Name: "b", Address: address, Group: rig.KeyedWith(key)})
	floor, air := rig.NewProbe(t, a.Port(5006)), rig.NewProbe(t, a.Port(5004))
	b.Do("emergency on")
	b.Talk()
	var recorded []byte
	floor.Await(func(datagram []byte) bool { recorded = slices.Clone(datagram); return true })
	b.Do("release")
	a.AwaitSilence()

	a.Talk()
	words := append(rig.VoicePacket(), "mayday"...)
	a.Codec.Send(a.Capture, words)
	b.Codec.Await(func(packet []byte) bool { return strings.HasSuffix(string(packet), "mayday") })
	air.Await(func(packet []byte) bool {
		if strings.Contains(string(packet)+string(recorded), "mayday") || strings.Contains(string(recorded), "sip:") {
			t.Errorf("in the clear: %q, %q", packet, recorded)
		}
		return len(packet) > len(words)
	})

	floor.Send(a.Port(5006), recorded)
	recorded[len(recorded)-21]++ // the index, so that it looks fresh
	recorded[len(recorded)-22]++
	floor.Send(a.Port(5006), recorded)
	floor.Send(a.Port(5006), rig.Encode(t, wire.Message{Type: wire.Request, Sender: 7, User: "sip:x", Indicator: wire.Some(wire.EmergencyCall)}))
	a.Await("to refuse all three", func(s rig.Status) bool {
		return s.Mic && s.Counters.KeyReplayed == 1 && s.Counters.KeyAltered == 1 && s.Counters.KeyMissing == 1
	})

	for _, group := range []string{rig.KeyedWith(rig.NewKey(t)), ""} {
		stranger := rig.StartRadio(t, rig.Setup{Name: "c", Priority: 9, Address: address, Group: group})
		stranger.Await("to name the mismatch", func(s rig.Status) bool {
			return s.State == arbiter.Silence && strings.Contains(strings.Join(s.Problems, ""), "key mismatch")
		})
		stranger.Talk()
	}
	if b.AwaitTalker(a.Radio); !a.Status().Mic || !strings.Contains(a.Ctl("status").Stdout, "key mismatch") {
		t.Errorf("%+v", a.Status())
	}
}

func TestAFleetChangesKeysByReloads(t *testing.T) {
	t.Parallel()
	address, old, fresh := rig.NewGroup(), rig.NewKey(t), rig.NewKey(t)
	fleet := []*rig.Radio{rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Group: rig.KeyedWith(old)}), rig.StartRadio(t, rig.Setup{Name: "b", Address: address, Group: rig.KeyedWith(old)})}
	keys := rig.KeyedWith(old)
	for _, next := range []string{rig.KeyedWith(old, fresh), rig.KeyedWith(fresh, old), rig.KeyedWith(fresh)} {
		for i, r := range fleet {
			r.Reload(keys, next)
			r.Talk()
			fleet[1-i].Queue()
			fleet[1-i].Do("release")
			r.Do("release")
			r.AwaitSilence()
		}
		keys = next
	}
}
