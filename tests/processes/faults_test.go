package processes

import (
	"fmt"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"fad/arbiter"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/tests/rig"
)

func TestAHeldEmergencyOutlastsEachFaultOfTheLink(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	listener := rig.StartRadio(t, rig.Setup{Name: "listener", Address: rig.LabGroup4, Host: l.Plugged()})
	h := l.Unplugged()
	caller := rig.StartRadio(t, rig.Setup{Name: "caller", Address: rig.LabGroup4, Host: h})
	caller.Do("emergency on", "press")
	for _, fault := range []struct{ cut, mend func() }{
		{func() {}, h.Plug},
		{func() { l.IP("link set " + h.Port() + " down") }, func() { l.IP("link set " + h.Port() + " up") }},
		{func() { h.IP("address flush dev air") }, func() { h.IP("address add 10.70.0.99/24 dev air") }},
	} {
		fault.cut()
		caller.Await("to wait, muted", func(s rig.Status) bool { return s.Want == press.Waiting && !s.Mic })
		fault.mend()
		caller.AwaitMic(true)
		heard := listener.Status().Counters.KeepAlivesReceived
		listener.Await("to hear the caller", func(s rig.Status) bool {
			return s.Talker == rig.UserOf("caller") && s.Counters.KeepAlivesReceived > heard
		})
	}
}

func TestAStoppedProcessSendsNothingOldWhenItGoesOn(t *testing.T) {
	t.Parallel()
	address, capture := rig.NewGroup(), rig.FreeEndpoint()
	const quick = "timers.t233 = '100ms'\n"
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Top: quick})
	b := rig.StartRadio(t, rig.Setup{Name: "b", Address: address, Top: quick + fmt.Sprintf("media.capture = '%v'", capture)})
	a.Talk()
	b.Queue()
	b.Freeze()
	encoder := rig.NewProbe(t, rig.FreeEndpoint())
	for n := range byte(100) {
		encoder.Send(capture, []byte{0x80, 96, 0, n, 0, 0, 0, n, 0, 0, 0, 1, 'x'})
	}
	a.Do("release")
	a.AwaitSilence() // the grant has lapsed
	time.Sleep(driver.StaleAfter)
	b.Signal(syscall.SIGCONT)
	b.Await("to ask anew, and talk", func(s rig.Status) bool { return s.Mic && s.Counters.Stale >= 100 })
	if c := b.Status().Counters; c.VoiceSent != 0 || c.Stalls == 0 {
		t.Errorf("%+v", c)
	}
}

func TestATakenPortIsTriedAgain(t *testing.T) {
	t.Parallel()
	h := rig.NewLab(t).Plugged()
	squatter := rig.StartRadio(t, rig.Setup{Name: "squatter", Address: "239.255.70.9", Host: h, Top: "media.capture = '0.0.0.0:7004'"})
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.LabGroup4, Host: h, Group: "media_port = 7004", Top: "media.playback = '10.71.0.1:6002'"})
	a.AwaitProblem("address already in use", true)
	a.AwaitProblem("media.playback: ", true)
	squatter.Stop(syscall.SIGTERM)
	a.AwaitSilence()
	h.IP("address add 10.71.0.2/24 dev air")
	a.AwaitProblem("media.playback: ", false)
}

func TestATakenCapturePortIsTriedAgain(t *testing.T) {
	t.Parallel()
	capture := rig.FreeEndpoint()
	squatter, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(capture))
	rig.Check(t, err)
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Top: fmt.Sprintf("media.capture = '%v'", capture)})
	a.AwaitProblem("media.capture: ", true)
	rig.Check(t, squatter.Close())
	a.AwaitProblem("media.capture: ", false)
}

func TestTheGroupAndTheEmergencySurviveACrash(t *testing.T) {
	t.Parallel()
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Group: fmt.Sprintf("[[group]]\nname = 'command'\naddress = %q", rig.NewGroup())})
	path := a.Socket + ".state"
	restart := func(meanwhile func()) string {
		a.Do("select command", "emergency on")
		a.Talk()
		a.Stop(syscall.SIGKILL)
		meanwhile()
		a.StartAgain()
		s := a.Status()
		return fmt.Sprint(s.Group, " ", s.Call, " ", s.State)
	}
	edit := func(old, replacement string) func() {
		return func() { rig.WriteFile(t, path, strings.Replace(string(rig.ReadFile(t, path)), old, replacement, 1)) }
	}
	if got := restart(func() {}); got != "command emergency "+string(arbiter.Silence) {
		t.Errorf("after a crash: %s", got)
	}
	for _, damage := range []struct {
		name string
		do   func()
	}{
		{"a reboot", edit(`"boot_id":"`, `"boot_id":"another`)},
		{"a later version", edit(`"version":1`, `"version":2`)},
		{"a damaged file", edit(`{`, `junk`)},
		{"a pipe", func() { rig.Check(t, os.Remove(path)); rig.Check(t, syscall.Mkfifo(path, 0o600)) }},
		{"a folder", func() { rig.Check(t, os.Remove(path)); rig.Check(t, os.MkdirAll(path+"/full", 0o700)) }},
	} {
		if got := restart(damage.do); got != "ops normal "+string(arbiter.Silence) {
			t.Errorf("after %s: %s", damage.name, got)
		}
	}
	a.Do("emergency on") // the folder is still in the way
	a.AwaitProblem("the memory file cannot be written", true)
	a.Talk()

	rig.Check(t, os.RemoveAll(path))
	a.AwaitProblem("the memory file cannot be written", false)
	a.Stop(syscall.SIGKILL)
	a.StartAgain()
	if s := a.Status(); s.Call != "emergency" {
		t.Errorf("the memory was not written once it could be: %+v", s)
	}
}

func TestALocationSurvivesACrashAndGrowsOlder(t *testing.T) {
	t.Parallel()
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup()})
	a.Do("location 48.25 -11.5")
	located := time.Now()
	a.Stop(syscall.SIGKILL)
	time.Sleep(300 * time.Millisecond)
	a.StartAgain()
	least := time.Since(located).Milliseconds() - 1
	if l := a.Status().Location; l == nil || l.Latitude != 48.25 || l.Longitude != -11.5 || *l.AgeMs < least || *l.AgeMs > least+5000 {
		t.Errorf("got %+v, want the location with an age of %d ms or a little more", l, least)
	}
}
