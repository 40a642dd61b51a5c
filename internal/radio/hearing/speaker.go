package hearing

import (
	"net/netip"
	"slices"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
	"fad/internal/radio/link"
	"fad/internal/voice"
)

// mostMutePackets is how many keep-alives in a row, about a second's worth, show a talker that has no voice.
const mostMutePackets = 50

// Output is where voice is played: by the built-in speaker, by a player of the user's own, or nowhere.
type Output struct {
	IsBuiltIn bool
	Player    netip.AddrPort
}

func (o Output) exists() bool { return o.IsBuiltIn || o.Player.IsValid() }

// speaker passes the voice of those who are played to the output.
type speaker struct {
	driver   *driver.Driver
	links    *link.Set
	output   Output
	player   *link.Link
	playback voice.Playback

	notRTP, tooLong unplayable
}

// Configure sets the output.
func (h *Hearing) Configure(output Output) {
	s := &h.speaker
	s.output = output
	s.player.Want(driver.Open{Voice: output.Player})
	if s.playback.SSRC == 0 { // the player's stream is a session of its own, so any random number will do
		s.playback.SSRC = ^s.links.SSRC()
	}
}

// Voice takes a packet that a floor has received. Only a talker's is played, and an SSRC counts only on its own floor.
func (h *Hearing) Voice(s *Source, p *voice.Packet, datagram []byte) {
	now, isPlayed := h.driver.Now(), false
	if i := h.indexOf(s, p.SSRC()); i >= 0 {
		t := &h.talkers[i]
		t.mutePackets = min(t.mutePackets+1, mostMutePackets)
		if !p.IsKeepAlive() {
			t.heardAt, t.mutePackets = now, 0
		}
		if !t.isPlayed { // it may have given way only for its silence
			h.Choose()
		}
		isPlayed = t.isPlayed
	}
	isOfFloor := isPlayed || now < s.trailsUntil
	switch {
	case isOfFloor && h.speaker.playback.Admits(now, p.SSRC()):
		h.speaker.play(s, p)
	case !p.IsKeepAlive():
		h.driver.Counters.VoiceNotTalker++
		s.early.keep(now, p.SSRC(), datagram)
	}
}

// IsPlaying reports whether any talker is played.
func (h *Hearing) IsPlaying() bool { return h.speaker.playback.Active() }

// UsesCopies reports whether copies of lost packets are played. A player of the user's own skips them.
func (h *Hearing) UsesCopies() bool { return h.speaker.output.IsBuiltIn }

// Problems says why a talker is not heard.
func (h *Hearing) Problems() []string {
	problems := h.speaker.unplayableProblems()
	isMute := func(t talker) bool { return t.isPlayed && t.mutePackets == mostMutePackets }
	if h.speaker.output.exists() && slices.ContainsFunc(h.talkers, isMute) {
		problems = append(problems, "the talker sends no voice, only keep-alives: check its encoder")
	}
	return problems
}

func (s *speaker) play(source *Source, p *voice.Packet) {
	now, counters := s.driver.Now(), &s.driver.Counters
	packet := s.playback.Pass(now, p)
	switch {
	case p.IsKeepAlive():
	case packet == nil:
		counters.VoiceNotTalker++
	case s.output.IsBuiltIn && len(p.Payload()) > longestPayload:
		counters.TooLong++
		s.noteUnplayable(&s.tooLong, tooLong)
	case s.output.IsBuiltIn:
		counters.VoicePlayed++
		s.driver.Play(s.playback.Heard(now, p))
	case s.player.IsUp():
		packet = source.Payload.ForPlayer(now, packet)
		if packet == nil {
			counters.VoiceMalformed++
			return
		}
		s.player.SendAsItIs(keyed.Voice, netip.AddrPort{}, packet, &counters.VoicePlayed)
	}
}

func (s *speaker) start(source *Source, talker wire.SSRC) {
	s.playback.Start(talker)
	source.early.take(s.driver.Now(), talker, func(datagram []byte) {
		var early voice.Packet
		if early.Parse(datagram) {
			s.driver.Counters.VoiceNotTalker--
			s.play(source, &early)
		}
	})
}

func (s *speaker) stop(talker wire.SSRC) {
	burst, wasPlayed := s.playback.Stop(s.driver.Now(), talker)
	if wasPlayed && s.output.IsBuiltIn {
		s.driver.Play(voice.Heard{Burst: burst, IsOver: true})
	}
}
