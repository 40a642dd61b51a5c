package radio_test

import (
	"fmt"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
	"fad/internal/sim"
)

// keyCall gives the server a key, and returns the change that gives it to a radio.
func (s *otherServer) keyCall() func(*sim.Radio) {
	key := newKey(s.t)
	s.guard.Use([]keyed.Key{key}, keyed.OnNetwork)
	return func(r *sim.Radio) { r.Group().Keys = []keyed.Key{key} }
}

func TestVoiceGoesUnderTheSSRCThatGrantedAssigns(t *testing.T) {
	s := newOtherServer(t)
	a := s.member("a")
	for _, s.assigns = range []wire.SSRC{0x700, 0x701, 0x700} {
		s.packets = nil
		s.talk(a)
		a.SetButton("button", false)
		s.wait(100 * ms)
		frames := s.sentTo(driver.ToServer, a)
		if len(frames) == 0 {
			t.Fatal("no voice was sent")
		}
		for _, p := range frames {
			if ssrc := wire.SSRC(keyed.Voice.SSRCOf(p.Bytes)); ssrc != s.assigns {
				t.Fatalf("voice under %v, want %v", ssrc, s.assigns)
			}
		}
	}
}

func TestAServerThatEchoesTheSSRCIsNoCollision(t *testing.T) {
	s := newOtherServer(t)
	s.echoesSSRC = true
	a := s.member("a")
	s.talk(a)
	if status := a.Status(); status.SSRC != 1 || status.Counters.SSRCCollisions > 0 {
		t.Errorf("the radio has renumbered itself: %+v", status)
	}
}

func TestAQueuePositionInfoWithNoFieldsDoesNotDropTheTalker(t *testing.T) {
	s := newOtherServer(t)
	a := s.member("a")
	s.talk(a)
	s.say(a, wire.Message{Type: wire.QueuePositionInfo})
	s.wantMic(a, true)
}

func TestWithTheHeartbeatOffAnUnansweredReleaseLosesNoServer(t *testing.T) {
	s := newOtherServer(t)
	a := s.member("a", func(r *sim.Radio) { r.Group().Server.Participant.Timers.Heartbeat = 0 })
	s.talk(a)
	s.deafTo = a
	a.SetButton("button", false)
	s.wait(4 * time.Second)
	s.wantMode(a, "on-network")
	s.deafTo = nil
	s.talk(a)
}

func idleNumber(number uint16) wire.Message {
	return wire.Message{Type: wire.Idle, Sequence: wire.Some(number)}
}

func TestAnIdleThatIsRepeatedLateDoesNotDropTheTalker(t *testing.T) {
	s := newOtherServer(t)
	a := s.member("a")
	s.say(a, idleNumber(7))
	s.talk(a)
	s.wait(time.Second)
	s.say(a, idleNumber(7))
	s.wantMic(a, true)
	s.say(a, idleNumber(8))
	s.wantMic(a, false)
}

func TestAnIdleThatATakenOvertookDoesNotEndItsTalker(t *testing.T) {
	s := newOtherServer(t)
	a := s.member("a")
	s.say(a, wire.Message{Type: wire.Taken, GrantedParty: "x", Sequence: wire.Some[uint16](0)})
	s.say(a, idleNumber(65535))
	if talker := a.Status().Talker; talker != "x" {
		t.Fatalf("the talker is %q", talker)
	}
	s.wait(time.Second)
	s.say(a, idleNumber(65000)) // so late, it is from a server that has restarted
	if talker := a.Status().Talker; talker != "" {
		t.Errorf("the talker is still %q", talker)
	}
}

func TestAStreamThatIsArrivingKeepsPlaying(t *testing.T) {
	for name, taken := range map[string]wire.Message{
		"nobody":       {Type: wire.Taken},
		"only a name":  {Type: wire.Taken, GrantedParty: "x"},
		"another SSRC": {Type: wire.Taken, GrantedParty: "x", Subject: wire.Some[wire.SSRC](9)},
		"only an SSRC": {Type: wire.Taken, Subject: wire.Some[wire.SSRC](9)},
	} {
		for _, firstTaken := range []uint16{0, 10} {
			t.Run(fmt.Sprint(name, ", from frame ", firstTaken), func(t *testing.T) {
				const frames = 100
				s := newOtherServer(t)
				a := s.member("a")
				for frame := range uint16(frames) {
					if frame%25 == firstTaken {
						s.say(a, taken)
					}
					a.Deliver(serverVoice, voiceOf(77, frame, "speech"))
					s.wait(20 * ms)
				}
				if played, talkers := len(s.sentTo(driver.Player, a)), a.Status().Talkers; played != frames || len(talkers) != 1 {
					t.Errorf("%d of %d frames were played, and the talkers are %v", played, frames, talkers)
				}
			})
		}
	}
}
