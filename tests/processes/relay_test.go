package processes

import (
	"encoding/json"
	"fmt"
	"slices"
	"syscall"
	"testing"

	"fad/internal/radio/channel/group"
	"fad/internal/testkit/long"
	"fad/tests/rig"
)

const withRelay = "relay = true\n"

// relayTimers keep a busy machine, on which each hop waits for a core, from making a far radio look dead.
const relayTimers = `timers = {t201 = "300ms", t204 = "600ms", t205 = "600ms", t203 = "20s", t206 = "1h", tfe2 = "200ms"}`

// startRelays starts a radio on each host, and names it after the host's port.
func startRelays(l *rig.Lab, hosts []*rig.Host, s rig.Setup) (radios []*rig.Speaker) {
	s.Top, s.Group = relayTimers, withRelay+s.Group
	for _, h := range hosts {
		s.Name, s.Host = h.Port(), h
		radios = append(radios, l.Speaker(s))
	}
	return radios
}

// awaitHops waits until `peers` lists the other radio at that distance.
func awaitHops(r, other *rig.Speaker, hops int) {
	r.T.Helper()
	rig.Eventually(r.T, fmt.Sprint(r.Name, " to list ", other.Name, " at ", hops, " hops"), func() (bool, string) {
		var answer group.Peers
		text := r.Do("peers")
		rig.Check(r.T, json.Unmarshal(text, &answer))
		for _, p := range answer.Peers {
			if p.User == rig.UserOf(other.Name) {
				return p.Hops == hops, string(text)
			}
		}
		return false, string(text)
	})
}

func awaitWayBetween(a, b *rig.Speaker, hops int) {
	a.T.Helper()
	awaitHops(a, b, hops)
	awaitHops(b, a, hops)
}

func TestTheEndsOfAChainShareOneFloor(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		hops int
		rig.Setup
	}{
		"plain": {8, rig.Setup{}},
		"keyed": {4, rig.Setup{Group: rig.KeyedWith(rig.NewKey(t))}},
		"IPv6":  {3, rig.Setup{Address: rig.LabGroup6}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := rig.NewLab(t)
			radios := startRelays(l, l.Chain(c.hops+1), c.Setup)
			roof, cellar := radios[0], radios[c.hops]
			for hops := 1; hops <= c.hops; hops++ {
				awaitWayBetween(roof, radios[hops], hops)
			}
			takeTurns(cellar, roof)
			for _, end := range []*rig.Speaker{roof, cellar} {
				wantAllUnderstood(end)
				if relayed := end.Status().Counters.Relayed; relayed > 0 {
					t.Errorf("%s has passed %d packets on to nobody", end.Name, relayed)
				}
			}
		})
	}
}

func TestACallAndAnAlertCrossAChain(t *testing.T) {
	t.Parallel()
	for name, key := range map[string]string{"plain": "", "keyed": rig.KeyedWith(rig.NewKey(t))} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := rig.NewLab(t)
			radios := startRelays(l, l.Chain(4), rig.Setup{Group: rig.WithID + key})
			roof, cellar := radios[0], radios[3]
			awaitWayBetween(roof, cellar, 3)
			roof.Turn(cellar, "in a call")
			awaitOneCall(roof, cellar)

			cellar.Do("alert on")
			roof.Await("to list the alert", func(s rig.Status) bool { return len(s.Alerts) == 1 })
			cellar.Await("to learn that the far end has heard", func(s rig.Status) bool {
				return slices.Contains(s.AcknowledgedBy, rig.UserOf(roof.Name))
			})
			cellar.Turn(roof, "mayday")
			roof.AwaitCall("emergency")
			cellar.Do("alert off")
			roof.Await("to drop the alert", func(s rig.Status) bool { return len(s.Alerts) == 0 })

			refusal := roof.Ctl("call", string(rig.UserOf(cellar.Name)))
			rig.WantInOrder(t, refusal.Stderr, "3 hops away", "not relayed")
		})
	}
}

