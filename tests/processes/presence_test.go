package processes

import (
	"strings"
	"syscall"
	"testing"

	"fad/tests/rig"
)

func TestKeyedRadiosKnowEachOtherAndATalkerIsToldOfItsLoss(t *testing.T) {
	t.Parallel()
	address, key := rig.NewGroup(), rig.KeyedWith(rig.NewKey(t))
	a, b := rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Group: key}), rig.StartRadio(t, rig.Setup{Name: "b", Address: address, Group: key})
	a.Await("to hear a report", func(s rig.Status) bool { return s.Counters.ReportsReceived > 0 })
	a.Talk()
	rig.Eventually(t, "b to say that it hears", func() (bool, string) {
		table := a.Ctl("peers").Stdout
		return strings.Contains(table, string(rig.UserOf("b"))) && strings.Contains(table, " yes "), table
	})
	b.Stop(syscall.SIGKILL)
	a.AwaitLog("NOBODY HEARS")
}

func TestAGroupWhoseFloorHasTheRTCPPortStillWorks(t *testing.T) {
	t.Parallel()
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Group: "floor_port = 5005"})
	a.Talk()
	rig.WantInOrder(t, a.Ctl("peers").Stdout, "presence is off", "5005")
}

func TestTsharkReadsReports(t *testing.T) {
	t.Parallel()
	rig.NeedTools(t, "tshark")
	dir := rig.TempDir(t)
	scenario := rig.WriteFile(t, dir+"/s.toml", `duration = "10s"
radio = [{name = "a"}, {name = "b"}]
event = [{at = "6s", do = "press", radio = "a"}]`)
	pcap := dir + "/air.pcap"
	rig.Run(t, rig.Fad, "sim", "--pcap", pcap, scenario)
	rig.WantWellFormed(t, pcap)
	rig.WantInOrder(t, rig.Dissect(t, pcap, "udp.port==5005", "rtcp.pt", "rtcp.sdes.prefix.string", "rtcp.sdes.text"), "200,202 fad a,fad sim,seq=", "ask=1")
}
