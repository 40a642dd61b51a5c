package sim

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/press"
	"fad/internal/testkit/property"
	"fad/queue"
)

const (
	groupID = "sip:crew@example.org"

	// Calls find each other by an announcement, and the longest gap between two is 4/3 of refresh_interval.
	oneCallWithin = 14 * time.Second

	troubleEnds = 12 * time.Second
)

// addCalls gives most radios call control, and clocks that are seconds or years apart.
func addCalls(t *rapid.T, sc *Scenario) {
	sc.Calls.ID = groupID
	clocks := []string{"0s", "1970-01-01", "-3s", "+90s", "-5y", "+20y", "+200y"}
	for i := range sc.Radios {
		sc.Radios[i].Clock = must(wallClock.Parse(rapid.SampledFrom(clocks).Draw(t, "clock")))
		sc.Radios[i].CallControl = wire.Some(i == 0 || rapid.IntRange(0, 3).Draw(t, "call control") < 3)
	}
}

func hasCalls(r *Radio) bool { return r.Group().Calls.ID != "" }

// moveSomeCalls has some radios set their calls up on other ports, as another maker's would.
func moveSomeCalls(t *rapid.T, p *Play) {
	ports := [][2]uint16{{mediaPort, floorPort}, {mediaPort, floorPort}, {6100, 6102}}
	if !slices.ContainsFunc(p.Radios, func(r *Radio) bool { return !hasCalls(r) }) {
		ports = append(ports, [2]uint16{mediaPort, 6202}) // the mixed group has a test of its own
	}
	for _, r := range p.Radios {
		if hasCalls(r) {
			own := rapid.SampledFrom(ports).Draw(t, "ports")
			r.Group().MediaPort, r.Group().FloorPort = own[0], own[1]
		}
	}
}

// afterCallStorm plays a group with calls through every kind of trouble, and then mends the channel, links and processes.
func afterCallStorm(t *rapid.T) *Play {
	sc := NewScenario()
	sc.Duration, sc.Seed = troubleEnds, rapid.Int64().Draw(t, "seed")
	sc.Floor.QueueUsage = rapid.IntRange(0, 3).Draw(t, "queueing") > 0
	sc.Floor.Timers.T206 = time.Hour // a held button is to stay on the air
	sc.Channel.Loss = rapid.SampledFrom([]float64{0, 0.1, 0.5}).Draw(t, "loss")
	sc.Channel.Reorder = rapid.SampledFrom([]float64{0, 0.3}).Draw(t, "reorder")
	var names []string
	for n := range rapid.IntRange(2, 5).Draw(t, "radios") {
		names = append(names, fmt.Sprint("r", n))
		sc.Radios = append(sc.Radios, Member{Name: names[n], Priority: rapid.Uint8Range(1, 2).Draw(t, "priority")})
	}
	addCalls(t, sc)
	actions := []Action{
		Press, Press, Press, Press, Release, Release, Partition, Partition, Heal, Deafen, Crash, Boot,
		LinkDown, LinkUp, Stall, Resume, Emergency, ImminentPeril, Normal, Normal, Alert, AlertOff,
	}
	sc.Events = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Event {
		e := Event{
			At: 50 * ms * time.Duration(rapid.IntRange(0, 239).Draw(t, "at")),
			Do: rapid.SampledFrom(actions).Draw(t, "do"), Radio: rapid.SampledFrom(names).Draw(t, "radio"),
		}
		if e.Do == Partition {
			cut := rapid.IntRange(1, len(names)-1).Draw(t, "cut")
			e.Sides = [][]string{names[:cut], names[cut:]}
		}
		return e
	}), 5, 50).Draw(t, "events")
	p := logged(t, sc)
	moveSomeCalls(t, p)
	weather(p)
	for _, r := range p.Radios {
		r.Resume()
		r.SetLink(true)
		if r.core == nil {
			p.boot(r)
		}
	}
	return p
}

// wantOneCall returns the radios that share a floor: those in the call, and those without call control if it is on
// their ports.
func wantOneCall(t *rapid.T, p *Play) (onOneFloor []*Radio) {
	first := p.Radios[0].Status().GroupCall
	for _, r := range p.Radios {
		own := r.Status().GroupCall
		if hasCalls(r) && (own == nil || first == nil || *own != *first) {
			t.Fatalf("at %v, r0 is in %+v, and %s in %+v", p.Now(), first, r.Name, own)
		}
		if hasCalls(r) || first.FloorPort == floorPort {
			onOneFloor = append(onOneFloor, r)
		}
	}
	return onOneFloor
}

// wantOneTalker returns the one who talks, whom all the others must hear.
func wantOneTalker(t *rapid.T, p *Play, radios []*Radio) *Radio {
	open := slices.DeleteFunc(slices.Clone(radios), func(r *Radio) bool { return !r.Mic })
	if len(open) != 1 {
		t.Fatalf("at %v, %d talk", p.Now(), len(open))
	}
	ssrc := open[0].Status().SSRC
	isTalker := func(heard queue.Request) bool { return heard.SSRC == ssrc }
	for _, r := range radios {
		if !slices.ContainsFunc(r.Floor().Talkers, isTalker) {
			t.Fatalf("at %v, %s does not hear %s: %+v", p.Now(), r.Name, open[0].Name, r.Status())
		}
	}
	return open[0]
}

