package radio_test

import (
	"errors"
	"net/netip"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio"
	"fad/internal/sim"
)

func TestAFailedReloadIsAProblemUntilOneSucceeds(t *testing.T) {
	g := newRig(t)
	a := g.radio("a")
	a.Do(func(core *radio.Radio, now time.Duration) { core.ReloadFailed(now, errors.New("no such key file")) })
	g.wait(time.Minute)
	g.wantProblems(a, "no such key file")
	a.Do(func(core *radio.Radio, now time.Duration) { core.Reload(now, a.Config) })
	g.wantProblems(a)
}

func TestADeadEncoderIsAProblemUntilItSendsAgain(t *testing.T) {
	g := newRig(t)
	a, b := g.radio("a"), g.radio("b")
	g.talk(a)
	a.SetButton("button", false)
	g.wait(2 * time.Second)
	g.wantProblems(a)

	a.Encoder.Die()
	g.wait(2 * time.Second)
	g.wantProblems(a, "is the encoder running")
	g.talk(a)
	g.wait(2 * time.Second)
	g.wantProblems(b, "the talker sends no voice")

	a.Encoder.RunAlways()
	g.wait(100 * ms)
	g.wantProblems(a)
	g.wantProblems(b)
}

func TestARadioWithoutVoiceSaysSo(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", func(r *sim.Radio) { r.Config.Capture, r.Config.Playback = netip.AddrPort{}, netip.AddrPort{} })
	g.wantProblems(a, "no voice is configured")
}

func TestARadioThatOnlyPlaysVoiceHasNoProblem(t *testing.T) {
	g := newRig(t)
	a := g.radio("a")
	a.Deliver(meshVoice, voiceOf(wire.SSRC(7), 1, "no message came"))
	if played := g.played(a); played != "[no message came]" {
		t.Errorf("played %s", played)
	}
	g.wantProblems(a)
}

func TestAnEncoderThatRunsOnlyWithTheButtonDownIsNoProblem(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withLeadIn, func(r *sim.Radio) { r.Group().Floor.Timers.T201 = 600 * ms })
	g.hold(a, 1400*ms) // the floor comes later
	a.Encoder.Die()
	g.wait(5 * time.Second)
	g.wantProblems(a)
}

func TestAStrictRadioSaysThatItPlaysNoVoiceOutsideACall(t *testing.T) {
	g := newRig(t)
	strict, plain := g.radio("strict", withCalls, isStrict), g.radio("plain")
	g.wait(time.Second)
	g.wantProblems(strict)
	g.wantUnheardAcross(plain, strict)
	g.wantProblems(strict, "voice has come outside any call")
	g.hold(strict, time.Second) // which sets a call up
	g.wantProblems(strict)
	g.wantHeardAcross(plain, strict)
}
