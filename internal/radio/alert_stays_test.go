package radio_test

import (
	"math"
	"net/netip"
	"slices"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/driver"
	"fad/internal/sim"
	"fad/queue"
)

var alertPlace = monp.Location{Latitude: 47.5, Longitude: 8.25}

// withAlertGroups adds fire, which can carry an alert, and two groups that cannot.
func withAlertGroups(r *sim.Radio) {
	withCalls(r)
	fire, plain, strict := *r.Group(), *r.Group(), *r.Group()
	fire.Name, fire.Address, fire.Calls.ID = "fire", fireAddress, "sip:fire@example.org"
	plain.Name, plain.Address, plain.Calls.ID = "plain", netip.MustParseAddr("239.255.70.3"), ""
	strict.Name, strict.Address, strict.Calls.ID = "strict", netip.MustParseAddr("239.255.70.4"), "sip:strict@example.org"
	strict.Calls.Permissions.Alert = false
	r.Config.Groups = append(r.Config.Groups, fire, plain, strict)
}

func (g *rig) alerting() *sim.Radio {
	a := g.radio("a", withAlertGroups)
	g.wait(time.Second)
	a.Do(func(core *radio.Radio, now time.Duration) { core.Locate(now, wire.Some(alertPlace)) })
	a.SetAlert(true)
	g.wait(time.Second)
	return a
}

// sentInNext waits, and returns the messages of a type that a radio sends to a group meanwhile.
func (g *rig) sentInNext(span time.Duration, r *sim.Radio, kind monp.Type, group monp.GroupID) (found []monp.Message) {
	from := g.Now()
	g.wait(span)
	for _, p := range g.packets {
		if p.From != r || p.at < from || p.Link.Kind() != driver.Signalling {
			continue
		}
		m, err := monp.Decode(p.Bytes)
		if err == nil && m.Type == kind && m.Group == group {
			found = append(found, m)
		}
	}
	return found
}

// wantAlertUntilOff checks that the alert repeats in a group with its location, and that its end is sent there.
func (g *rig) wantAlertUntilOff(r *sim.Radio, group monp.GroupID) {
	g.t.Helper()
	for range 8 {
		alerts := g.sentInNext(5100*ms, r, monp.Alert, group)
		if len(alerts) == 0 {
			g.t.Fatalf("at %v, no alert has gone to %s for 5 s", g.Now(), group)
		}
		for _, m := range alerts {
			if math.Abs(m.Location.Value.Latitude-alertPlace.Latitude) > 0.001 {
				g.t.Fatalf("the alert has lost its location: %v", m)
			}
		}
	}
	r.SetAlert(false)
	if len(g.sentInNext(5*time.Second, r, monp.AlertCancel, group)) == 0 {
		g.t.Errorf("no cancel has gone to %s", group)
	}
	if len(g.sentInNext(15*time.Second, r, monp.Alert, group)) > 0 {
		g.t.Error("the alert goes on after its end")
	}
}

func reloadWith(r *sim.Radio, edit func(*radio.Config)) {
	cfg := r.Config
	cfg.Groups = slices.Clone(cfg.Groups)
	edit(&cfg)
	r.Reload(cfg)
}

func TestAnAlertStaysInTheLastGroupThatCanCarryIt(t *testing.T) {
	afterwards := map[string]func(*rig, *sim.Radio){
		"nothing":            func(*rig, *sim.Radio) {},
		"a restart":          func(_ *rig, r *sim.Radio) { r.Restart(77) },
		"two restarts":       func(g *rig, r *sim.Radio) { r.Restart(77); g.wait(time.Second); r.Restart(78) },
		"a reload":           func(_ *rig, r *sim.Radio) { reloadWith(r, func(c *radio.Config) { c.Network.TTL++ }) },
		"a reordered config": func(_ *rig, r *sim.Radio) { reloadWith(r, func(c *radio.Config) { slices.Reverse(c.Groups) }) },
		"a blip":             func(g *rig, r *sim.Radio) { r.SetLink(false); g.wait(time.Second); r.SetLink(true) },
		"a stall":            func(g *rig, r *sim.Radio) { r.Stall(); g.wait(7 * time.Second); r.Resume() },
		"a talk":             func(g *rig, r *sim.Radio) { g.hold(r, time.Second) },
		"another select":     func(g *rig, r *sim.Radio) { g.selects(r, "strict"); g.selects(r, "plain") },
	}
	for _, unfit := range []string{"plain", "strict"} {
		for name, then := range afterwards {
			t.Run(unfit+" and then "+name, func(t *testing.T) {
				g := newRig(t)
				a := g.alerting()
				g.selects(a, "fire")
				g.wait(time.Second)
				g.selects(a, unfit)
				then(g, a)
				g.wantAlertUntilOff(a, "sip:fire@example.org")
			})
		}
	}
}

