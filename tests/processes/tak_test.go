package processes

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"fad/internal/testkit/long"
	"fad/tests/rig"
)

// takMap is what a map on lo receives. xmllint, and no code of ours, reads each datagram.
type takMap struct {
	t     *testing.T
	probe *rig.Probe
	file  string
}

// keepsToTheSchema has those rules of MITRE's base-event schema that a mistake could break.
const keepsToTheSchema = `count(/event[@version="2.0" and @uid and @type and @how and count(@*)=7 and count(*)=2]
	[translate(@time, "123456789", "000000000")="0000-00-00T00:00:00.000Z" and @start=@time and string-length(@stale)=24]
	/point[@lat>=-90 and @lat<=90 and @lon>=-180 and @lon<=180 and @hae and @ce and @le and not(@*[contains(., "e")])])`

func (m takMap) read(xpath string) string {
	m.t.Helper()
	return strings.TrimSuffix(rig.Run(m.t, "xmllint", "--nonet", "--xpath", xpath, m.file), "\n")
}

// await returns at the first event that matches.
func (m takMap) await(xpath string) {
	m.t.Helper()
	rig.Eventually(m.t, xpath, func() (bool, string) {
		var event string
		m.probe.Await(func(datagram []byte) bool { event = string(datagram); return true })
		rig.WriteFile(m.t, m.file, event)
		if m.read(keepsToTheSchema) != "1" {
			m.t.Fatalf("this is no valid event: %s", event)
		}
		schema := os.Getenv("FAD_COT_SCHEMA") // MITRE's own file, for one who has it
		if schema != "" {
			rig.Run(m.t, "xmllint", "--nonet", "--noout", "--schema", schema, m.file)
		}
		return m.read("count("+xpath+")") == "1", event
	})
}

func TestTheConsolePutsTheCrewAndItsAlertsOnATAKMap(t *testing.T) {
	long.Only(t, "it waits for the map's repeats")
	t.Parallel()
	rig.NeedTools(t, "xmllint")
	const hostile = `<b>&'x'`
	address, to, dir := rig.NewGroup(), rig.At(rig.NewGroup(), 6969), rig.TempDir(t)
	start := func(name string) *rig.Radio {
		return rig.StartRadio(t, rig.Setup{Name: name, Address: address, Group: rig.WithID, Top: "location.share = true"})
	}
	chief, medic, nowhere := start("chief"), start("medic"), start(hostile)
	m := takMap{t, rig.NewProbe(t, to), filepath.Join(dir, "event.xml")}
	rig.Start(t, rig.BuildConsole(t), "--socket", chief.Socket, "--listen", rig.FreeEndpoint().String(), "--token-file", dir+"/token",
		"--tak", to.String(), "--tak-interface", "lo")

	chief.Do("location 48 11")
	m.await(`/event[@type="a-f-G-U-C" and detail/contact/@callsign="chief" and point/@lat=48]`)
	medic.Do("location 0.00001 -11.5")
	m.await(`/event[@type="a-f-G-U-C" and detail/contact/@callsign="medic" and point/@lat=0.00001 and point/@lon=-11.5]`)
	uid := m.read("string(/event/@uid)")
	medicsAlert := fmt.Sprintf(`/event[@type="b-a-o-tbl" and @uid="%s-9-1-1" and detail/link/@uid="%[1]s" and point/@lon=-11.5]`, uid)

	medic.Do("alert on")
	m.await(medicsAlert)
	m.await(medicsAlert)
	medic.Do("alert off")
	m.await(fmt.Sprintf(`/event[@type="b-a-o-can" and @uid="%s-9-1-1" and detail/emergency/@cancel="true"]`, uid))

	nowhere.Do("alert on")
	unplaced := fmt.Sprintf(`/event[@type="b-a-o-tbl" and detail/emergency="%s (POSITION UNKNOWN)" and point/@lat=48]`, hostile)
	m.await(unplaced)
	chief.Stop(syscall.SIGKILL)
	m.await(unplaced)
	m.await(unplaced)
}

func TestTheConsoleSaysWhyTheMapGetsNothing(t *testing.T) {
	t.Parallel()
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup()})
	a.Do("location 48 11")
	console := func(flags string) []string {
		always := []string{rig.BuildConsole(t), "--socket", a.Socket, "--listen", "127.0.0.1:0", "--token-file", a.Socket + ".token"}
		return append(always, strings.Fields(flags)...)
	}
	for _, flags := range []string{"--tak 127.0.0.1", "--tak :6969", "--tak 127.0.0.1:0", "--tak-interface lo", "--tak 127.0.0.1:6969 --tak-interface lo"} {
		if r := rig.Try(t, console(flags+" --version")...); r.Status != 2 || !strings.Contains(r.Stderr, "such as 239.2.3.1:6969") {
			t.Errorf("%s: %+v", flags, r)
		}
	}
	group := rig.At(rig.NewGroup(), 6969)
	rig.Start(t, console(fmt.Sprintf("--tak %s --tak-interface nosuch0", group))...).AwaitLog("THE TAK MAP GETS NOTHING: nosuch0")
}
