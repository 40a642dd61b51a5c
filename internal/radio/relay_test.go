package radio_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtcp"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
	"fad/internal/sim"
	"fad/internal/testkit/simserver"
	"fad/queue"
)

func withIPv6(r *sim.Radio) {
	r.Group().Address = netip.MustParseAddr("ff12::70:1")
	r.Address = netip.MustParseAddr(fmt.Sprintf("fe80::%x%%wlan0", r.Address.As4()[3]))
}

func TestVoiceAndTheFloorCrossEightHops(t *testing.T) {
	for name, changes := range map[string][]func(*sim.Radio){
		"plain": nil, "with calls": {withCalls}, "IPv6": {withIPv6}, "keyed": {withCalls, newRig(t).withGroupKey()},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			row := g.row(9, changes...)
			near, far := row[0], row[8]
			g.wantHeardAcross(near, far)
			g.wantProblems(far)
			for _, peer := range near.Peers().Peers {
				if r := row[min(peer.Hops, 8)]; peer.User != wire.UserID(r.Name) || peer.Address != r.Address {
					t.Errorf("%+v", peer)
				}
			}
			near.SetButton("button", true)
			g.wait(time.Second)
			far.SetButton("button", true)
			g.wait(time.Second)
			if state := far.Status().State; state != arbiter.Queued || len(near.Peers().Peers) != 8 {
				t.Fatalf("the far radio is %v, and the near one has %d peers", state, len(near.Peers().Peers))
			}
			far.SetCall(queue.Emergency)
			g.wait(time.Second)
			g.wantMic(near, false)
			g.wantTalker(near, "r8")
		})
	}
}

func TestARadioWithoutRelayIsHeardFromAfarAndCostsNoCopies(t *testing.T) {
	g := newRig(t)
	old, a, b := g.radio("old", withPresence), g.radio("a", withRelay), g.radio("b", withRelay)
	g.lineUp(old, a, b)
	g.wantHeardAcross(old, b)
	g.wantUnheardAcross(b, old)
	if voice := slices.IndexFunc(g.copiesBy(a, g.Now()-2500*ms), func(p sentPacket) bool { return p.Bytes[laneAt]&1 != 0 }); voice >= 0 {
		t.Error("voice is passed on for a radio that cannot use it")
	}
	if c := old.Status().Counters; c.FloorMalformed+c.VoiceMalformed+c.ReportsMalformed+c.CopiesReceived > 0 {
		t.Errorf("%+v", c)
	}
}

func TestAPacketThatItsOriginRepeatsIsPassedOnEachTime(t *testing.T) {
	request, _ := wire.Encode(wire.Message{Type: wire.Request, Sender: 9, User: "x"})
	report, _ := rtcp.Marshal([]rtcp.Packet{&rtcp.ReceiverReport{SSRC: 9}, rtcp.NewCNAMESourceDescription(9, "x")})
	for port, packet := range map[driver.Port][]byte{meshFloor: request, {Link: driver.Reports, Kind: keyed.Floor}: report} {
		g := newRig(t)
		row := g.row(4)
		for _, pause := range []time.Duration{40 * ms, 40 * ms, 5 * time.Second, time.Second} {
			g.deliverFrom(row[1], row[0], port, packet)
			g.wait(pause)
		}
		if times := g.timesPassedOn(row[2], packet); times != 4 {
			t.Errorf("on link %d, the second relay passes %d of 4 on", port.Link, times)
		}
	}
}

func TestCallsCrossHops(t *testing.T) {
	cases(t, map[string]func(*rig){
		"a broadcast": func(g *rig) {
			row := g.row(4, withCalls)
			g.command(row[0], func(core *radio.Radio, now time.Duration) error { return core.SetBroadcast(now, true) })
			g.wantHeardAcross(row[0], row[3])
			if b := row[3].Status().Broadcast; b == nil || b.Originator != "r0" {
				g.t.Errorf("%+v", b)
			}
		},
		"an alert": func(g *rig) {
			row := g.row(4, withCalls, g.withGroupKey())
			for want, on := range []bool{true, false} {
				row[0].SetAlert(on)
				g.wait(200 * ms)
				if alerts := row[3].Status().Alerts; len(alerts) != 1-want {
					g.t.Errorf("with the alert on: %t, the far radio lists %+v", on, alerts)
				}
			}
		},
		"an alert, by way of a keyed relay that has no group_id": func(g *rig) {
			key := g.withGroupKey()
			near, far := g.radio("near", withCalls, withRelay, key), g.radio("far", withCalls, withRelay, key)
			between := g.radio("between", withRelay, key)
			g.lineUp(near, between, far)
			near.SetAlert(true)
			g.wait(200 * ms)
			if alerts, heardBy := far.Status().Alerts, near.Status().AcknowledgedBy; len(alerts) != 1 || len(heardBy) != 1 {
				g.t.Errorf("the far radio lists %+v, and the alert is acknowledged by %v", alerts, heardBy)
			}
			g.wantProblems(between)
		},
		"another maker's call on its own ports": func(g *rig) {
			other := g.radio("other", withCalls, onOtherPorts)
			row := g.row(3, withCalls)
			g.wantHeardAcross(other, row[3])
		},
	})
}

func TestACallCannotTakeTheRelaysPort(t *testing.T) {
	g := newRig(t)
	row := g.row(3, withCalls)
	g.callMessage(row[1], announcement(monp.Media{Address: row[1].Group().Address, VoicePort: 5007, FloorPort: 6102, Codec: monp.Opus}))
	g.wantProblems(row[1], "the port of the group's relay")
	g.wantHeardAcross(row[0], row[2])
}

