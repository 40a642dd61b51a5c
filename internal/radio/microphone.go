package radio

import (
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/event"
)

// micHealth is whether the microphone works, and the outputs that unmute it.
type micHealth struct {
	openedAt   time.Duration
	justOpened bool

	noSound string // why the built-in microphone gives none

	broken bool // an output
	// A mixer may work when it mutes and fail each time that it unmutes. Ever longer waits leave the floor to others.
	retry alarm.Alarm
	wait  time.Duration
}

func (m *micHealth) hinders() bool { return m.broken || m.retry != alarm.Off }

// forgive gives the microphone another chance, for a fresh press.
func (m *micHealth) forgive() { m.broken, m.retry, m.wait = false, alarm.Off, 0 }

func (r *Radio) setMic(e arbiter.Mic) {
	if e.Open {
		r.uplink.Open(r.now, r.group.Floor.Timers.Frame())
		r.mic.openedAt, r.mic.justOpened = r.now, true
		r.user.toldEnd = arbiter.Notice{}
	} else {
		r.uplink.Close()
		r.discardSpeech()
		if r.inUse != r.toServer { // a server keeps the talk time itself
			r.user.talked += r.now - r.mic.openedAt
		}
	}
	r.report(event.OfEffect(e))
}

// MicFailed says that the microphone cannot be switched. A user who cannot be heard must know it, and must not
// block the others.
func (r *Radio) MicFailed(now time.Duration, trouble string) {
	r.advance(now)
	if r.uplink.IsOpen() || r.speech.isRecording() {
		const shortestWait = time.Second
		r.mic.wait = min(max(2*r.mic.wait, shortestWait), longestRetry)
		r.mic.broken, r.mic.retry = true, alarm.At(now+r.mic.wait)
		r.step(arbiter.Input{Kind: arbiter.Withdraw})
		reject := wire.Reject{Cause: wire.DenyNoResources, Phrase: "the microphone cannot be unmuted: " + trouble}
		r.tell(arbiter.Notice{Kind: arbiter.Denied, Reject: reject})
	}
	r.settle()
}

// SetSoundTrouble says why the built-in microphone gives no sound, or with an empty text that it does again.
func (r *Radio) SetSoundTrouble(now time.Duration, trouble string) {
	r.advance(now)
	r.mic.noSound = trouble
	if trouble != "" && r.user.want == Asking {
		r.endPress(Waiting)
	}
	r.settle()
}

// MicWorks says that the microphone can be switched again.
func (r *Radio) MicWorks(now time.Duration) {
	r.advance(now)
	r.mic.broken = false
	r.settle()
}
