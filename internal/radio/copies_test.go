package radio_test

import (
	"crypto/sha256"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/sim"
	"fad/internal/voice"
	"fad/internal/voice/repair"
)

func withOwnVoice(r *sim.Radio) {
	r.Config.Capture, r.Config.Playback, r.Group().Presence = netip.AddrPort{}, netip.AddrPort{}, true
	r.Config.Voice = radio.Voice{Microphone: true, Speaker: true}
}

// loseVoiceTo takes every third packet of voice on its way to one radio.
func (g *rig) loseVoiceTo(unlucky *sim.Radio) {
	count := 0
	g.Medium = func(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
		isAtRisk := to == unlucky && p.Kind == keyed.Voice
		if isAtRisk {
			count++
		}
		if to != p.From && (!isAtRisk || count%3 != 0) {
			arrive(10 * ms)
		}
	}
}

// copiesAfter talks for so long, and returns how many copies the last packet had.
func (g *rig) copiesAfter(r *sim.Radio, link driver.Link, length time.Duration) int {
	g.talk(r)
	for range length / sim.VoiceFrame {
		g.wait(sim.VoiceFrame)
		r.Do(func(core *radio.Radio, now time.Duration) {
			core.Speak(now, voice.Spoken{RTP: voiceOf(0, uint16(now/sim.VoiceFrame), "\x48opus"), From: now - sim.VoiceFrame, To: now})
		})
	}
	r.SetButton("button", false)
	g.wait(time.Second)
	sent := g.sentTo(link, r)
	copies, _ := repair.Unpack(sent[len(sent)-1].Bytes[12:], nil)
	return len(copies)
}

func TestCopiesComeAndGoWithOneListenersLoss(t *testing.T) {
	for _, size := range []int{2, 30} {
		g := newRig(t)
		for i := range size {
			g.radio(fmt.Sprint("r", i), withOwnVoice)
		}
		g.wait(time.Minute)
		talker := g.Radios[0]
		before := g.copiesAfter(talker, driver.Mesh, 2*time.Second)
		g.loseVoiceTo(g.Radios[1])
		during := g.copiesAfter(talker, driver.Mesh, 4*time.Second)
		g.loseVoiceTo(nil)
		g.copiesAfter(talker, driver.Mesh, 5*time.Second)
		g.wait(time.Duration(size-2) * time.Second) // a crowd reports seldom
		after := g.copiesAfter(talker, driver.Mesh, sim.VoiceFrame*10)
		if before != 0 || during < 2 || after != 0 {
			t.Errorf("of %d radios, the talker sends %d copies, then %d, then %d", size, before, during, after)
		}
	}
}

func TestNoCopiesForAPlayerThatSkipsThem(t *testing.T) {
	g := newRig(t)
	talker := g.radio("a", withOwnVoice)
	g.loseVoiceTo(g.radio("b", func(r *sim.Radio) { r.Group().Presence = true }))
	g.wait(10 * time.Second)
	if copies := g.copiesAfter(talker, driver.Mesh, 4*time.Second); copies != 0 {
		t.Errorf("it sends %d copies", copies)
	}
}

func TestVoiceThatCannotBePlayedIsNamedOnce(t *testing.T) {
	for problem, packet := range map[string]func(n uint16) []byte{
		"not RTP":         func(uint16) []byte { return []byte("\x48 is bare Opus") },
		"over 1500 bytes": func(n uint16) []byte { return voiceOf(77, n, strings.Repeat("x", 1501)) },
	} {
		g := newRig(t)
		a := g.radio("a", withOwnVoice)
		for n := range uint16(50) {
			g.wait(sim.VoiceFrame)
			a.Deliver(meshVoice, packet(n))
			if n == 0 {
				g.wantProblems(a)
			}
		}
		g.wantProblems(a, problem)
		g.wait(11 * time.Second)
		g.wantProblems(a)
		if faults := g.count(a, event.Fault); faults != 1 {
			t.Errorf("%s: %d faults", problem, faults)
		}
	}
}

