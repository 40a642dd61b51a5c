//go:build guest

package inside

import (
	"testing"
	"time"

	"fad/hw/alsa"
	"fad/tests/rig"
)

// These tests run in a guest whose time is a count of instructions, so they may rely on the clock.

// stopping lets a card rest when there is no sound, as is the default on USB.
const stopping = "audio.keep_running = false\n"

// startPair starts radios on the cards A and B, and lets them settle.
func startPair(t testing.TB, audio func(card string) string, more string) (a, b *rig.Radio) {
	address := rig.NewGroup()
	a = rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Top: audio("A") + more})
	b = rig.StartRadio(t, rig.Setup{Name: "b", Address: address, Top: audio("B") + more})
	time.Sleep(time.Second)
	return a, b
}

// wantWholeBurst has a say two words that fill the press exactly, with a whistle just outside each end.
func wantWholeBurst(t *testing.T, a *rig.Radio) {
	t.Helper()
	const press, gap = 200 * ms, 10 * ms
	first, pause, last := spoken(t, "first"), hush(200*ms), spoken(t, "last")
	lastSaid := press + first.length() + pause.length()
	release := lastSaid + last.length()

	ear := listen(t, "B")
	mouth := speak(t, "A", whistle(press-gap), hush(gap), first, pause, last, hush(gap), whistle(400*ms))
	mouth.reach(press)
	a.Do("press")
	mouth.reach(release)
	a.Do("release")
	mouth.reach(release + 1500*ms)

	heard := ear.since(mouth)
	t.Log("the words came after", delayOf(t, heard, first, press), "and", delayOf(t, heard, last, lastSaid))
	if leak := heard.whistling(); leak > 0 {
		t.Errorf("%v of sound from outside the press was heard", leak)
	}
}

func TestCardsCarryABurstWholeAndNothingElse(t *testing.T) {
	for _, c := range []struct {
		name   string
		audio  func(string) string
		timers string
	}{
		{"default timers", onCard, ""},
		{"a slow mesh", onCard, rig.SlowMeshTimers},
		{"through commands", throughCommands, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			a, _ := startPair(t, c.audio, c.timers)
			wantWholeBurst(t, a)
		})
	}
}

func TestCardsCarryNothingWithoutTheFloor(t *testing.T) {
	a, b := startPair(t, onCard, "")
	c := rig.StartRadio(t, rig.Setup{Name: "c", Address: a.Address, Top: onCard("C")})
	a.Talk()
	b.AwaitTalker(a)

	// c whistles in the queue, and stops before it has the floor. Its second whistle shows that one can be heard.
	const handover, again = 500 * ms, 1200 * ms
	ear := listen(t, "B")
	mouth := speak(t, "C", whistle(handover), hush(again-handover), whistle(200*ms))
	c.Queue()
	mouth.reach(handover)
	a.Do("release")
	mouth.reach(again + 600*ms)

	heard := ear.since(mouth)
	if queued, granted := heard[:samplesIn(again)].whistling(), heard[samplesIn(again):].whistling(); queued > 0 || granted < 190*ms {
		t.Errorf("heard %v of the whistle in the queue, and %v of the 200 ms with the floor", queued, granted)
	}
}

func TestCardsAreUnpluggedInMidBurst(t *testing.T) {
	a, b := startPair(t, onCard, stopping)
	a.Talk()
	b.AwaitTalker(a)
	replugSpeaker := unplugLoopback(t, "B")
	b.AwaitProblem(`speaker, card "B"`, true)

	// A radio that cannot speak leaves the floor to others, and asks again while its button is held.
	replugMicrophone := unplugLoopback(t, "A")
	a.AwaitProblem(`microphone, card "A"`, true)
	b.AwaitSilence()
	replugMicrophone()
	replugSpeaker()
	b.AwaitTalker(a)
	a.Do("release")

	for _, r := range []*rig.Radio{a, b} {
		r.AwaitProblem("absent", false)
		r.AwaitProblem("unplugged", false)
		r.AwaitSilence()
	}
	awaitOutput(t, "SETUP", "cat", "/proc/asound/B/pcm0p/sub0/status") // the cue for a fault, which lasts 2 s, has ended
	wantWholeBurst(t, a)
}

func TestCardsAreBusyAtFirst(t *testing.T) {
	other := openCard(t, "A", radioSide, alsa.Capture)
	a, _ := startPair(t, onCard, "")
	a.AwaitProblem(`microphone, card "A": busy`, true)
	rig.Check(t, other.Close())
	a.AwaitProblem(": busy", false)
	wantWholeBurst(t, a)
}

func TestCardsCostNoWakeUpsWhenIdle(t *testing.T) {
	const silent = "presence = false" // reports would wake each radio, at random times
	address := rig.NewGroup()
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Top: onCard("A") + stopping, Group: silent})
	b := rig.StartRadio(t, rig.Setup{Name: "b", Address: address, Top: onCard("B") + stopping, Group: silent})
	plain := rig.StartRadio(t, rig.Setup{Name: "plain", Address: address, Group: silent})
	time.Sleep(time.Second)
	a.Talk()
	b.AwaitTalker(a)
	time.Sleep(200 * ms)
	a.Do("release")
	time.Sleep(20 * time.Second) // the timers run out, and Go gives memory back

	wakeUps := func() [3]float64 { return [3]float64{a.WakeUps(), b.WakeUps(), plain.WakeUps()} }
	before := wakeUps()
	time.Sleep(30 * time.Second)
	after := wakeUps()
	talker, listener, without := after[0]-before[0], after[1]-before[1], after[2]-before[2]
	t.Logf("in 30 s the last talker woke %v times, the listener %v, and a radio without a card %v", talker, listener, without)
	if max(talker, listener) > without {
		t.Error("a card wakes an idle radio")
	}
}
