package processes

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/internal/event"
	"fad/internal/radio/call"
	"fad/tests/rig"
)

func TestANewRadioSharesAGroupWithAReleasedOne(t *testing.T) {
	t.Parallel()
	rig.EachRelease(t, shareAGroup)
}

func shareAGroup(t *testing.T, old rig.Release) {
	for _, c := range []struct {
		name          string
		first, second string // the binaries
		keygen        string // the binary that makes the key; none for a plain group
	}{
		{"plain, released first", old.Fad, rig.Fad, ""},
		{"plain, new first", rig.Fad, old.Fad, ""},
		{"released key, released first", old.Fad, rig.Fad, old.Fad},
		{"new key, new first", rig.Fad, old.Fad, rig.Fad},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			// A busy machine must not make a stalled talker look dead.
			s := rig.Setup{Address: rig.NewGroup(), Top: `timers = {t201 = "200ms", t204 = "400ms", t205 = "400ms", t203 = "20s"}`}
			if c.keygen != "" {
				key := filepath.Join(rig.TempDir(t), "group.key")
				rig.Run(t, c.keygen, "keygen", key)
				rig.Run(t, "chmod", "600", key) // the first release refuses a key that the group fad can read
				s.Group = rig.KeyedWith(key)
			}
			s.Name, s.Binary = "first", c.first
			first := &rig.Speaker{Voiced: rig.StartVoiced(t, s)}
			s.Name, s.Binary = "second", c.second
			second := &rig.Speaker{Voiced: rig.StartVoiced(t, s)}

			takeTurns(first, second)

			keyIDs := []string{first.Status().KeyID, second.Status().KeyID}
			if isKeyed := keyIDs[0] != ""; keyIDs[0] != keyIDs[1] || isKeyed != (c.keygen != "") {
				t.Errorf("the key IDs are %q", keyIDs)
			}
			wantAllUnderstood(first)
			wantAllUnderstood(second)
		})
	}
}

// takeTurns goes through a queue, a handover, a pre-emption and a release. A frame that leaks through a
// closed gate would be played in place of the next one that is expected.
func takeTurns(first, second *rig.Speaker) {
	first.T.Helper()
	first.Talk()
	first.Tell(second, "on a free floor")

	second.Queue()
	second.Say("while queued")
	if queued := first.Status().Queue; len(queued) != 1 || queued[0] != rig.UserOf(second.Name) {
		first.T.Fatalf("the talker's queue is %q", queued)
	}
	first.Do("release")
	second.AwaitMic(true)
	second.Tell(first, "after the handover")

	first.Do("emergency on")
	first.Talk()
	second.AwaitTalker(first.Radio)
	second.Say("after being pre-empted")
	first.Tell(second, "mayday")

	second.Do("release")
	first.Do("release", "emergency off")
	first.AwaitSilence()
	second.AwaitSilence()
	second.Talk()
	second.Tell(first, "on a free floor again")
}

// wantAllUnderstood checks that the radio has refused none of its peer's packets, and has sent only the two frames
// that takeTurns says with the floor.
func wantAllUnderstood(s *rig.Speaker) {
	s.T.Helper()
	c := s.Status().Counters
	refused := c.FloorMalformed + c.FloorUnknown + c.VoiceMalformed + c.KeyAltered + c.KeyMissing + c.KeyReplayed
	if refused > 0 || c.VoiceSent != 2 {
		s.T.Errorf("%s counts %+v", s.Name, c)
	}
}

func TestBuiltInVoiceWorksWithThatOfTheLastRelease(t *testing.T) {
	binary := rig.Released(t, rig.LastRelease).Fad
	for name, group := range map[string]string{
		"plain":            "",
		"keyed":            rig.KeyedWith(rig.NewKey(t)),
		"keyed, in a call": rig.KeyedWith(rig.NewKey(t)) + rig.WithID,
	} {
		t.Run(name, func(t *testing.T) {
			l := rig.NewLab(t)
			start := func(name, binary string) rig.Handset {
				h := rig.StartHandset(t, rig.Setup{Name: name, Binary: binary, Host: l.Plugged(), Address: rig.LabGroup4, Top: rig.PatientTimers, Group: group})
				h.AwaitSilence()
				return h
			}
			old, current := start("old", binary), start("current", rig.Fad)
			oldWords, queuedWords, currentWords := rig.Pitches[0], rig.Pitches[2], rig.Pitches[4]

			old.Begin(oldWords, rig.AllTheTime)
			old.Talk()
			current.Begin(queuedWords, rig.AllTheTime)
			current.Queue()
			current.AwaitPitch(oldWords)

			current.Begin(currentWords, rig.AllTheTime)
			time.Sleep(rig.Edge)
			old.Do("release")
			old.AwaitPitch(currentWords)

			old.Queue()
			current.Do("release")
			current.AwaitPitch(oldWords)
			old.WantNever(queuedWords)
		})
	}
}

