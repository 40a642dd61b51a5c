package radio_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/internal/sim"
	"fad/internal/testkit/simserver"
	"fad/queue"
)

func TestALatchDoesNotOpenTheMicrophoneAfterASuspend(t *testing.T) {
	g := newRig(t)
	a := g.radio("a")
	g.click(a)
	a.Stall()
	g.wait(10 * time.Minute)
	a.Resume()
	g.wait(time.Second)
	g.wantMic(a, false)
}

func idleForGranted(_ *sim.Radio, m *wire.Message) {
	if m.Type == wire.Granted {
		*m = wire.Message{Type: wire.Idle, Sender: m.Sender}
	}
}

func TestAPrivateCallOutlivesASelect(t *testing.T) {
	for _, hasKey := range []bool{false, true} {
		for _, peerTalks := range []bool{false, true} {
			t.Run(fmt.Sprint(hasKey, peerTalks), func(t *testing.T) {
				g, known := newRig(t), newKey(t)
				key := func(r *sim.Radio) {
					if hasKey {
						r.Config.Private.Keys = []keyed.Key{known}
					}
				}
				peers := g.knowingAll()
				a, b := g.radio("a", withPrivateCalls, withAlertGroups, peers, key), g.radio("b", withPrivateCalls, peers, key)
				g.wait(time.Second)
				g.callPrivately(a, b, false)
				if peerTalks {
					g.talk(b)
				}
				g.selects(a, "fire")
				g.wait(200 * ms)
				b.SetButton("button", false)
				g.wait(200 * ms)
				for _, turn := range [][2]*sim.Radio{{b, a}, {a, b}} {
					began := g.Now()
					g.hold(turn[0], time.Second)
					g.wait(200 * ms)
					if played := g.framesPlayed(turn[1], began); played < 45 {
						t.Errorf("%s plays %d of 50", turn[1].Name, played)
					}
				}
			})
		}
	}
}

func TestAnAlertStaysWhenTheSelectedGroupsLinkCannotOpen(t *testing.T) {
	g := newRig(t)
	a := g.alerting()
	refuse := func() { a.FailNextOpen(driver.Signalling.InGroup(1), errors.New("no such device")) }
	refuse()
	for at := g.Now(); at < g.Now()+time.Minute; at += 30 * ms {
		g.At(at, refuse)
	}
	g.selects(a, "fire")
	inFire := g.sentInNext(11*time.Second, a, monp.Alert, "sip:fire@example.org")
	if inOps := g.sentInNext(11*time.Second, a, monp.Alert, groupID); len(inFire)+len(inOps) == 0 {
		t.Errorf("no alert leaves for 22 s: %q", a.Status().Problems)
	}
}

func TestAnAnswerIsNotCutOffWhenTheCarrierLeaves(t *testing.T) {
	g := newRig(t)
	a, b := g.alerting(), g.radio("b", withCalls)
	g.selects(a, "plain")
	b.SetCall(queue.Emergency)
	g.wait(time.Second)
	g.hold(b, time.Second)
	a.SetAlert(false)
	g.wait(100 * ms)
	g.talk(a)
	g.wait(4 * time.Second)
	g.wantMic(a, true)
}

func TestPrivateWordsDoNotGoToATalkerWhoHasNoVoice(t *testing.T) {
	g := newRig(t)
	a, b := g.privatePair(scanningFire)
	g.callPrivately(b, a, false)
	other := g.radio("other", inFire)
	other.SetCall(queue.Emergency)
	g.talk(other)
	other.Crash()
	g.wait(600 * ms)
	g.hold(b, 2*time.Second)
	g.wait(200 * ms)
	g.hold(b, 2500*ms)
	g.wait(300 * ms)
	began := g.Now()
	g.hold(a, time.Second)
	g.wait(time.Second)
	g.wantOnly(a, began, g.Now(), toPrivate)
}

func TestAFreshPressHasItsOwnTalkTime(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withShortTalkTime, withLeadIn, slowToAsk)
	g.wait(time.Second)
	a.SetButton("button", true)
	g.wait(5 * time.Second)
	a.SetLink(false)
	g.wait(100 * ms)
	a.SetLink(true)
	g.wait(time.Second)
	g.wantMic(a, true)
	a.SetButton("button", false)
	g.wait(50 * ms)
	a.SetButton("button", true)
	g.wait(3 * time.Second)
	g.wantMic(a, true)
}