func TestOnACleanChannelAGroupHasOneCallAndOneTalker(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		p := afterCallStorm(t)
		p.Radios[0].SetButton("another button", true)
		p.RunUntil(p.Now() + oneCallWithin + deadGranteeWaited)
		isInCall := func(r *Radio) bool { return r.Status().GroupCall != nil }
		if p.Radios[0].Status().Want == press.Refused && !slices.ContainsFunc(p.Radios, isInCall) {
			return // a talker without call control has denied the press, which then sets no call up
		}
		radios := wantOneCall(t, p)
		callsForHelpOutside := func(e Event) bool {
			return (e.Do == Emergency || e.Do == ImminentPeril) && !slices.Contains(radios, p.byName[e.Radio])
		}
		if slices.ContainsFunc(p.Scenario.Events, callsForHelpOutside) {
			return // a press that answers it talks on the configured ports, beside the call's talker
		}
		if slices.ContainsFunc(radios, func(r *Radio) bool { return r.Mic || r.Status().Want == press.Asking }) {
			wantOneTalker(t, p, radios)
		}
	})
}

func TestOnACleanChannelAHeldEmergencyIsOnTheAir(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		p := afterCallStorm(t)
		caller := p.Radios[0]
		for _, r := range p.Radios[1:] {
			r.SetAlert(false)
			p.do(Event{Do: Normal, Radio: r.Name})
		}
		p.RunUntil(p.Now() + 50*ms) // the other emergencies have left the air
		p.do(Event{Do: Emergency, Radio: caller.Name})
		caller.SetButton("another button", true)
		if !eachMs(p, emergencyWithin, func() bool { return caller.Mic }) {
			t.Fatalf("at %v, the caller does not talk: %+v", p.Now(), caller.Status())
		}
		p.RunUntil(p.Now() + oneCallWithin)
		talker := wantOneTalker(t, p, wantOneCall(t, p))
		if c := caller.Status().GroupCall; talker != caller || c.Type != "emergency" {
			t.Fatalf("at %v, %s talks in %+v", p.Now(), talker.Name, c)
		}
	})
}

// A call may share the voice port alone with radios that have no call control. Their talker is then heard, but hears no Request.
func TestAnEmergencyGetsPastATalkerOnAnotherFloorPort(t *testing.T) {
	const patience = time.Second // 25 × T201
	p := parse(t, `duration = "2s"
radio = [{name = "caller"}, {name = "plain", call_control = false}]
event = [{at = "1s", do = "press", radio = "plain"}, {at = "2s", do = "emergency", radio = "caller"}, {at = "2s", do = "press", radio = "caller"}]
group.group_id = "crew"`).Start()
	caller := p.Radios[0]
	caller.Group().FloorPort = 6202
	p.Finish()
	if !eachMs(p, patience+emergencyWithin, func() bool { return caller.Mic }) {
		t.Errorf("%+v", caller.Status())
	}
}

// A press that answers a radio without call control talks on the configured ports, even if the call is elsewhere.
func TestAnAnswerOutsideTheCallFollowsAnEmergencyIntoIt(t *testing.T) {
	for _, caller := range []string{"other", "answerer"} {
		p := parse(t, `duration = "6s"
radio = [{name = "other"}, {name = "answerer"}, {name = "plain", call_control = false}]
group.group_id = "crew"`)
		p.Events = []Event{
			{At: time.Second, Do: Press, Radio: "other"}, {At: 2 * time.Second, Do: Release, Radio: "other"},
			{Do: Emergency, Radio: "plain"},
			{At: 2 * time.Second, Do: Press, Radio: "plain"}, {At: 3 * time.Second, Do: Release, Radio: "plain"},
			{At: 4 * time.Second, Do: Press, Radio: "answerer"},
			{At: 5 * time.Second, Do: Emergency, Radio: caller}, {At: 5 * time.Second, Do: Press, Radio: caller},
		}
		play := p.Start()
		other := play.byName["other"]
		other.Group().MediaPort, other.Group().FloorPort = 6100, 6102
		play.Finish()
		if open, heard := talkers(play), other.Status().Talker; len(open) != 1 || heard != wire.UserID(caller) {
			t.Errorf("with %s calling for help, %d talk, and the call's talker is %q", caller, len(open), heard)
		}
	}
}

func TestAScenariosCallKeysReachItsRadios(t *testing.T) {
	p := parse(t, `duration = "2s"
radio = [{name = "a", clock = "-5y"}, {name = "b", clock = "1970-01-02"}, {name = "c", call_control = false}]
event = [{at = "1s", do = "alert", radio = "a"}, {at = "1s", do = "press", radio = "a"}]
group.group_id = "crew"
timers.tfg1 = "300ms"`).Start()
	var report, capture bytes.Buffer
	flush := p.Capture(&capture)
	must(0, p.WriteReport(&report))
	must(0, flush())
	a, b, c := p.Radios[0], p.Radios[1], p.Radios[2]
	if a.Epoch.Year() != 2025 || b.Epoch.Unix() != 86400 || len(b.Status().Alerts) != 1 || c.Status().GroupCall != nil {
		t.Errorf("clocks %v and %v\n%+v\n%+v", a.Epoch, b.Epoch, b.Status(), c.Status())
	}
	isShown := strings.Contains(report.String(), "a sends "+monp.Announcement.String()) && bytes.Contains(capture.Bytes(), []byte("m=audio 5004"))
	if !isShown || !strings.Contains(report.String(), "waited 0.300 s") {
		t.Error(&report)
	}
}
