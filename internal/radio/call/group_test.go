package call

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
	"fad/internal/testkit/property"
	"fad/queue"
)

var groupClocks = []monp.UnixTime{0, groupEpoch, groupEpoch + 3, groupEpoch - 100, groupEpoch - 3*groupYear, groupEpoch + 40*groupYear}

// groupOf makes radios with their links up, and clocks that are years apart.
func groupOf(n *groupNet, size int) []*groupRadio {
	for range size {
		config := groupConfigOf(fmt.Sprint("u", len(n.radios)))
		config.Permissions.EndEmergency, config.Permissions.EndImminentPeril = true, true
		r := n.add(config, groupClocks[n.random.IntN(len(groupClocks))])
		r.do(r.Join(n.now))
	}
	return n.radios
}

func (n *groupNet) setLoss(share float64) {
	n.loses = func(monp.Message, *groupRadio, *groupRadio) bool { return n.random.Float64() < share }
}

// groupStorm has users, links and clocks do anything, and then makes the channel clean.
// It returns the most urgent type that a user still wants.
func groupStorm(t *rapid.T) (*groupNet, queue.CallType) {
	n := newGroupNet(t, rapid.Uint64().Draw(t, "seed"))
	radios := groupOf(n, rapid.IntRange(2, 6).Draw(t, "radios"))
	n.setLoss(rapid.SampledFrom([]float64{0, 0.2, 0.6}).Draw(t, "loss"))
	switches := map[*groupRadio]queue.CallType{}
	n.observe = func(r *groupRadio, _ []Effect) {
		session, inCall := r.Session()
		if inCall && session.Type < switches[r] {
			t.Fatalf("%s wants %s and has %s", r.config.User, switches[r], session.Type)
		}
	}
	for range 60 {
		r := radios[n.random.IntN(len(radios))]
		switch n.random.IntN(11) {
		case 0, 1:
			r.do(r.Call(n.now))
		case 2, 3:
			switches[r] = queue.CallType(n.random.IntN(3))
			r.do(r.SetUrgency(n.now, switches[r]))
		case 4:
			switches[r] = queue.Normal
			r.do(r.SetUrgency(n.now, queue.Normal))
		case 5:
			effects, _ := r.EndUrgency(n.now)
			r.do(effects)
		case 6, 7:
			r.side = n.random.IntN(3)
		case 8:
			r.do(r.Leave(n.now))
		case 9:
			r.do(r.Join(n.now))
		case 10:
			r.clock = groupClocks[n.random.IntN(len(groupClocks))]
		}
		n.wait(time.Duration(n.random.Int64N(int64(20*time.Second))) >> n.random.IntN(10))
	}
	n.setLoss(0)
	wanted := queue.Normal
	for _, r := range radios {
		r.side, wanted = 0, max(wanted, switches[r])
		if !r.linkUp {
			r.do(r.Join(n.now))
		}
	}
	radios[0].do(radios[0].Call(n.now))
	return n, wanted
}

// oneCall returns the type of the call that every radio must be in.
func (n *groupNet) oneCall() queue.CallType {
	first, _ := n.radios[0].Session()
	for _, r := range n.radios {
		s, inCall := r.Session()
		if !inCall || s.ID != first.ID || s.Originator != first.Originator || s.Type != first.Type {
			n.t.Fatalf("at %v, %s has %+v and the first radio has %+v", n.now, r.config.User, s, first)
		}
	}
	return first.Type
}

// groupSettling is two of the longest gaps between announcements, and some corrections.
const groupSettling = 30 * time.Second

func TestGroupSettlesOnOneCallOfTheTypeThatIsWanted(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		n, wanted := groupStorm(t)
		n.wait(groupSettling)
		if got := n.oneCall(); got < wanted {
			t.Fatalf("the call is %s, and a user wants %s", got, wanted)
		}
		// An emergency whose END no radio remembers must run out.
		n.wait(DefaultGroupConfig().EmergencyDuration + groupSettling)
		if got := n.oneCall(); got != wanted {
			t.Fatalf("the call is %s, and the users want %s", got, wanted)
		}

		clear(n.sent)
		n.observe = func(r *groupRadio, _ []Effect) {
			if session, _ := r.Session(); session.Type != wanted {
				t.Fatalf("at %v, %s has left %s for %s", n.now, r.config.User, wanted, session.Type)
			}
		}
		n.wait(10 * time.Minute)
		if count := n.sent[monp.Announcement]; count > 150 {
			t.Fatalf("a settled group sent %d announcements in ten minutes", count)
		}
	})
}

