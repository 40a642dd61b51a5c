package radio

import (
	"fmt"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
)

// A problem is a reason why nothing may be heard. Each is listed while it is true, and only then.

const (
	// encoderPatience is how long an encoder may be quiet when it should send.
	encoderPatience = time.Second
	// twinMemory is how long another radio with this one's user ID is taken to be near. It is heard only when it asks.
	twinMemory = 10 * time.Minute
	// mostMutePackets is how many keep-alives in a row, about a second's worth, show a talker that has no voice.
	mostMutePackets = 50
)

// symptoms are what the radio has seen that a problem follows from.
type symptoms struct {
	capturedAt      wire.Optional[time.Duration]
	streamsSince    time.Duration // the encoder has sent without a break since then, while no voice was wanted
	starved         bool          // the microphone has been open without voice
	toldInBurst     time.Duration // the start of the last burst in which the user was told so
	secondEncoderAt wire.Optional[time.Duration]
	ofGroup         groupSymptoms
}

type groupSymptoms struct {
	twinAt      wire.Optional[time.Duration]
	mutePackets int
}

const noCapture = "no RTP comes to media.capture: is the encoder running?"

func (r *Radio) within(span time.Duration, at wire.Optional[time.Duration]) bool {
	return at.Present && r.now-at.Value < span
}

func (r *Radio) noteCapture() {
	s := &r.symptoms
	isWanted := r.uplink.IsOpen() || r.speech.isRecording()
	if isWanted || !r.within(encoderPatience, s.capturedAt) {
		s.streamsSince = r.now
	}
	if s.starved {
		r.report(event.Event{Kind: event.Mended, Reason: linkNames[Encoder]})
	}
	s.capturedAt, s.starved = wire.Some(r.now), false
}

// noteNoCapture tells a user who talks into nothing, once in each burst.
func (r *Radio) noteNoCapture() {
	s := &r.symptoms
	quietFor := r.now - max(r.mic.openedAt, s.capturedAt.Value)
	if r.encoder.state == unwanted || quietFor < encoderPatience {
		return
	}
	if !s.starved || s.toldInBurst != r.mic.openedAt {
		r.report(event.Event{Kind: event.Fault, Reason: noCapture})
	}
	s.starved, s.toldInBurst = true, r.mic.openedAt
}

// encoderIsDead allows for an encoder that runs only while the microphone is open.
func (r *Radio) encoderIsDead() bool {
	s := &r.symptoms
	neverSent := !s.capturedAt.Present && r.counters.KeepAlivesSent > 0
	ranWhileMuted := s.capturedAt.Value-s.streamsSince > encoderPatience
	hasStopped := ranWhileMuted && !r.within(encoderPatience, s.capturedAt)
	return r.encoder.state == up && (s.starved || neverSent || hasStopped)
}

func (r *Radio) noteTalkersPacket(isKeepAlive bool) {
	s := &r.symptoms.ofGroup
	if isKeepAlive {
		s.mutePackets = min(s.mutePackets+1, mostMutePackets)
	} else {
		s.mutePackets = 0
	}
}

func (r *Radio) problems() []string {
	problems := r.counters.Problems(r.now)
	add := func(holds bool, format string, args ...any) {
		if holds {
			problems = append(problems, wire.Printable(fmt.Sprintf(format, args...)))
		}
	}
	for _, l := range r.links {
		add(l.state == failed && !r.sharesTrouble(l), "%s", r.linkProblem(l))
		add(l != r.player && l.sending.fails(r.now), "the kernel refuses packets (%v): check the firewall and the link's queue", l.sending.failure)
	}
	for _, problem := range r.callProblems() {
		add(true, "%s", problem)
	}
	g, s := r.group, &r.symptoms
	add(r.toServer.state == up && !g.server.Reaches(), "the server does not answer: does it list this radio's floor_address?")
	add(r.within(twinMemory, s.ofGroup.twinAt), "another radio uses this radio's user_id")

	hasEncoder := r.config.Capture.IsValid() || r.config.Voice.Microphone
	hasPlayer := r.config.Playback.IsValid() || r.config.Voice.Speaker
	encoderKey, playerKey := "media.capture", "media.playback"
	if r.config.Voice.isBuiltIn() {
		encoderKey, playerKey = "audio.capture_command", "audio.playback_command"
	}
	add(!hasEncoder && !hasPlayer, "no voice is configured: add an [audio] table, which `fad devices` prints, or [media]")
	add(!hasEncoder && hasPlayer && !g.Floor.ReceiveOnly, "%s is not set, so this radio sends no voice", encoderKey)
	add(hasEncoder && !hasPlayer, "%s is not set, so this radio plays no voice", playerKey)
	add(r.encoderIsDead(), noCapture)
	add(r.within(encoderPatience, s.secondEncoderAt), "two encoders send to media.capture, and only the first is heard: stop the other")
	add(r.player.sending.fails(r.now), "nothing listens on media.playback: is the player running?")
	talkerIsMute := r.playback.Active() && s.ofGroup.mutePackets == mostMutePackets
	add(hasPlayer && talkerIsMute, "the talker sends no voice, only keep-alives: check its encoder")

	for _, h := range r.user.holds {
		add(h.stuck, "%s is still down after the talk time, and is ignored until it is released: is it stuck?", h.Name)
	}
	add(r.pending != nil, "a reloaded config waits until this radio has finished with the floor")
	add(r.reloadFailure != "", "the last reload failed, so the running config is not the file's: %s", r.reloadFailure)
	return problems
}
