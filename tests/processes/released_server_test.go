package processes

import (
	"strings"
	"syscall"
	"testing"

	"fad/internal/server"
	"fad/tests/rig"
)

func TestRadiosWorkWithTheReleasedServer(t *testing.T) {
	t.Parallel()
	rig.EachRelease(t, useTheServer)
}

func useTheServer(t *testing.T, old rig.Release) {
	key, addresses := rig.KeyedWith(rig.NewKey(t)), map[string]string{"a": rig.NewLoopback(), "b": rig.NewLoopback()}
	s := old.StartServer(t, key+rig.Listing("a", addresses["a"])+rig.Listing("b", addresses["b"]))
	a := rig.StartVoiced(t, rig.Setup{Name: "a", Group: key + s.Membership(addresses["a"])})
	b := rig.StartVoiced(t, rig.Setup{Name: "b", Top: `timers.heartbeat = "0s"`, Group: key + s.Membership(addresses["b"])})

	a.Talk()
	a.WantToReach(b)
	b.Queue()
	b.Do("emergency on")
	b.AwaitMic(true)
	a.AwaitMic(false)
	a.Do("release")
	b.WantToReach(a)

	s.Stop(syscall.SIGTERM) // it says Revoke #6
	b.AwaitMic(false)
	s.StartAgain()
	b.AwaitMic(true)
	b.WantToReach(a)
}

// The first release knows no keep-alives, and counts them as malformed voice.
func TestKeepAlivesDoNotUpsetTheFirstReleasesServer(t *testing.T) {
	t.Parallel()
	for name, key := range map[string]string{"plain": "", "keyed": rig.KeyedWith(rig.NewKey(t))} {
		t.Run(name, func(t *testing.T) {
			own := rig.NewLoopback()
			s := rig.Released(t, rig.FirstRelease).StartServer(t, key+rig.Listing("a", own))
			watch := s.Watch()
			rig.StartRadio(t, rig.Setup{Name: "a", Top: `timers.keep_alive = "50ms"`, Group: key + s.Membership(own)})
			s.Await("to get keep-alives", func(s server.Status) bool { return s.Counters.VoiceMalformed > 5 })
			if problems := s.Status().Problems; len(problems) > 0 || strings.Contains(watch.Log(), "Revoke") {
				t.Errorf("%q\n%s", problems, watch.Log())
			}
		})
	}
}
