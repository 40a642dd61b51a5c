package processes

import (
	"path/filepath"
	"syscall"
	"testing"

	"fad/tests/rig"
)

func TestRadiosWorkWithTheReleasedServer(t *testing.T) {
	t.Parallel()
	key, addresses := rig.KeyedWith(rig.NewKey(t)), map[string]string{"a": rig.NewLoopback(), "b": rig.NewLoopback()}
	dir := rig.TempDir(t)
	s := &rig.Server{Daemon: rig.Daemon{Socket: filepath.Join(dir, "sock"), Config: filepath.Join(dir, "fad.toml")}, Address: rig.NewLoopback()}
	rig.WriteFile(t, s.Config, rig.ServerText(s.Address, key+rig.Listing("a", addresses["a"])+rig.Listing("b", addresses["b"]))(s.Socket))
	serve := func() {
		s.Process = rig.Start(t, rig.Released(t).Fad, "serve", "-c", s.Config)
		s.AwaitLog("msg=started")
	}
	serve()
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
	serve()
	b.AwaitMic(true)
	b.WantToReach(a)
}