func TestAnAlertMovesOnToTheNextGroupThatCanCarryIt(t *testing.T) {
	g := newRig(t)
	a := g.alerting()
	g.selects(a, "plain")
	g.wait(time.Second)
	g.selects(a, "fire")
	g.wantAlertUntilOff(a, "sip:fire@example.org")
}

func TestAnAlertOutlivesAReloadThatTakesTheSelectedGroupAway(t *testing.T) {
	g := newRig(t)
	a := g.alerting()
	g.selects(a, "plain")
	reloadWith(a, func(c *radio.Config) { c.Groups = []group.Config{c.Groups[3], c.Groups[0]} })
	g.wantAlertUntilOff(a, groupID)
}

func TestAnAlertKeepsItsLocationThroughARestart(t *testing.T) {
	g := newRig(t)
	a := g.alerting()
	a.Restart(77)
	g.wantAlertUntilOff(a, groupID)
}

func TestAnAlertKeepsItsLatestLocationAndItsAgeThroughARestart(t *testing.T) {
	g := newRig(t)
	a, b := g.radio("a", withCalls), g.radio("b", withCalls)
	a.SetAlert(true)
	for _, place := range []monp.Location{{Latitude: 1, Longitude: 2}, alertPlace} {
		a.Do(func(core *radio.Radio, now time.Duration) { core.Locate(now, wire.Some(place)) })
		g.wait(time.Minute)
	}
	a.Restart(77)
	b.Restart(78)
	g.wait(2 * time.Second)
	alerts := b.Status().Alerts
	if len(alerts) != 1 || alerts[0].Location == nil {
		t.Fatalf("b has the alerts %+v", alerts)
	}
	const age = 62_000 - 10 // the time on the air is not counted
	if l := alerts[0].Location; l.Latitude != alertPlace.Latitude || l.Longitude != alertPlace.Longitude || *l.AgeMs != age {
		t.Errorf("got %v with an age of %d ms, want %v and %d", l, *l.AgeMs, alertPlace, age)
	}
}

// A buzzer has no pitch, so cues must differ in rhythm.
func TestOnAndOffSoundDifferent(t *testing.T) {
	switches := map[string]func(*sim.Radio, bool){
		"alert": (*sim.Radio).SetAlert,
		"emergency": func(r *sim.Radio, on bool) {
			r.Do(func(core *radio.Radio, now time.Duration) { core.SetEmergency(now, on) })
		},
	}
	radios := map[string]func(*rig) *sim.Radio{
		"with calls": func(g *rig) *sim.Radio { return g.radio("a", withCalls) },
		"in imminent peril": func(g *rig) *sim.Radio {
			r := g.radio("a", withCalls)
			r.SetCall(queue.ImminentPeril)
			return r
		},
		"in a call": func(g *rig) *sim.Radio {
			r := g.radio("a", withCalls)
			g.hold(r, time.Second)
			return r
		},
	}
	for name, set := range switches {
		for kind, boot := range radios {
			t.Run(name+" "+kind, func(t *testing.T) {
				g := newRig(t)
				g.wantOnAndOffToDiffer(boot(g), set)
			})
		}
	}
	t.Run("emergency without calls", func(t *testing.T) {
		g := newRig(t)
		g.wantOnAndOffToDiffer(g.radio("a"), switches["emergency"])
	})
	t.Run("alert in an emergency", func(t *testing.T) {
		g := newRig(t)
		a := g.radio("a", withCalls)
		a.SetCall(queue.Emergency)
		g.wantOnAndOffToDiffer(a, switches["alert"])
	})
}

// wantOnAndOffToDiffer compares the last cue of each, since a cue cuts the one before it short.
func (g *rig) wantOnAndOffToDiffer(r *sim.Radio, set func(*sim.Radio, bool)) {
	g.t.Helper()
	var rhythms [2][]time.Duration
	for i, on := range []bool{true, false} {
		g.wait(2 * time.Second)
		set(r, on)
		cues := g.cuesSince(r, g.Now())
		if len(cues) == 0 {
			g.t.Fatalf("there is no cue for on = %t", on)
		}
		cue, _ := radio.CueOf(cues[len(cues)-1])
		rhythms[i] = cue.Steps
	}
	if slices.Equal(rhythms[0], rhythms[1]) {
		g.t.Errorf("on and off both sound %v", rhythms[0])
	}
}