func TestAFreshPressSendsNoMoreOfTheLastThanItsTalkTime(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withShortTalkTime, withLeadIn, slowToAsk)
	g.wait(time.Second)
	began := g.Now()
	a.SetButton("button", true)
	g.wait(shortTalkTime + 280*ms)
	a.SetLink(false) // the press asks anew, and keeps more speech than it has time left
	a.SetLink(true)
	g.wait(260 * ms)
	a.SetButton("button", false)
	released := g.Now()
	g.wait(20 * ms)
	a.SetButton("button", true)
	g.wait(3 * time.Second)
	g.wantMic(a, true)
	if sent := time.Duration(g.spokenBetween(a, began, released)[toOps]) * sim.VoiceFrame; sent > shortTalkTime+100*ms {
		t.Errorf("the first press has sent %v of voice", sent)
	}
}

func TestOddReloadsNeitherPanicNorSpin(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			g, rnd := newRig(t), rand.New(rand.NewPCG(seed, 1))
			s, known := g.withRealServer(), g.knowingAll()
			var radios []*sim.Radio
			base := map[*sim.Radio]radio.Config{}
			for _, name := range []string{"a", "b"} {
				r := g.radio(name, withPrivateCalls, withAlertGroups, known, func(r *sim.Radio) {
					if rnd.IntN(2) == 0 {
						simserver.Join(r)
					}
					r.Config.Voice.LeadIn = rnd.IntN(2) == 0
					for i := range r.Config.Groups {
						c := &r.Config.Groups[i]
						c.Scan, c.Presence, c.Floor.PressAgain = rnd.IntN(2) == 0, rnd.IntN(2) == 0, rnd.IntN(3) == 0
					}
				})
				radios, base[r] = append(radios, r), r.Config
			}
			s.Start()
			for range 80 {
				n, on := rnd.IntN(2), rnd.IntN(2) == 0
				r := radios[n]
				do := func(f func(*radio.Radio, time.Duration)) { r.Do(f) }
				switch rnd.IntN(20) {
				case 0, 1, 2:
					r.SetButton([]string{"button", "other"}[rnd.IntN(2)], on)
				case 3:
					do(func(c *radio.Radio, now time.Duration) { c.Click(now, headset) })
				case 4:
					do(func(c *radio.Radio, now time.Duration) { c.SelectNext(now, rnd.IntN(5)-2) })
				case 5:
					do(func(c *radio.Radio, now time.Duration) { _ = c.SetAlert(now, on) })
				case 6:
					r.SetCall(queue.CallType(rnd.IntN(3)))
				case 7:
					do(func(c *radio.Radio, now time.Duration) { _ = c.CallPrivately(now, wire.UserID(radios[1-n].Name), on) })
				case 8:
					do(func(c *radio.Radio, now time.Duration) { _ = c.Answer(now) })
				case 9:
					do(func(c *radio.Radio, now time.Duration) { _ = c.HangUp(now) })
				case 10:
					do(func(c *radio.Radio, now time.Duration) { _ = c.SetPrivateEmergency(now, on) })
				case 11:
					do(func(c *radio.Radio, now time.Duration) { _ = c.SetBroadcast(now, on) })
				case 12:
					r.SetLink(rnd.IntN(3) > 0)
				case 13:
					s.SetReach(on)
				case 14:
					do(func(c *radio.Radio, now time.Duration) {
						c.Withdraw(now)
						_, _ = c.AskPosition(now)
						_ = c.Cancel(now, nil)
						_ = c.EndUrgency(now)
					})
				case 15:
					r.Stall()
					g.wait(400 * ms)
					r.Resume()
				default:
					cfg := base[r]
					cfg.Groups = slices.Clone(cfg.Groups)
					for range rnd.IntN(4) {
						i := rnd.IntN(len(cfg.Groups))
						c := &cfg.Groups[i]
						switch rnd.IntN(9) {
						case 0:
							c.Name += "x"
						case 1:
							cfg.Groups = slices.Delete(cfg.Groups, i, i+1)
						case 2:
							slices.Reverse(cfg.Groups)
						case 3:
							cfg.Private.Enabled = false
						case 4:
							c.Calls.ID = ""
						case 5:
							c.Server = group.Server{}
						case 6:
							cfg.Network.TTL++
						case 7:
							c.Scan = !c.Scan
						case 8:
							cfg.Voice.LeadIn = !cfg.Voice.LeadIn
						}
					}
					r.Reload(cfg)
				}
				g.wait(time.Duration([]int{0, 5, 50, 300, 1500}[rnd.IntN(5)]) * ms)
				r.Status()
				r.Peers()
				do(func(c *radio.Radio, now time.Duration) {
					c.Levels()
					c.Expire(now)
					if at, ok := c.Deadline(); ok && at <= now {
						t.Fatalf("at %v the deadline is %v", now, at)
					}
				})
			}
			s.SetReach(true)
			for _, r := range radios {
				r.SetLink(true)
				r.SetButton("button", false)
				r.SetButton("other", false)
				r.Do(func(c *radio.Radio, now time.Duration) { c.ReleaseAll(now, press.Device) })
			}
			g.wait(15 * time.Second)
			for _, r := range radios {
				if st := r.Status(); st.Mic || st.Want != press.Idle || st.Hearing != "" || slices.Contains(st.Problems, "a reloaded config waits until this radio has finished with the floor") {
					t.Errorf("%+v", st)
				}
				r.Do((*radio.Radio).Stop)
			}
		})
	}
}

