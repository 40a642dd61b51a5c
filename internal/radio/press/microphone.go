package press

import (
	"time"

	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/event"
	"fad/internal/radio/channel"
	"fad/internal/radio/driver"
	"fad/internal/voice"
)

// Input is where the user's voice comes from: the built-in microphone, an encoder of the user's own, or nowhere.
type Input struct {
	IsBuiltIn, HasEncoder bool
	LeadIn                bool
	Frame                 time.Duration // of the built-in microphone
}

// Microphone is the gate through which all of the user's voice leaves. It is open to one channel at most.
type Microphone struct {
	driver *driver.Driver
	config Input

	uplink   voice.Uplink
	openTo   channel.Channel
	openedAt time.Duration

	noSound  string // why the built-in microphone gives none
	isBroken bool   // an output that unmutes it
	// A mixer may work when it mutes and fail each time that it unmutes. Ever longer waits leave the floor to others.
	retry alarm.Alarm
	wait  time.Duration

	encoder encoderHealth
}

// IsOpen reports whether voice leaves.
func (m *Microphone) IsOpen() bool { return m.openTo != nil }

// keepsSpeech reports whether the user's voice goes by way of the lead-in, and not straight through the gate.
func (m *Microphone) keepsSpeech() bool { return m.config.IsBuiltIn || m.config.LeadIn }

// open also follows a grant whose SSRC changes.
func (m *Microphone) open(to channel.Channel, g channel.Grant) {
	m.uplink.SetSSRC(g.SSRC)
	if m.IsOpen() {
		return
	}
	m.openTo, m.openedAt = to, m.driver.Now()
	m.uplink.Open(m.openedAt, m.keepAlivePace(g))
	m.driver.MoveMic(true)
	m.keepAlive() // listeners take RTP as the start of the burst
}

// keepAlivePace is the floor's, unless that would put keep-alives between long frames.
func (m *Microphone) keepAlivePace(g channel.Grant) time.Duration {
	hasLongFrames := m.config.IsBuiltIn && m.config.Frame > voice.BuiltInCadence(0).Length
	if hasLongFrames {
		return max(g.Frame, m.config.Frame)
	}
	return g.Frame
}

func (m *Microphone) close() {
	m.openTo = nil
	m.uplink.Close()
	m.driver.MoveMic(false)
}

func (m *Microphone) sendVoice(packet []byte) { m.openTo.Speak(packet, &m.driver.Counters.VoiceSent) }

// keepAlive sends an empty packet if no voice has left for a frame.
func (m *Microphone) keepAlive() {
	if packet := m.uplink.KeepAlive(m.driver.Now()); packet != nil {
		m.openTo.Speak(packet, &m.driver.Counters.KeepAlivesSent)
		m.noteNoCapture()
	}
}

const cannotUnmute = "the microphone cannot be unmuted"

func (m *Microphone) hindrance() string {
	if m.noSound == "" && (m.isBroken || m.retry != alarm.Off) {
		return cannotUnmute
	}
	return m.noSound
}

func (m *Microphone) noteFailure() {
	const shortestWait, longestWait = time.Second, 5 * time.Second
	m.wait = min(max(2*m.wait, shortestWait), longestWait)
	m.isBroken, m.retry = true, alarm.At(m.driver.Now()+m.wait)
}

// forgive gives the microphone another chance, for a fresh press.
func (m *Microphone) forgive() { m.isBroken, m.retry, m.wait = false, alarm.Off, 0 }

const (
	// encoderPatience is how long an encoder may be quiet when it should send.
	encoderPatience = time.Second
	noCapture       = "no RTP comes to media.capture: is the encoder running?"
)

// encoderHealth is what has been seen of an encoder of the user's own.
type encoderHealth struct {
	capturedAt   wire.Optional[time.Duration]
	streamsSince time.Duration // it has sent without a break since then, while no voice was wanted
	isStarved    bool          // the microphone has been open without voice
	toldInBurst  time.Duration // the start of the last burst in which the user was told so
	secondAt     wire.Optional[time.Duration]
}

func (m *Microphone) noteCapture(isWanted bool) {
	e := &m.encoder
	if isWanted || !m.driver.IsWithin(encoderPatience, e.capturedAt) {
		e.streamsSince = m.driver.Now()
	}
	if e.isStarved {
		m.driver.Report(event.Event{Kind: event.Mended, Reason: "media.capture"})
	}
	e.capturedAt, e.isStarved = wire.Some(m.driver.Now()), false
}

// noteNoCapture tells a user who talks into nothing, once in each burst.
func (m *Microphone) noteNoCapture() {
	e := &m.encoder
	quietFor := m.driver.Now() - max(m.openedAt, e.capturedAt.Value)
	if !m.config.HasEncoder || quietFor < encoderPatience {
		return
	}
	if !e.isStarved || e.toldInBurst != m.openedAt {
		m.driver.Report(event.Event{Kind: event.Fault, Reason: noCapture})
	}
	e.isStarved, e.toldInBurst = true, m.openedAt
}

// EncoderProblems allows for an encoder that runs only while the microphone is open.
func (m *Microphone) EncoderProblems() (problems []string) {
	e := &m.encoder
	neverSent := !e.capturedAt.Present && m.driver.Counters.KeepAlivesSent > 0
	ranWhileMuted := e.capturedAt.Value-e.streamsSince > encoderPatience
	hasStopped := ranWhileMuted && !m.driver.IsWithin(encoderPatience, e.capturedAt)
	if e.isStarved || neverSent || hasStopped {
		problems = append(problems, noCapture)
	}
	if m.driver.IsWithin(encoderPatience, e.secondAt) {
		problems = append(problems, "two encoders send to media.capture, and only the first is heard: stop the other")
	}
	return problems
}
