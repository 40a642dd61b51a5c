package console

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"

	"fad/internal/console/crew"
	"fad/internal/console/web"
	"fad/internal/testkit/long"
	"fad/tests/rig"
)

func TestAnAlertOutlivesItsRadio(t *testing.T) {
	t.Parallel()
	radios := startCrew(t, "lead", "anna")
	c, anna := startConsole(t, radios[0].Socket), radios[1]
	c.awaitRadio()
	anna.Do("location 46.5 7.8", "alert on")
	c.awaitAlerts("anna alert in ops")
	const dismissal = `{"user_id": "sip:anna@example.org"}`
	c.want(http.StatusConflict, c.request("api/dismiss", dismissal))

	anna.Stop(syscall.SIGKILL)
	place := c.awaitAlerts("anna alert in ops, silent").Alerts[0].Location
	if place == nil || place.Latitude != 46.5 || *place.AgeMs < 2500 {
		t.Fatalf("the silent alert is at %+v, want the last position, as old as the silence", place)
	}
	anna.StartAgain()
	c.awaitAlerts("anna alert in ops")
	anna.Do("alert off")
	view := c.awaitAlerts()
	if ended := describe(view.EndedAlerts); !slices.Contains(ended, "anna alert in ops") {
		t.Errorf("the ended alerts are %q", ended)
	}
}

func TestCallsForHelpInAScannedGroup(t *testing.T) {
	t.Parallel()
	fire := rig.NewGroup()
	start := func(name string) *rig.Radio {
		return rig.StartRadio(t, rig.Setup{Name: name, Address: rig.NewGroup(), Top: quickAlerts, Group: rig.WithID + secondGroup(fire, "scan = true")})
	}
	lead, anna := start("lead"), start("anna")
	anna.Do("select fire")
	c := startConsole(t, lead.Socket)
	c.awaitRadio()
	anna.Do("alert on")
	c.awaitAlerts("anna alert in fire")
	anna.Do("alert off")
	c.awaitAlerts()

	anna.Do("emergency on")
	anna.Talk()
	c.awaitAlerts("anna emergency in fire")
	anna.Do("release")
	c.await("the end of the talk", func(v web.View) bool { return len(v.Transmissions) > 0 && v.Transmissions[0].IsOver })
	c.awaitAlerts("anna emergency in fire")
	lead.Do("select fire")
	c.await("the other group", func(v web.View) bool { return v.Radio.Group == "fire" })
	lead.Do("select ops")
	c.awaitAlerts("anna emergency in fire, silent")
	anna.Do("emergency off")
	c.awaitAlerts()
}

func TestThoseWhoAnswerAnEmergencyAreNotInTrouble(t *testing.T) {
	t.Parallel()
	radios := startCrew(t, "lead", "anna", "ben")
	c, anna, ben := startConsole(t, radios[0].Socket), radios[1], radios[2]
	c.awaitRadio()
	anna.Do("emergency on")
	anna.Talk()
	ben.AwaitCall("emergency")
	anna.Do("release")
	ben.Talk()
	c.await("ben to talk", func(v web.View) bool { return slices.Contains(v.Radio.Talkers, string(rig.UserOf("ben"))) })
	c.awaitAlerts("anna emergency in ops")
	anna.Do("emergency off")
	c.awaitAlerts()
}

func TestACallThatTheRadioLeavesCanBeDismissed(t *testing.T) {
	t.Parallel()
	address := rig.NewGroup()
	lead := rig.StartRadio(t, rig.Setup{Name: "lead", Address: address, Top: quickAlerts, Group: rig.WithID + secondGroup(rig.NewGroup(), "")})
	anna := rig.StartRadio(t, rig.Setup{Name: "anna", Address: address, Top: quickAlerts, Group: rig.WithID})
	c := startConsole(t, lead.Socket)
	anna.Do("emergency on")
	anna.Talk()
	c.awaitAlerts("anna emergency in ops")
	lead.Do("select fire")
	c.awaitAlerts("anna emergency in ops, silent")
	c.want(http.StatusOK, c.request("api/dismiss", `{"user_id": "sip:anna@example.org"}`))
	c.awaitAlerts()
}

func TestEmergencyTalkWithoutCallControl(t *testing.T) {
	t.Parallel()
	a, b := rig.Pair(t)
	wantEmergencyTalk(t, a, b)
}

func TestEmergencyTalkThroughAServer(t *testing.T) {
	t.Parallel()
	atA, atB := rig.NewLoopback(), rig.NewLoopback()
	server := rig.StartServer(t, nil, rig.NewLoopback(), rig.Listing("a", atA)+rig.Listing("b", atB))
	a := rig.StartRadio(t, rig.Setup{Name: "a", Group: server.Membership(atA)})
	b := rig.StartRadio(t, rig.Setup{Name: "b", Group: server.Membership(atB)})
	wantEmergencyTalk(t, a, b)

	startConsole(t, server.Socket).await("a word on the wrong socket", func(v web.View) bool {
		return !v.Connected && strings.Contains(v.Trouble, "socket of a server")
	})
}

// wantEmergencyTalk has b talk in an emergency, and then normally.
func wantEmergencyTalk(t *testing.T, a, b *rig.Radio) {
	t.Helper()
	c := startConsole(t, a.Socket)
	c.awaitRadio()
	b.Do("emergency on")
	b.Talk()
	c.awaitAlerts("b emergency in ops")
	b.Do("release", "emergency off")
	talk := c.awaitAlerts("b emergency in ops, silent").Transmissions[0]
	if talk.User != string(rig.UserOf("b")) || talk.Call != crew.Emergency {
		t.Errorf("the last transmission is %+v", talk)
	}
	b.Talk()
	c.awaitAlerts()
}

func TestOwnAndPrivateCallsForHelp(t *testing.T) {
	t.Parallel()
	address, atLead := rig.NewGroup(), rig.NewLoopback()
	start := func(name, private string) *rig.Radio {
		return rig.StartRadio(t, rig.Setup{Name: name, Address: address, Top: quickAlerts + "[private_calls]\n" + private, Group: rig.WithID})
	}
	lead := start("lead", fmt.Sprintf("address = %q", atLead))
	anna := start("anna", fmt.Sprintf("address = %q\npeer = [{user_id = %q, address = %q}]", rig.NewLoopback(), rig.UserOf("lead"), atLead))
	c := startConsole(t, lead.Socket)
	lead.Do("location 1 2", "alert on")
	own := c.awaitAlerts("lead alert in ops").Alerts[0]
	if !own.IsOwn || own.Location == nil {
		t.Errorf("this radio's alert is %+v", own)
	}
	anna.Await("to have the alert", func(s rig.Status) bool { return len(s.Alerts) == 1 })
	lead.Do("alert off")
	c.awaitAlerts()

	anna.Do("emergency on", "call sip:lead@example.org")
	c.awaitAlerts("anna emergency in ")
}

func TestReleasedRadios(t *testing.T) {
	long.Only(t, "it builds the releases")
	t.Parallel()
	rig.EachRelease(t, func(t *testing.T, old rig.Release) {
		address := rig.NewGroup()
		a := rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Binary: old.Fad})
		b := rig.StartRadio(t, rig.Setup{Name: "b", Address: address})
		wantEmergencyTalk(t, a, b)
	})
}