func TestGroupEmergencyStandsThroughLossWhileItsSwitchIsOn(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		n := newGroupNet(t, rapid.Uint64().Draw(t, "seed"))
		radios := groupOf(n, 5)
		radios[0].do(radios[0].Call(n.now))
		n.wait(time.Second)
		n.setLoss(0.7)
		raised := map[*groupRadio]bool{}
		n.observe = func(r *groupRadio, _ []Effect) {
			session, _ := r.Session()
			if raised[r] && session.Type != queue.Emergency {
				t.Fatalf("at %v, %s has lost the emergency", n.now, r.config.User)
			}
			raised[r] = session.Type == queue.Emergency
		}
		radios[1].do(radios[1].SetUrgency(n.now, queue.Emergency))
		n.wait(4 * time.Minute)
	})
}

func TestGroupLateEntryTakesUnder200ms(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		n := newGroupNet(t, rapid.Uint64().Draw(t, "seed"))
		first := groupOf(n, 1)[0]
		first.do(first.Call(n.now))
		n.wait(time.Duration(rapid.IntRange(150, 20000).Draw(t, "ms")) * time.Millisecond)
		groupOf(n, 1)
		n.wait(199 * time.Millisecond)
		n.oneCall()
	})
}

func TestGroupAlertIsAcknowledgedByAllDespiteLoss(t *testing.T) {
	n := newGroupNet(t, 1)
	radios := groupOf(n, 30)
	n.setLoss(0.3)
	effects, _ := radios[0].SetAlert(n.now, true)
	radios[0].do(effects)
	n.wait(2 * time.Minute)
	if got := len(radios[0].Acknowledged()); got != 29 {
		t.Errorf("%d radios have acknowledged, want 29", got)
	}
}

func TestGroupOf250SendsLittle(t *testing.T) {
	n := newGroupNet(t, 1)
	radios := groupOf(n, 250)
	n.wait(time.Second)
	radios[0].do(radios[0].Call(n.now))
	n.wait(2 * time.Second)
	measure := func(what string, kind monp.Type, limit int, length time.Duration, act func()) {
		clear(n.sent)
		act()
		n.wait(length)
		t.Logf("%s: %d of %s", what, n.sent[kind], kind)
		if n.sent[kind] == 0 || n.sent[kind] > limit {
			t.Errorf("%s: %d of %s, want 1 to %d", what, n.sent[kind], kind, limit)
		}
	}
	measure("an idle minute", monp.Announcement, 15, time.Minute, func() {})
	measure("late entry", monp.Announcement, 25, time.Second, func() { groupOf(n, 1) })
	measure("an alert's first minute", monp.AlertAck, 250*(eagerAcks+2), time.Minute, func() {
		effects, _ := radios[0].SetAlert(n.now, true)
		radios[0].do(effects)
	})
	if got := len(radios[0].Acknowledged()); got != 250 {
		t.Errorf("%d radios have acknowledged, want 250", got)
	}
}

