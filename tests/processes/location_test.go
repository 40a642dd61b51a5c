package processes

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"fad/internal/radio/channel/group"
	"fad/internal/radio/presence"
	"fad/internal/testkit/long"
	"fad/tests/rig"
)

// receiverLog is what a GPS receiver says in some seconds with a fix at 48.25 N, 11.5 W, and then in some without.
func receiverLog(withFix, without int) string {
	var log strings.Builder
	say := func(format string, second int) {
		sentence := fmt.Sprintf(format, time.Date(2025, 3, 1, 12, 0, second, 0, time.UTC).Format("150405.00"))
		var sum byte
		for _, c := range []byte(sentence) {
			sum ^= c
		}
		fmt.Fprintf(&log, "$%s*%02X\r\n", sentence, sum)
	}
	for second := range withFix + without {
		if second < withFix {
			say("GPGGA,%s,4815.000,N,01130.000,W,1,08,0.9,545.4,M,46.9,M,,", second)
			say("GPRMC,%s,A,4815.000,N,01130.000,W,0.0,0.0,010325,,,A", second)
		} else {
			say("GPGGA,%s,,,,,0,00,99.9,,M,,M,,", second)
			say("GPRMC,%s,V,,,,,,,010325,,,N", second)
		}
	}
	return log.String()
}

// startGPSD has gpsfake play a log to a real gpsd, which listens on loopback.
func startGPSD(t *testing.T, port, log string) (stop func()) {
	path := rig.WriteFile(t, rig.TempDir(t)+"/receiver.log", log)
	noBus := "DBUS_SYSTEM_BUS_ADDRESS=unix:path=" + path + ".bus" // gpsd would tell the whole machine
	p := rig.Start(t, "env", noBus, "gpsfake", "--quiet", "--nowait", "--cycle", "0.1", "--port", port, path)
	stop = func() { p.Stop(syscall.SIGTERM) } // a kill would leave its gpsd behind
	t.Cleanup(stop)
	return stop
}

func listenOnLoopback(t *testing.T) *net.TCPListener {
	listener, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	rig.Check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

// scriptGPSD stands in for a gpsd whose receiver moves east, with a hundred fixes a second. It returns lines for Setup.Top.
func scriptGPSD(t *testing.T, share bool) string {
	listener := listenOnLoopback(t)
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			for fix := 0; err == nil; fix++ {
				_, err = fmt.Fprintf(conn, `{"class":"TPV","mode":3,"lat":48.25,"lon":%v}`+"\n", float64(fix)/1000)
				time.Sleep(10 * time.Millisecond)
			}
			_ = conn.Close()
		}
	}()
	return fmt.Sprintf("location = {gpsd = %q, share = %t}", listener.Addr(), share)
}

func awaitOnlyPeer(r *rig.Radio, what string, holds func(presence.Peer) bool) {
	r.T.Helper()
	rig.Eventually(r.T, what, func() (bool, string) {
		var table group.Peers
		answer := r.Do("peers")
		rig.Check(r.T, json.Unmarshal(answer, &table))
		return len(table.Peers) == 1 && holds(table.Peers[0]), string(answer)
	})
}

func isLocated(s rig.Status) bool { return s.Location != nil }

func TestARadioFollowsARealGPSDThroughItsTroubles(t *testing.T) {
	long.Only(t, "it waits for gpsd to come and go")
	t.Parallel()
	rig.NeedTools(t, "gpsd", "gpsfake")
	free := listenOnLoopback(t)
	rig.Check(t, free.Close())
	_, port, _ := net.SplitHostPort(free.Addr().String())
	address, gpsd := rig.NewGroup(), fmt.Sprintf("location.gpsd = %q", free.Addr())
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Top: gpsd + "\nlocation.share = true"})
	b := rig.StartRadio(t, rig.Setup{Name: "b", Address: address})
	a.AwaitProblem("connection refused", true)

	stop := startGPSD(t, port, receiverLog(0, 100))
	a.AwaitProblem("it has no fix", true)
	if s := a.Status(); isLocated(s) {
		t.Fatalf("with no fix, the radio is at %v", s.Location)
	}
	stop()

	stop = startGPSD(t, port, receiverLog(25, 200))
	a.Await("to have a fix and the satellites' time", func(s rig.Status) bool {
		return isLocated(s) && s.GPSTime != nil && s.GPSTime.Format("2006-01-02T15") == "2025-03-01T12"
	})
	a.AwaitProblem("gpsd", false)
	a.AwaitProblem("it has no fix", true)
	awaitOnlyPeer(b, "the last position, which ages", func(p presence.Peer) bool { return p.Location != nil && *p.Location.AgeMs > 2000 })
	rig.WantInOrder(t, a.Ctl("status").Stdout+b.Ctl("peers").Stdout, "location", "48.25000, -11.50000 (", "s old)", "LOCATION", "48.25000, -11.50000 (", "s old)")
	stop()

	a.AwaitProblem("connection refused", true)
	a.Reload(gpsd, "")
	a.AwaitProblem("gpsd", false)
	startGPSD(t, port, receiverLog(200, 0))
	a.Reload("location.share = true", gpsd)
	a.Await("to have a new fix", func(s rig.Status) bool { return *s.Location.AgeMs < 500 })
	awaitOnlyPeer(b, "the position to be kept back", func(p presence.Peer) bool { return p.Location == nil })
}