func TestPaddedVoiceIsNotTakenForCiphertext(t *testing.T) {
	const hasPadding = 0x20
	g := newRig(t)
	a := g.radio("a", withOwnVoice)
	for n := range uint16(20) {
		g.wait(sim.VoiceFrame)
		noise := sha256.Sum256([]byte{byte(n)})
		packet := voiceOf(77, n, "\x48"+string(noise[:])+"\x00\x00\x00\x04")
		packet[0] |= hasPadding
		a.Deliver(meshVoice, packet)
	}
	g.wantProblems(a)
}

func TestAPrivateCallHasCopiesOnceItsPeersVoiceWasLost(t *testing.T) {
	g := newRig(t)
	b := g.radio("b", withPrivateCalls, withOwnVoice)
	a := g.radio("a", withPrivateCalls, withOwnVoice, func(r *sim.Radio) {
		r.Config.Private.Peers = map[wire.UserID]netip.Addr{"b": b.Address}
	})
	g.wait(time.Second)
	g.callPrivately(a, b, false)
	g.loseVoiceTo(b)
	first := g.copiesAfter(a, driver.PrivateMedia, 2*time.Second)
	answer := g.copiesAfter(b, driver.PrivateMedia, time.Second)
	if first != 0 || answer != 3 {
		t.Errorf("the caller sends %d copies, and its peer %d", first, answer)
	}
}

func TestAStrictRadiosPrivateCallHasNoCopies(t *testing.T) {
	g := newRig(t)
	b := g.radio("b", withPrivateCalls, withOwnVoice, isStrict)
	a := g.radio("a", withPrivateCalls, withOwnVoice, func(r *sim.Radio) {
		r.Config.Private.Peers = map[wire.UserID]netip.Addr{"b": b.Address}
	})
	g.wait(time.Second)
	g.callPrivately(a, b, false)
	g.loseVoiceTo(b)
	g.copiesAfter(a, driver.PrivateMedia, 2*time.Second)
	if copies := g.copiesAfter(b, driver.PrivateMedia, time.Second); copies != 0 {
		t.Errorf("it sends %d copies", copies)
	}
}

// The microphone's first frame of a press, which has the marker, may never leave: it can be stale, or pushed out.
func TestAPressThatJoinsABurstHasNoCopiesOfTheLast(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withOwnVoice, withLeadIn)
	g.loseVoiceTo(g.radio("b", withOwnVoice))
	g.wait(10 * time.Second)
	for _, words := range []string{"\x48first", "\x48second"} {
		a.SetButton("button", true)
		for range 200 {
			g.wait(sim.VoiceFrame)
			now := g.Now()
			deliver(a, voice.Spoken{RTP: voiceOf(0, uint16(now/sim.VoiceFrame), words), From: now - sim.VoiceFrame, To: now})
		}
		a.SetButton("button", false)
		g.wait(2 * sim.VoiceFrame)
	}
	sent := g.sentTo(driver.Mesh, a)
	if last := string(sent[len(sent)-1].Bytes); g.count(a, event.Mic) != 1 || strings.Count(last, "second") < 2 {
		t.Fatalf("the presses are not one burst with copies: it ends with %q", last)
	}
	for _, p := range sent {
		if text := string(p.Bytes); strings.Contains(text, "first") && strings.Contains(text, "second") {
			t.Fatalf("the packet %q has both presses", text)
		}
	}
}

// The encoder puts a rough copy of each frame into the next, and the order to start afresh may reach it late.
func TestNoFrameOfAnEarlierRecordingLeaves(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withMicrophone)
	g.talk(a)
	frame := spokenUntil(g.Now())
	frame.SinceStart = time.Second
	deliver(a, frame)
	g.wait(time.Second)
	if sent := len(g.sentTo(driver.Mesh, a)); sent > 0 {
		t.Errorf("%d frames have left", sent)
	}
}