func TestGroupFloodGetsFewAnswersAndFillsNoList(t *testing.T) {
	sdp := groupMedia("opus").SDP(netip.MustParseAddr("192.0.2.9"))
	floods := map[string]func(m *monp.Message, i int, name wire.UserID){
		"probes":      func(m *monp.Message, _ int, _ wire.UserID) { m.Type = monp.Probe },
		"stale":       func(m *monp.Message, _ int, _ wire.UserID) { m.ChangeTime = 0 },
		"lowerings":   func(m *monp.Message, i int, _ wire.UserID) { m.ChangeTime = lastLabel - monp.UnixTime(i%2) },
		"worse calls": func(m *monp.Message, _ int, name wire.UserID) { m.Originator = name },
		"bad calls":   func(m *monp.Message, _ int, name wire.UserID) { m.Originator, m.SDP = name, "?" },
		"ends":        func(m *monp.Message, _ int, name wire.UserID) { m.Type, m.Changer = monp.EmergencyEnd, name },
		"alerts":      func(m *monp.Message, _ int, name wire.UserID) { m.Type, m.Originator = monp.Alert, name },
		"alert on/off": func(m *monp.Message, i int, _ wire.UserID) {
			m.Type = [...]monp.Type{monp.Alert, monp.AlertCancel}[i%2]
		},
		"acks": func(m *monp.Message, _ int, name wire.UserID) {
			m.Type, m.Originator, m.Sender = monp.AlertAck, "u0", name
		},
	}
	for name, alter := range floods {
		t.Run(name, func(t *testing.T) {
			n := newGroupNet(t, 1)
			r := groupOf(n, 1)[0]
			plain := monp.Message{
				Type: monp.Announcement, Group: "ops", CallType: monp.BasicCall, Originator: "x", Changer: "x", SDP: sdp,
				Refresh: 10 * time.Second,
			}
			r.do(r.Receive(0, &plain))
			r.do(r.SetUrgency(0, queue.Emergency))
			effects, _ := r.SetAlert(0, true)
			r.do(effects)
			for i := range 2000 {
				m := plain
				m.ChangeTime = lastLabel/2 + monp.UnixTime(2*i)
				alter(&m, i, wire.UserID(fmt.Sprint("x", i)))
				r.do(r.Receive(n.now, &m))
				n.wait(time.Millisecond)
			}
			total := 0
			for _, count := range n.sent {
				total += count
			}
			if total > 70 {
				t.Errorf("2000 messages in 2 s got these answers: %v", n.sent)
			}
			if len(r.Alerts(n.now)) > maxAlertUsers || len(r.Acknowledged()) > maxAlertUsers ||
				len(r.unusable) > maxUnusableCalls || len(r.urgency.past) > maxPastChanges {
				t.Error("a list has outgrown its limit")
			}
			if got := n.oneCall(); got != queue.Emergency {
				t.Errorf("the call is %s", got)
			}
		})
	}
}

func TestGroupEmergencyIsHeardAfterTheLastPossibleTime(t *testing.T) {
	n := newGroupNet(t, 1)
	radios := groupOf(n, 3)
	for _, r := range radios {
		r.clock = 0
		r.do(r.Receive(0, &monp.Message{
			Type: monp.Announcement, Group: "ops", CallType: monp.BasicCall, Originator: "x", Changer: "x",
			SDP: groupMedia("opus").SDP(netip.MustParseAddr("192.0.2.9")), StartTime: lastLabel, ChangeTime: lastLabel,
		}))
	}
	for _, level := range []queue.CallType{queue.Emergency, queue.Normal, queue.Emergency, queue.Normal, queue.Emergency} {
		radios[0].do(radios[0].SetUrgency(n.now, level))
		n.wait(10 * time.Second)
		if got := n.oneCall(); got != level {
			t.Fatalf("at %v the call is %s, want %s", n.now, got, level)
		}
	}
}

func TestGroupAlertLeavesWithoutALocationThatIsWrong(t *testing.T) {
	n := newGroupNet(t, 1)
	radios := groupOf(n, 2)
	radios[0].SetLocation(wire.Some(monp.Fix{Latitude: 91}))
	effects, _ := radios[0].SetAlert(0, true)
	radios[0].do(effects)
	n.wait(time.Second)
	if alerts := radios[1].Alerts(n.now); len(alerts) != 1 || alerts[0].Location != nil {
		t.Errorf("got %+v, want one alert with no location", alerts)
	}
}

func TestGroupQueriesAllocateNothing(t *testing.T) {
	n := newGroupNet(t, 1)
	r := groupOf(n, 1)[0]
	r.do(r.Call(0))
	n.wait(time.Second)
	allocations := testing.AllocsPerRun(10, func() {
		r.Session()
		r.BroadcastSession()
		r.IsProbing()
		r.HasAlerts()
		r.Deadline()
		r.Call(n.now)
		r.SetUrgency(n.now, queue.Normal)
		r.Expire(n.now)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestGroupPermittedFallsToTheNextType(t *testing.T) {
	for _, c := range []struct {
		may          GroupPermissions
		wanted, want queue.CallType
	}{
		{GroupPermissions{Emergency: true, ImminentPeril: true}, queue.Emergency, queue.Emergency},
		{GroupPermissions{Emergency: true, ImminentPeril: true}, queue.Normal, queue.Normal},
		{GroupPermissions{ImminentPeril: true}, queue.Emergency, queue.ImminentPeril},
		{GroupPermissions{Emergency: true}, queue.ImminentPeril, queue.Normal},
		{GroupPermissions{}, queue.Emergency, queue.Normal},
	} {
		if got := (GroupConfig{Permissions: c.may}).Permitted(c.wanted); got != c.want {
			t.Errorf("%+v, wanting %s: got %s, want %s", c.may, c.wanted, got, c.want)
		}
	}
}