func TestFixesSpareTheDiskAndTheLog(t *testing.T) {
	t.Parallel()
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Top: scriptGPSD(t, true)})
	a.Await("to have a link and a fix", func(s rig.Status) bool { return s.Link && isLocated(s) })
	stored := func() string { return string(rig.ReadFile(t, a.Socket+".state")) }
	before, lines, start := stored(), strings.Count(a.Log(), "\n"), a.Status().Location.Longitude
	a.Await("to have had 100 more fixes", func(s rig.Status) bool { return s.Location.Longitude > start+0.1 })
	if stored() != before || strings.Count(a.Log(), "\n") > lines+2 {
		t.Errorf("the memory was %s and is %s", before, stored())
	}
	a.Do("emergency on")
	rig.WantInOrder(t, stored(), `"emergency":true`)

	last := a.Status().Location.Longitude
	a.Await("to move on", func(s rig.Status) bool { return s.Location.Longitude > last })
	a.Stop(syscall.SIGTERM)
	a.Top = ""
	rig.WriteFile(t, a.Config, a.Text(a.Socket))
	a.StartAgain()
	if s := a.Status(); !isLocated(s) || s.Location.Longitude <= last {
		t.Errorf("the last fix was beyond %v, and after a restart the radio is at %v", last, s.Location)
	}
	a.Do("emergency off", "location off")
	if _, err := os.Stat(a.Socket + ".state"); err == nil || isLocated(a.Status()) {
		t.Errorf("a cleared location is kept: %+v", a.Status().Location)
	}
}

func TestAServerGetsAFixOnlyIfItIsShared(t *testing.T) {
	t.Parallel()
	for _, share := range []bool{false, true} {
		s, address := rig.StartServer(t, nil, rig.NewLoopback(), ""), rig.NewLoopback()
		watch := s.Watch()
		s.Do(fmt.Sprintf("add-participant ops %s floor_address=%s:7001 media_address=%[2]s:7000", rig.UserOf("gps"), address))
		a := rig.StartRadio(t, rig.Setup{Name: "gps", Top: scriptGPSD(t, share), Group: s.Membership(address)})
		a.Await("to have a fix", isLocated)
		a.Do("press")
		watch.AwaitLog("sends Deny") // it is alone in the call
		if strings.Contains(watch.Log(), "location=") != share {
			t.Errorf("with share = %t, the server saw:\n%s", share, watch.Log())
		}
	}
}

func TestTheLastReleaseTakesReportsWithAPosition(t *testing.T) {
	t.Parallel()
	address := rig.NewGroup()
	old := rig.StartRadio(t, rig.Setup{Name: "old", Address: address, Group: rig.WithID, Binary: rig.Released(t, rig.LastRelease).Fad})
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Group: rig.WithID, Top: scriptGPSD(t, true)})
	a.Await("to have a fix", isLocated)
	awaitOnlyPeer(old, "a report with no clash", func(p presence.Peer) bool { return p.Reports && p.HearsMe != nil && *p.HearsMe && len(p.Clashes) == 0 })
	awaitOnlyPeer(a, "a peer that is nowhere", func(p presence.Peer) bool { return p.Reports && p.Location == nil && p.Battery == nil })
	a.Do("alert on")
	old.Await("to know where help is needed", func(s rig.Status) bool {
		return len(s.Alerts) == 1 && s.Alerts[0].Location != nil && s.Alerts[0].Location.Latitude == 48.25
	})
}