func TestNoFrameIsLostWhenOneOfTwoRelaysFails(t *testing.T) {
	t.Parallel()
	for name, fail := range map[string]func(*rig.Process){
		"killed":  func(p *rig.Process) { p.Stop(syscall.SIGKILL) },
		"stalled": (*rig.Process).Freeze,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := rig.NewLab(t)
			hosts := []*rig.Host{l.Plugged(), l.Plugged(), l.Plugged(), l.Plugged()}
			l.Rooms(hosts[:3], hosts[1:])
			radios := startRelays(l, hosts, rig.Setup{})
			talker, busiest, spare, listener := radios[0], radios[1], radios[2], radios[3]
			awaitWayBetween(talker, listener, 2)
			awaitWayBetween(spare, listener, 1)
			talker.Talk()
			tellWords := func(when string) {
				for i := range 20 {
					talker.Tell(listener, fmt.Sprint(when, i))
				}
			}
			tellWords("before")
			if spare.Status().Counters.Relayed > busiest.Status().Counters.Relayed {
				busiest = spare
			}
			fail(busiest.Process)
			tellWords("meanwhile")
			busiest.Signal(syscall.SIGCONT) // what has waited in its sockets must not be played again
			tellWords("after")
		})
	}
}

func TestAChainHealsWhenItsOnlyRelayRestarts(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	radios := startRelays(l, l.Chain(3), rig.Setup{Group: rig.KeyedWith(rig.NewKey(t))})
	talker, middle, listener := radios[0], radios[1], radios[2]
	awaitWayBetween(talker, listener, 2)
	talker.Talk()
	talker.Tell(listener, "before")
	middle.Stop(syscall.SIGKILL)
	talker.AwaitLog("NOBODY HEARS")
	middle.StartAgain()
	listener.AwaitMoreRTP()
	talker.Tell(listener, "after")
}

func TestTheLastReleaseTalksThroughRelaysAndGetsNoCopies(t *testing.T) {
	t.Parallel()
	binary := rig.Released(t, rig.LastRelease).Fad
	for name, key := range map[string]string{"plain": "", "keyed": rig.KeyedWith(rig.NewKey(t))} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := rig.NewLab(t)
			hosts := []*rig.Host{l.Plugged(), l.Plugged(), l.Plugged(), l.Plugged(), l.Plugged()}
			l.Rooms(hosts[:3], hosts[2:4], hosts[3:]) // the released radio hears a talker, and that talker's first relay
			old := l.Speaker(rig.Setup{Name: "old", Binary: binary, Host: hosts[0], Top: relayTimers, Group: key})
			radios := startRelays(l, hosts[1:], rig.Setup{Group: key})
			near, far := radios[0], radios[3]
			awaitWayBetween(near, far, 3)
			awaitHops(far, old, 3)

			near.Talk()
			for i := range 10 {
				near.Tell(old, fmt.Sprint("word", i)) // a doubled word would be played in place of the next
				far.WantPlayed(fmt.Sprint("word", i))
			}
			old.Queue()
			near.Do("release")
			old.AwaitMic(true)
			old.Tell(far, "from the old radio")

			c := old.Status().Counters
			if refused := c.FloorMalformed + c.FloorUnknown + c.VoiceMalformed + c.KeyAltered + c.KeyMissing + c.KeyReplayed + c.Echoes; refused > 0 || c.VoicePlayed != 10 {
				t.Errorf("the released radio counts %+v", c)
			}
		})
	}
}

func TestNothingIsRelayedInOneRoomUntilARadioWalksOut(t *testing.T) {
	long.Only(t, "it waits for hellos to be missed")
	t.Parallel()
	l := rig.NewLab(t)
	hosts := []*rig.Host{l.Plugged(), l.Plugged(), l.Plugged(), l.Plugged()}
	radios := startRelays(l, hosts, rig.Setup{})
	talker, walker := radios[0], radios[3]
	for _, r := range radios {
		r.Await("to have said whom it hears", func(s rig.Status) bool { return s.Counters.HellosSent >= 4 })
	}
	relayed := func() (sum uint64) {
		for _, r := range radios {
			sum += r.Status().Counters.Relayed
		}
		return sum
	}
	atStart := relayed()
	takeTurns(talker, walker)
	if now := relayed(); now != atStart {
		t.Errorf("%d packets were relayed", now-atStart)
	}

	l.Rooms(hosts[:3], hosts[2:])
	awaitWayBetween(talker, walker, 2)
	walker.Tell(talker, "from the next floor")
}
