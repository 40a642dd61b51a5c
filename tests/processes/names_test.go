package processes

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"fad/tests/rig"
)

// wantCtl runs `fad ctl`, which must end with the status and print the text.
func wantCtl(t *testing.T, d *rig.Daemon, status int, text string, words ...string) {
	t.Helper()
	if r := d.Ctl(words...); r.Status != status || !strings.Contains(r.Stdout+r.Stderr, text) {
		t.Errorf("fad ctl %q: %+v, want status %d and %q", words, r, status, text)
	}
}

func TestAGroupsNameMayHaveSpaces(t *testing.T) {
	t.Parallel()
	var groups string
	for _, name := range []string{"Fire", "Fire Ops", "Fire  Ops"} {
		groups += fmt.Sprintf("[[group]]\nname = %q\naddress = %q\n", name, rig.NewGroup())
	}
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Group: groups})
	wantGroup := func(name string) {
		t.Helper()
		wantCtl(t, &a.Daemon, 0, " "+name+" (of ", "status")
	}
	wantCtl(t, &a.Daemon, 0, "", "select", "Fire  Ops")
	wantGroup("Fire  Ops")
	wantCtl(t, &a.Daemon, 0, "", "select", "Fire", "Ops")
	wantGroup("Fire Ops")
	wantCtl(t, &a.Daemon, 1, `no group "Fire Op"; there are: ops, Fire, Fire Ops`, "select", "Fire Op")
	a.Do("select Fire  Ops")
	wantGroup("Fire  Ops")
	a.Do(`select "Fire Ops"`)
	a.Talk()

	a.Stop(syscall.SIGKILL)
	a.StartAgain()
	wantGroup("Fire Ops")
}

func TestACallsNameMayHaveSpaces(t *testing.T) {
	t.Parallel()
	s := rig.StartServer(t, nil, rig.NewLoopback(), "[[call]]\nname = 'Fire Ops'\nfloor_port = 7002\nmedia_port = 7000\n")
	d, own := &s.Daemon, rig.NewLoopback()
	wantCtl(t, d, 0, "", "add-call", "Night Shift", "floor_port=7006", "media_port=7004")
	for _, name := range []string{"Fire Ops", "Night Shift"} {
		wantCtl(t, d, 0, "", "add-participant", name, "sip:a", "floor_address="+own+":6002", "media_address="+own+":6000")
		wantCtl(t, d, 0, "1 participants", "status", name)
		wantCtl(t, d, 1, "does not have the floor", "revoke", name, "sip:a")
		s.Do(fmt.Sprintf("remove-participant %q sip:a", name), "remove-call "+name)
		wantCtl(t, d, 1, fmt.Sprintf("no call %q", name), "status", name)
	}
}