func TestAReleasedRadioTalksWithOneThatHasAGroupID(t *testing.T) {
	t.Parallel()
	rig.EachRelease(t, func(t *testing.T, release rig.Release) {
		l := rig.NewLab(t)
		current := startCaller(l, rig.Setup{Name: "current"})
		old := l.Speaker(rig.Setup{Name: "old", Binary: release.Fad, Top: `timers.t203 = "20s"`})
		old.Turn(current, "before any call")
		current.Turn(old, "in a call")
		current.AwaitCall("normal")
		old.Turn(current, "beside the call")
	})
}

func TestAlertsAndPrivateCallsWorkWithTheLastRelease(t *testing.T) {
	t.Parallel()
	binary := rig.Released(t, rig.LastRelease).Fad
	for name, c := range map[string]struct{ caller, callee string }{"from it": {binary, rig.Fad}, "to it": {rig.Fad, binary}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, key := rig.NewLab(t), rig.KeyedWith(rig.NewKey(t))
			a := startCaller(l, rig.Setup{Name: "a", Binary: c.caller, Group: key})
			b := startCaller(l, rig.Setup{Name: "b", Binary: c.callee, Group: key})
			b.Turn(a, "so that a learns the address")
			a.Do("call " + string(rig.UserOf("b")))
			a.AwaitPrivate(call.PrivateStateConnected)
			b.AwaitPrivate(call.PrivateStateConnected)
			a.Turn(b, "between us")
			b.Turn(a, "understood")
			a.Do("hang-up")
			b.AwaitPrivate(call.PrivateStateIdle)

			a.Do("alert on")
			a.Await("to learn who has heard", func(s rig.Status) bool { return len(s.AcknowledgedBy) == 1 })
			b.Await("to list the alert", func(s rig.Status) bool { return len(s.Alerts) == 1 })
			a.Do("alert off")
			b.Await("to drop the alert", func(s rig.Status) bool { return len(s.Alerts) == 0 })
		})
	}
}

// `fad check` prints every setting in force, so each line that the release prints must still be printed.
func TestReleasedConfigsMeanWhatTheyMeant(t *testing.T) {
	t.Parallel()
	rig.EachRelease(t, checkConfigs)
}

func checkConfigs(t *testing.T, old rig.Release) {
	for _, path := range old.Files(t, "examples/*.toml", "examples/on-network/*.toml", "packaging/fad.toml", "tests/arm/root/etc/fad/*.toml") {
		t.Run(strings.TrimPrefix(path, old.Tree+"/"), func(t *testing.T) {
			settings := slices.Collect(strings.Lines(rig.Run(t, old.Fad, "check", "-c", path)))
			settings = slices.DeleteFunc(settings, hasNewDefault)
			rig.WantInOrder(t, rig.Run(t, rig.Fad, "check", "-c", path), settings...)
		})
	}
}

// hasNewDefault knows the one default that was wrong: some GPIO drivers refuse a debounce of 10 ms.
func hasNewDefault(line string) bool { return line == "debounce = \"10ms\"\n" }

func TestReleasedScenariosStillPlay(t *testing.T) {
	t.Parallel()
	rig.EachRelease(t, playScenarios)
}

func playScenarios(t *testing.T, old rig.Release) {
	for _, path := range old.Files(t, "examples/scenarios/*.toml", "internal/*/testdata/*.toml") {
		if filepath.Base(path) == "targets.toml" {
			continue // It holds the scoreboard's bounds, and is no scenario.
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			then, now := pressesIn(t, old.Fad, path), pressesIn(t, rig.Fad, path)
			if len(then) == 0 || !slices.Equal(then, now) {
				t.Errorf("the buttons move differently: %d times in the release, %d times now", len(then), len(now))
			}
		})
	}
}

// pressesIn plays a scenario, and returns when each radio's button moved.
func pressesIn(t *testing.T, program, scenario string) (moves []string) {
	t.Helper()
	for line := range strings.Lines(rig.Run(t, program, "sim", "--json", scenario)) {
		var e event.Event
		rig.Check(t, json.Unmarshal([]byte(line), &e))
		if e.Kind == event.Button {
			moves = append(moves, fmt.Sprint(e.TimeMs, " ", e.Radio))
		}
	}
	return moves
}
