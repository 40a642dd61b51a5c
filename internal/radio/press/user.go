package press

import (
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/radio/channel"
	"fad/internal/radio/driver"
	"fad/internal/voice"
)

// User is the buttons and the microphone of one radio, and the last press. After any input, to it or to a channel,
// it must be given Follow.
type User struct {
	Microphone Microphone

	driver *driver.Driver
	holds  []hold
	press  *Press
	packet voice.Packet // reused, so that parsing allocates nothing
}

// NewUser returns a user who has no press, and no voice until Configure.
func NewUser(d *driver.Driver) *User {
	u := &User{driver: d, Microphone: Microphone{driver: d}}
	u.press = u.newPress()
	return u
}

func (u *User) newPress() *Press {
	return &Press{driver: u.driver, mic: &u.Microphone, phase: Idle, speech: speech{driver: u.driver, mic: &u.Microphone}}
}

// Configure must wait until HasSpeech is false.
func (u *User) Configure(input Input) { u.Microphone.config = input }

// Follow acts on the channel's answer and on the time.
func (u *User) Follow() {
	u.press.follow()
	u.followButtons()
}

// Deadline is when Expire is next due.
func (u *User) Deadline() alarm.Alarm {
	return u.press.deadline().Or(u.Microphone.retry, alarm.Of(u.Microphone.uplink.Deadline()))
}

// Expire does what has come due.
func (u *User) Expire() {
	u.Microphone.retry.Rings(u.driver.Now())
	u.Follow()
	u.Microphone.keepAlive() // after the lead-in, whose frame makes it needless
}

// Phase is that of the last press.
func (u *User) Phase() Phase { return u.press.phase }

// Audience is the channel of a press that stands or is finishing, or nil.
func (u *User) Audience() channel.Channel {
	if p := u.press; p.stands() || p.phase == Finishing {
		return p.audience
	}
	return nil
}

// HasSpeech reports whether speech is being recorded, or waits to be sent.
func (u *User) HasSpeech() bool { return u.press.speech.hasTakes() }

// IsCapturing reports whether what the user says now may leave.
func (u *User) IsCapturing() bool {
	return u.press.speech.isRecording() || u.Microphone.IsOpen() && !u.Microphone.keepsSpeech()
}

// Withdraw gives up the floor or the request for it, whatever the button does.
func (u *User) Withdraw() {
	switch p := u.press; {
	case p.stands():
		p.withdraw(Refused)
	case p.phase == Finishing:
		p.drop(speechIsLost)
	default:
		p.withdraw(p.phase)
	}
}

// Drop is Withdraw for a reason that the user is told.
func (u *User) Drop(reason string) {
	u.press.drop(reason)
	u.Withdraw()
}

// Redirect takes a press that stands to the channel that has replaced its own.
func (u *User) Redirect(to channel.Channel) {
	if u.press.stands() {
		u.press.redirect(to)
	}
}

// RaiseUrgency follows a user who has become more urgent while holding the button. A press that was refused asks again.
// With a channel, the press goes there: this is the only way in which a press reaches others than it was meant for.
func (u *User) RaiseUrgency(to channel.Channel) {
	p := u.press
	moves := to != nil && to != p.audience
	switch {
	case p.phase == Spent: // the button may be stuck, so its user is told to press anew
		p.tell(arbiter.Notice{Kind: arbiter.TimeUp})
	case moves && (p.stands() || p.phase == Refused):
		p.redirect(to)
	case p.phase != Refused:
	case p.audience == nil:
		p.tell(dropped("this press has been refused: press again"))
	case p.audience.Answer().Stage == channel.Closed: // its user may think that the urgency has opened the way
		p.tell(dropped(p.audience.Answer().Reason))
	default:
		p.ask()
	}
}

// Stall says that the radio has been held up for a time. What was spoken is stale, and a stall is not talk time.
func (u *User) Stall(length time.Duration) {
	t := &u.press.talkTime
	t.stop(max(u.driver.Now()-length, t.since))
	u.press.closeMicrophone()
	u.press.speech.discard()
	const longStall = time.Second // after which a latch would open the microphone by surprise
	if length >= longStall && u.isOnlyLatched() {
		u.press.drop("the radio was held up")
	}
}

// Speak takes a frame from the built-in microphone.
func (u *User) Speak(s voice.Spoken) {
	if u.parse(s.RTP) {
		u.press.speech.keepSpoken(s, u.packet.Timestamp())
	}
}

// Capture takes a packet from an encoder of the user's own.
func (u *User) Capture(arrived time.Duration, datagram []byte) {
	m, now := &u.Microphone, u.driver.Now()
	if !u.parse(datagram) {
		return
	}
	if !m.uplink.Follow(arrived, &u.packet) {
		m.encoder.secondAt = wire.Some(now)
		return
	}
	m.noteCapture(m.IsOpen() || u.press.speech.isRecording())
	if m.keepsSpeech() {
		u.press.speech.keepEncoded(arrived, &u.packet)
	} else if packet := m.uplink.Pass(now, &u.packet); packet != nil {
		m.sendVoice(packet)
	}
}

func (u *User) parse(datagram []byte) bool {
	if !u.packet.Parse(datagram) {
		u.driver.Counters.CaptureMalformed++
		return false
	}
	u.driver.Counters.VoiceCaptured++
	return true
}

// MicFailed says that the microphone cannot be switched. A user who cannot be heard must know it, and must not
// block the others.
func (u *User) MicFailed(trouble string) {
	if p := u.press; u.Microphone.IsOpen() || p.speech.isRecording() {
		u.Microphone.noteFailure()
		p.withdraw(Waiting)
		p.tell(arbiter.Notice{Kind: arbiter.Denied, Reject: wire.Reject{Cause: wire.DenyNoResources, Phrase: cannotUnmute + ": " + trouble}})
	}
}

// MicWorks says that the microphone can be switched again.
func (u *User) MicWorks() { u.Microphone.isBroken = false }

// SetSoundTrouble says why the built-in microphone gives no sound, or with an empty text that it does again.
func (u *User) SetSoundTrouble(trouble string) {
	u.Microphone.noSound = trouble
	if trouble != "" && u.press.phase == Asking {
		u.press.enter(Waiting)
	}
}
