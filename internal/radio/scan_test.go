package radio_test

import (
	"net/netip"
	"testing"
	"time"

	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
	"fad/internal/sim"
	"fad/queue"
)

func inFire(r *sim.Radio) {
	r.Group().Name, r.Group().Address = "fire", netip.MustParseAddr("239.255.70.2")
}

func scanningFire(r *sim.Radio) {
	fire := *r.Group()
	fire.Name, fire.Address, fire.Scan = "fire", netip.MustParseAddr("239.255.70.2"), true
	r.Config.Groups = append(r.Config.Groups, fire)
}

// wantHeard checks the talker, and that each frame is played once.
func (g *rig) wantHeard(by *sim.Radio, group, talker string) {
	g.t.Helper()
	before := len(g.sentTo(driver.Player, by))
	g.wait(400 * ms)
	played, s := len(g.sentTo(driver.Player, by))-before, by.Status()
	if s.Hearing != group || len(s.Talkers) != 1 || string(s.Talker) != talker || played != 20 {
		g.t.Fatalf("at %v, %s has played %d frames of %v in %q, want %s in %s", g.Now(), by.Name, played, s.Talkers, s.Hearing, talker, group)
	}
}

func TestTheSelectedGroupGoesBeforeAScannedOneAndAnEmergencyBeforeAll(t *testing.T) {
	g := newRig(t)
	scanner, mate, other := g.radio("scanner", scanningFire), g.radio("mate"), g.radio("other", inFire)
	g.talk(other)
	g.wantHeard(scanner, "fire", "other")
	g.talk(mate)
	g.wantHeard(scanner, "sim", "mate")
	other.SetCall(queue.Emergency)
	g.wait(50 * ms)
	g.wantHeard(scanner, "fire", "other")
	if told := g.count(scanner, event.Scan); told != 2 {
		t.Errorf("the user was told the group %d times", told)
	}
}

func TestAPressTalksInTheEmergencysGroupOnlyWhileThatIsHeard(t *testing.T) {
	g := newRig(t)
	scanner, mate, other := g.radio("scanner", scanningFire), g.radio("mate"), g.radio("other", inFire)
	g.talk(other)
	g.talk(scanner) // ordinary talk in the scanned group neither draws the press nor is played over it
	g.wantTalker(mate, "scanner")
	if hearing := scanner.Status().Hearing; hearing != "" {
		t.Errorf("it plays %s while its user talks", hearing)
	}

	other.SetCall(queue.Emergency)
	g.wait(time.Second)
	g.wantTalker(mate, "scanner") // a press stays where it began
	if hearing := scanner.Status().Hearing; hearing != "fire" {
		t.Errorf("it plays %q", hearing)
	}
	scanner.SetButton("button", false)
	other.SetButton("button", false)
	g.wait(2 * time.Second)
	g.talk(scanner)
	g.wantTalker(other, "scanner")
	g.wantTalker(mate, "")

	scanner.SetButton("button", false)
	g.wait(6 * time.Second)
	g.talk(scanner)
	g.wantTalker(mate, "scanner")
}

func TestSelectingAScannedGroupKeepsItPlaying(t *testing.T) {
	g := newRig(t)
	scanner, other := g.radio("scanner", scanningFire), g.radio("other", inFire)
	g.talk(other)
	for _, name := range []string{"fire", "sim"} {
		g.command(scanner, func(core *radio.Radio, now time.Duration) error { return core.Select(now, name) })
		g.wantHeard(scanner, "fire", "other")
	}
	if starts := g.count(scanner, event.Talker); starts != 1 {
		t.Errorf("the talker was started %d times", starts)
	}
}

func TestACallForHelpGoesBeforeOrdinaryTalkUnderAnAlert(t *testing.T) {
	g := newRig(t)
	scanner, mate, other := g.radio("scanner", scanningFire, withCalls), g.radio("mate"), g.radio("other", inFire)
	g.callMessage(scanner, monp.Message{Type: monp.Alert, Group: groupID, Originator: "stranger"})
	g.talk(mate)
	other.SetCall(queue.Emergency)
	g.talk(other)
	g.wantHeard(scanner, "fire", "other")
}

func TestACallForHelpSilencesABroadcastOnOtherPorts(t *testing.T) {
	g := newRig(t)
	chief, listener, caller := g.radio("chief", withCalls, onOtherPorts), g.radio("listener", withCalls), g.radio("caller")
	g.command(chief, func(core *radio.Radio, now time.Duration) error { return core.SetBroadcast(now, true) })
	g.wait(time.Second)
	g.talk(chief)
	g.wait(time.Second)
	g.wantHeard(listener, "sim", "chief")
	caller.SetCall(queue.Emergency)
	g.talk(caller)
	g.wantHeard(listener, "sim", "caller")
}

func TestAnSDPCannotTakeThePortsOfAnotherGroupsBroadcast(t *testing.T) {
	g := newRig(t)
	scanner := g.radio("scanner", withCalls, scanningFire)
	media := monp.Media{Address: netip.MustParseAddr("239.255.70.9"), VoicePort: 6100, FloorPort: 6102, Codec: monp.Opus}
	broadcast := announcement(media)
	broadcast.Type, broadcast.CallType = monp.Broadcast, monp.BroadcastCall
	datagram, err := monp.Encode(broadcast)
	if err != nil {
		t.Fatal(err)
	}
	scanner.Deliver(driver.Port{Link: driver.Signalling.InGroup(1), Kind: keyed.Floor}, datagram)
	g.callMessage(scanner, announcement(media))
	g.wantProblems(scanner, "a call in the group fire")
}

func TestACallForHelpOnTheConfiguredPortsSilencesACallOnOthers(t *testing.T) {
	g := newRig(t)
	other, listener, caller := g.radio("other", withCalls, onOtherPorts), g.radio("listener", withCalls), g.radio("caller")
	g.wait(time.Second)
	g.talk(other)
	g.wait(time.Second)
	g.wantHeard(listener, "sim", "other")
	caller.SetCall(queue.Emergency)
	g.talk(caller)
	g.wantHeard(listener, "sim", "caller")
}
