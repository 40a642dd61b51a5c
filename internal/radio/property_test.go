package radio_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/internal/sim"
	"fad/queue"
)

// failLink loses a link, and refuses to open it again. The radio's next try succeeds.
func failLink(core *radio.Radio, now time.Duration, link driver.Link) {
	trouble := errors.New("the port is in use")
	core.LinkLost(now, link, trouble)
	for effect := core.NextEffect(); effect != nil; effect = core.NextEffect() {
		if open, isOpen := effect.(driver.Open); isOpen {
			core.Opened(now, open.Link, netip.Addr{}, trouble)
			return
		}
	}
}

// chaos does random things to radios that have two groups, calls and private calls.
type chaos struct {
	*otherServer
	random *rand.Rand
}

func (c chaos) coin() bool { return c.random.IntN(2) == 0 }

func (c chaos) anyRadio() *sim.Radio { return c.Radios[c.random.IntN(len(c.Radios))] }

func (c chaos) anyLink() driver.Link {
	link := driver.Link(c.random.IntN(int(driver.PrivateMedia) + 1))
	if link.IsMulticast() {
		return link.InGroup(c.random.IntN(2))
	}
	return link
}

func (c chaos) anyConfig(r *sim.Radio) radio.Config {
	cfg := r.Config
	cfg.Groups = slices.Clone(cfg.Groups)
	cfg.Groups[0].Scan, cfg.Groups[1].Scan, cfg.Private.Enabled = c.coin(), c.coin(), c.random.IntN(4) > 0
	switch c.random.IntN(6) {
	case 0:
		slices.Reverse(cfg.Groups)
	case 1:
		cfg.Groups = cfg.Groups[:1]
	case 2:
		cfg.Groups[0].Calls.ID = ""
	case 3:
		cfg.Private.MediaPort += 100
	}
	return cfg
}

func (c chaos) anyCall(r *sim.Radio) monp.Message {
	voice, floor := []uint16{5004, 6100, 6200}[c.random.IntN(3)], []uint16{5006, 6102, 53}[c.random.IntN(3)]
	m := announcement(monp.Media{Address: r.Group().Address, VoicePort: voice, FloorPort: floor, Codec: monp.Opus})
	m.CallID = monp.CallID(c.random.IntN(1 << 16))
	if c.random.IntN(4) == 0 {
		m.Type, m.CallType = monp.Broadcast, monp.BroadcastCall
	}
	return m
}

func (c chaos) disturb(r *sim.Radio) {
	switch c.random.IntN(24) {
	case 0:
		r.SetLink(c.random.IntN(4) > 0)
	case 1:
		c.dead = c.coin()
	case 2:
		c.callMessage(r, c.anyCall(r))
	case 3:
		r.SetCall([]queue.CallType{queue.Normal, queue.Normal, queue.ImminentPeril, queue.Emergency}[c.random.IntN(4)])
	case 4:
		c.say(r, emergencyTaken)
	case 5, 6, 7, 8, 9:
		r.SetButton("button", c.coin())
	default:
		r.Do(func(core *radio.Radio, now time.Duration) { _ = c.command(r, core, now) }) // many are refused
	}
}

func (c chaos) command(r *sim.Radio, core *radio.Radio, now time.Duration) error {
	switch c.random.IntN(14) {
	case 0:
		core.SelectNext(now, 1)
	case 1:
		core.Reload(now, c.anyConfig(r))
	case 2:
		core.LinkLost(now, c.anyLink(), errors.New("lost"))
	case 3:
		failLink(core, now, c.anyLink())
	case 4:
		core.Withdraw(now)
	case 5:
		return core.SetAlert(now, c.random.IntN(4) == 0)
	case 6:
		return core.SetBroadcast(now, c.coin())
	case 7:
		return core.EndUrgency(now)
	case 8, 9:
		return core.CallPrivately(now, wire.UserID(c.anyRadio().Name), c.coin())
	case 10:
		return core.Answer(now)
	case 11:
		return core.HangUp(now)
	case 12:
		return core.SetPrivateEmergency(now, c.coin())
	case 13:
		return core.Cancel(now, nil)
	}
	return nil
}

// check holds a radio to the two rules. askingSince is when its press began to wait without a word.
func (c chaos) check(r *sim.Radio, askingSince map[*sim.Radio]time.Duration) {
	r.Do(func(core *radio.Radio, now time.Duration) {
		core.Expire(now)
		if at, ok := core.Deadline(); ok && at < now {
			c.t.Fatalf("at %v, %s has the deadline %v", now, r.Name, at)
		}
	})
	s := r.Status()
	isWanted := s.Want == press.Asking || s.Want == press.Finishing
	if s.Mic && (!isWanted || s.State != arbiter.HasPermission) || s.Button && s.Want == press.Idle {
		c.t.Fatalf("at %v, %s: %+v", c.Now(), r.Name, s)
	}
	if isSilent := isWanted && !s.Mic && s.State != arbiter.Queued; !isSilent {
		askingSince[r] = c.Now()
	}
	if c.Now()-askingSince[r] > 6*time.Second {
		c.t.Fatalf("at %v, the press of %s hangs: %+v", c.Now(), r.Name, s)
	}
}

func TestNoOrderOfEventsBreaksTheTwoRules(t *testing.T) {
	for seed := range uint64(20) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := chaos{newOtherServer(t), rand.New(rand.NewPCG(seed, 0))}
			peers := map[wire.UserID]netip.Addr{}
			knowsPeers := func(r *sim.Radio) { peers[wire.UserID(r.Name)], r.Config.Private.Peers = r.Address, peers }
			c.member("a", withPrivateCalls, scanningFire, knowsPeers)
			c.radio("b", withPrivateCalls, scanningFire, knowsPeers, withLeadIn)
			c.radio("c", withPrivateCalls, onPorts(6200, 6202), scanningFire, knowsPeers)
			askingSince := map[*sim.Radio]time.Duration{}
			for range 300 {
				c.disturb(c.anyRadio())
				c.wait([]time.Duration{0, 10 * ms, 50 * ms, 400 * ms}[c.random.IntN(4)])
				for _, r := range c.Radios {
					c.check(r, askingSince)
				}
			}
		})
	}
}