func TestAPrivateCallToAFarRadioSaysWhyItFails(t *testing.T) {
	const why = `"r2" is 2 hops away, and private calls are not relayed`
	cases(t, map[string]func(*rig){
		"at once, if its address is only heard": func(g *rig) {
			row := g.row(3, withPrivateCalls)
			var err error
			row[0].Do(func(core *radio.Radio, now time.Duration) { err = core.CallPrivately(now, "r2", false) })
			if fmt.Sprint(err) != why {
				g.t.Errorf("got %v", err)
			}
			g.Partition()
			g.wait(2 * time.Second)
			g.callPrivately(row[0], row[2], false)
			if g.count(row[0], event.Kind(call.PrivateConnected)) != 1 {
				g.t.Error("it does not connect once the peer is near")
			}
		},
		"after a try, if it is listed": func(g *rig) {
			row := g.row(3, withPrivateCalls, g.knowingAll())
			g.callPrivately(row[0], row[2], false)
			g.wait(5 * time.Second)
			if !slices.ContainsFunc(g.cuesSince(row[0], 0), func(e event.Event) bool { return strings.Contains(e.Text(), why) }) {
				g.t.Error("the caller is not told")
			}
		},
	})
}

func TestNoPrivatePacketIsPassedOn(t *testing.T) {
	g := newRig(t)
	row := g.row(3, withPrivateCalls)
	g.callPrivately(row[0], row[1], false)
	g.wantHeardAcross(row[0], row[1])
	for _, p := range g.packets {
		if !p.Link.IsMulticast() && p.Link != driver.Player && g.timesPassedOn(row[1], p.Bytes) > 0 {
			t.Fatalf("a packet of link %d is passed on", p.Link)
		}
	}
	if frames := g.framesPlayed(row[2], 0); frames > 0 {
		t.Errorf("a third radio plays %d frames", frames)
	}
}

func TestARelayServesTheGroupsThatItListensTo(t *testing.T) {
	g := newRig(t)
	row := g.row(3, withAlertGroups)
	g.selects(row[0], "fire")
	g.selects(row[2], "fire")
	g.wait(3 * time.Second)
	g.wantUnheardAcross(row[0], row[2])
	// Its own place in the config differs from the others'.
	reloadWith(row[1], func(cfg *radio.Config) { cfg.Groups[1].Scan = true; slices.Reverse(cfg.Groups) })
	g.wait(3 * time.Second)
	g.wantHeardAcross(row[0], row[2])
	g.selects(row[2], "sim")
	g.wantUnheardAcross(row[0], row[2])
}

func TestARelayComesBack(t *testing.T) {
	reload := func(port uint16) func(*sim.Radio) {
		return func(r *sim.Radio) { reloadWith(r, func(cfg *radio.Config) { cfg.Groups[0].RelayPort = port }) }
	}
	for name, steps := range map[string][2]func(*sim.Radio){
		"a reload":  {reload(0), reload(5007)},
		"its link":  {func(r *sim.Radio) { r.SetLink(false) }, func(r *sim.Radio) { r.SetLink(true) }},
		"a restart": {(*sim.Radio).Crash, func(r *sim.Radio) { r.Restart(77) }},
		"a stall":   {(*sim.Radio).Stall, (*sim.Radio).Resume},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			row := g.row(3, g.withGroupKey())
			steps[0](row[1])
			g.wantUnheardAcross(row[0], row[2])
			row[0].SetButton("button", true)
			g.wait(2 * time.Second)
			back := g.Now()
			steps[1](row[1])
			g.wait(2 * time.Second)
			if frames := g.framesPlayed(row[2], back); frames < 75 {
				t.Errorf("%d of the next 100 frames are played", frames)
			}
			if stale := g.framesPlayed(row[2], 0) - g.framesPlayed(row[2], back-driver.StaleAfter-2*sim.VoiceFrame); stale > 0 {
				t.Errorf("%d old frames are played", stale)
			}
		})
	}
}

func TestARelayWhosePortIsTakenSaysSoAndStillTalks(t *testing.T) {
	g := newRig(t)
	row := g.row(3)
	row[1].FailNextOpen(driver.Copies, errTaken)
	row[1].Do(func(core *radio.Radio, now time.Duration) { core.LinkLost(now, driver.Copies, errTaken) })
	g.wantProblems(row[1], "relay: the port is in use")
	g.wantHeardAcross(row[1], row[0])
	g.wantHeardAcross(row[0], row[2])
}

func TestOnlyTheMeshIsRelayedInAGroupWithAServer(t *testing.T) {
	g := newRig(t)
	server := g.withRealServer()
	row := g.row(3, simserver.Join)
	server.Start()
	g.wait(30 * time.Second)
	began := g.Now()
	g.wantHeardAcross(row[0], row[2])
	for _, p := range g.copiesBy(row[1], began) {
		if link := driver.Link(p.Bytes[laneAt] >> 1); link != driver.Reports {
			t.Fatalf("a packet of link %d is passed on while the server works", link)
		}
	}
	server.SetReach(false)
	g.wait(20 * time.Second)
	g.wantHeardAcross(row[0], row[2])
}

func TestACallCannotTakeAnotherGroupsRelayPort(t *testing.T) {
	g := newRig(t)
	otherAddress := netip.MustParseAddr("239.255.70.9")
	a := g.radio("a", withCalls, func(r *sim.Radio) {
		other := *r.Group()
		other.Name, other.Address, other.RelayPort = "other", otherAddress, 5007
		r.Config.Groups = append(r.Config.Groups, other)
	})
	g.callMessage(a, announcement(monp.Media{Address: otherAddress, VoicePort: 5007, FloorPort: 6102, Codec: monp.Opus}))
	g.wantProblems(a, "the relay port of the group other")
}
