package radio_test

import (
	"slices"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/sim"
)

// recordGrant seals a Granted as the server would, and keeps it from the radio.
func (s *otherServer) recordGrant(subject wire.Optional[wire.SSRC]) []byte {
	datagram, err := wire.Encode(wire.Message{Type: wire.Granted, Sender: s.ssrc, Subject: subject})
	if err == nil {
		datagram, err = s.guard.Seal(keyed.Floor, datagram)
	}
	if err != nil {
		s.t.Fatal(err)
	}
	return slices.Clone(datagram)
}

// loseGrant has the radio ask, and returns the Granted that does not reach it.
func (s *otherServer) loseGrant(a *sim.Radio) []byte {
	s.dead = true
	a.SetButton("button", true)
	s.wait(100 * ms)
	s.dead = false
	return s.recordGrant(wire.Some(wire.SSRC(keyed.Floor.SSRCOf(s.lastFloorPacket().Bytes))))
}

func (s *otherServer) lastFloorPacket() sentPacket {
	for _, p := range slices.Backward(s.packets) {
		if p.Port == serverFloor && !keyed.MayBeHello(keyed.Floor, p.Bytes) {
			return p
		}
	}
	s.t.Fatal("nothing was sent to the server")
	return sentPacket{}
}

// Each returns a Granted that the radio has never seen.
var recordings = map[string]func(*otherServer, *sim.Radio) []byte{
	"for another radio, or this one before its restart": func(s *otherServer, _ *sim.Radio) []byte {
		return s.recordGrant(wire.Some[wire.SSRC](9))
	},
	"for nobody in particular": func(s *otherServer, _ *sim.Radio) []byte {
		return s.recordGrant(wire.Optional[wire.SSRC]{})
	},
	"for an earlier press": func(s *otherServer, a *sim.Radio) []byte {
		granted := s.loseGrant(a)
		a.SetButton("button", false)
		s.wait(time.Second)
		return granted
	},
	"for an earlier press, whose Release had no answer": func(s *otherServer, a *sim.Radio) []byte {
		granted := s.loseGrant(a)
		s.dead = true
		a.SetButton("button", false)
		s.wait(15 * time.Second)
		return granted
	},
	"from the server before its restart": func(s *otherServer, a *sim.Radio) []byte {
		granted := s.loseGrant(a)
		s.ssrc++
		a.SetButton("button", false)
		s.wait(time.Second)
		return granted
	},
}

func TestARecordedGrantOpensNoMicrophone(t *testing.T) {
	for name, record := range recordings {
		for when, isBeforePress := range map[string]bool{"before the press": true, "during the press": false} {
			t.Run(name+", "+when, func(t *testing.T) {
				s := newOtherServer(t)
				// With a heartbeat, the radio would not ask a server that does not answer.
				a := s.member("a", s.keyCall(), withoutMesh, func(r *sim.Radio) { r.Group().Server.Participant.Timers.Heartbeat = 0 })
				granted := record(s, a)
				s.dead = true
				if isBeforePress {
					a.Deliver(serverFloor, granted)
				}
				a.SetButton("button", true)
				a.Deliver(serverFloor, granted)
				s.wait(100 * ms)
				s.wantMic(a, false)

				s.dead = false
				s.wait(1100 * ms)
				s.wantMic(a, true)
			})
		}
	}
}

func TestAKeyedRadioTalksAtOnceAfterTheServerRestarts(t *testing.T) {
	s := newOtherServer(t)
	a := s.member("a", s.keyCall())
	for range 3 {
		s.talk(a)
		a.SetButton("button", false)
		s.wait(time.Second)
		s.ssrc++
	}
}