func TestAnEmergencyLeavesADeafServerWithinASecond(t *testing.T) {
	for _, after := range []time.Duration{100 * ms, 500 * ms} {
		for _, latched := range []bool{false, true} {
			t.Run(fmt.Sprint(after, latched), func(t *testing.T) {
				g := newRig(t)
				s, a := g.onRealServer()
				g.wait(after)
				a.SetCall(queue.Emergency)
				s.Deaf = true
				if latched {
					g.click(a)
				} else {
					a.SetButton("button", true)
					g.wait(200 * ms)
				}
				g.wait(800 * ms)
				g.wantMic(a, true)
			})
		}
	}
}

func TestALatchDoesNotWaitOutAServerThatNeverGrants(t *testing.T) {
	g := newRig(t)
	s, a := g.onRealServer(withoutMesh)
	s.OnSend = idleForGranted
	g.click(a)
	g.wait(5 * time.Minute)
	s.OnSend = nil
	g.wait(5 * time.Second)
	g.wantMic(a, false)
}

func TestAClickJoinsAPressThatHasFallenBackFromItsServer(t *testing.T) {
	g := newRig(t)
	_, a := g.onRealServer()
	g.talk(a)
	a.FailNextOpen(driver.ToServer, errTaken)
	a.Do(func(core *radio.Radio, now time.Duration) { core.LinkLost(now, driver.ToServer, errTaken) })
	g.click(a)
	g.wait(300 * ms)
	a.SetButton("button", false)
	g.wait(500 * ms)
	g.wantMic(a, true)
	g.click(a)
	g.wantMic(a, false)
}

func TestALatchThatIsToldItIsQueuedEndsWithAClick(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", func(r *sim.Radio) { r.Group().Floor.PressAgain = true })
	b := g.radio("b")
	b.SetCall(queue.Emergency)
	g.Partition([]*sim.Radio{a})
	g.click(a)
	g.talk(b)
	g.Partition()
	g.wait(time.Second)
	if cues := g.cuesSince(a, 0); cues[len(cues)-1].Kind != "queued" {
		t.Fatalf("the last cue is %v", cues[len(cues)-1])
	}
	g.click(a)
	b.SetButton("button", false)
	g.wait(time.Second)
	g.wantMic(a, false)
}

func TestATalkerWithNoVoiceFreesTheSpeakerAsSoonAsADeadOne(t *testing.T) {
	g := newRig(t)
	scanner, mate, other := g.radio("scanner", scanningFire), g.radio("mate"), g.radio("other", inFire)
	g.talk(mate)
	g.wait(time.Second)
	mate.Encoder.Die()
	g.wait(600 * ms)
	began := g.Now()
	g.hold(other, 2*time.Second)
	g.wait(time.Second)
	if played, sent := g.framesPlayed(scanner, began), g.spokenBetween(other, began, g.Now())[toFire]; played != sent {
		t.Errorf("%d of %d frames are played", played, sent)
	}
}

func TestAHeldButtonIsRemindedAfterItsServerHasStopped(t *testing.T) {
	g := newRig(t)
	s, a := g.onRealServer(withoutMesh)
	g.talk(a)
	revoke, _ := wire.Encode(wire.Message{Type: wire.Revoke, Sender: 0x5e000001, Reject: wire.Some(wire.Reject{Cause: 6})})
	a.Deliver(serverFloor, revoke)
	s.Start()
	g.wait(time.Second)
	began := g.Now()
	g.wait(10 * time.Second)
	if len(g.cuesSince(a, began)) == 0 {
		t.Errorf("the press is %s, and has neither the floor nor a cue for 10 s", a.Status().Want)
	}
}
