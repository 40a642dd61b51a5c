package rig

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net/netip"
	"strings"
	"testing"
)

// Voiced is a radio with probes for its encoder and its player.
type Voiced struct {
	*Radio
	Capture netip.AddrPort
	Codec   *Probe
}

// StartVoiced is StartRadio with the two probes.
func StartVoiced(t testing.TB, s Setup) Voiced {
	capture, playback := FreeEndpoint(), FreeEndpoint()
	s.Top += fmt.Sprintf("\nmedia.capture = %q\nmedia.playback = %q", capture, playback)
	v := Voiced{Radio: StartRadio(t, s), Capture: capture}
	s.Host.Inside(func() { v.Codec = NewProbe(t, playback) })
	return v
}

// WantToReach sends one frame, and waits until each listener has played it.
func (v Voiced) WantToReach(listeners ...Voiced) {
	words := append(VoicePacket(), v.Name...)
	v.Codec.Send(v.Capture, words)
	for _, l := range listeners {
		l.Codec.Await(func(packet []byte) bool { return string(packet[12:]) == string(words[12:]) })
	}
}

// Speaker is a radio whose encoder numbers its packets as a real one does.
type Speaker struct {
	Voiced
	frames uint16
}

// Speaker starts a radio on a host of its own, unless the setup has one, and waits for its link.
func (l *Lab) Speaker(s Setup) *Speaker {
	if s.Host == nil {
		s.Host = l.Plugged()
	}
	s.Address = cmp.Or(s.Address, LabGroup4)
	r := &Speaker{Voiced: StartVoiced(l.T, s)}
	r.Await("to have a link", func(s Status) bool { return s.Link })
	return r
}

// Say gives the radio one frame that ends in the words, and waits until it has taken it.
func (s *Speaker) Say(words string) {
	s.T.Helper()
	const samplesPerFrame = 960
	s.frames++
	packet := append(VoicePacket(), words...)
	binary.BigEndian.PutUint16(packet[2:], s.frames)
	binary.BigEndian.PutUint32(packet[4:], uint32(s.frames)*samplesPerFrame)
	s.Codec.Send(s.Capture, packet)
	Eventually(s.T, s.Name+" to take a frame", func() (bool, string) {
		counters := s.Status().Counters
		return counters.VoiceCaptured == uint64(s.frames), fmt.Sprintf("%+v", counters)
	})
}

// WantPlayed checks that the next voice that the radio plays is these words.
func (s *Speaker) WantPlayed(words string) {
	s.T.Helper()
	s.Codec.Await(func(packet []byte) bool {
		if HasVoice(packet) && !strings.HasSuffix(string(packet), words) {
			s.T.Fatalf("%s plays %q, want %q", s.Name, packet, words)
		}
		return HasVoice(packet)
	})
}

// Tell says words that the listener must play. The speaker must have the floor.
func (s *Speaker) Tell(listener *Speaker, words string) {
	s.T.Helper()
	listener.AwaitTalker(s.Radio)
	s.Say(words)
	listener.WantPlayed(words)
}

// Turn is one press, with words that the listener must play.
func (s *Speaker) Turn(listener *Speaker, words string) {
	s.T.Helper()
	s.Talk()
	s.Tell(listener, words)
	s.Do("release")
	listener.Await("to hear nobody", func(s Status) bool { return s.Talker == "" })
}
