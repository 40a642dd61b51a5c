package panel

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"fad/arbiter"
	"fad/config"
	"fad/internal/event"
	"fad/internal/radio"
)

// fake is an output that records when it moved.
type fake struct {
	delay   time.Duration
	failure error

	lock    sync.Mutex
	started time.Time
	on      bool
	moves   []string
}

func (f *fake) Set(on bool) error {
	time.Sleep(f.delay)
	f.lock.Lock()
	defer f.lock.Unlock()
	if on != f.on && f.failure == nil {
		f.on, f.moves = on, append(f.moves, fmt.Sprint(time.Since(f.started), " ", on))
	}
	return f.failure
}

func (f *fake) Close() error { return nil }

func (f *fake) history() string {
	f.lock.Lock()
	defer f.lock.Unlock()
	return strings.Join(f.moves, ", ")
}

func panelWith(signal config.Signal, f *fake) *Panel {
	p := newPanel()
	f.started = time.Now()
	p.addOutput(config.Output{Signal: signal}, func(config.Output, func()) (actuator, error) { return f, nil })
	return p
}

func mic(open bool) event.Event { return event.OfEffect(arbiter.Mic{Open: open}) }

func TestAMixerIsWaitedForOnlyAMoment(t *testing.T) {
	for delay, want := range map[time.Duration]time.Duration{3 * time.Millisecond: 3 * time.Millisecond, 400 * time.Millisecond: muteWait} {
		synctest.Test(t, func(t *testing.T) {
			f := &fake{delay: delay}
			p := panelWith(config.SignalMic, f)
			p.Show(mic(true))
			time.Sleep(time.Second)
			p.Show(mic(false))
			if waited := time.Since(f.started) - time.Second; waited != want {
				t.Errorf("a mixer that takes %v holds the loop for %v, want %v", delay, waited, want)
			}
			if p.Close(); f.history() != fmt.Sprint(delay, " true, ", time.Second+delay, " false") {
				t.Error(f.history())
			}
		})
	}
}

func TestAMicrophoneThatFailsOrHangsIsReported(t *testing.T) {
	for want, f := range map[string]*fake{
		"cannot be switched on: broken": {failure: errors.New("broken")},
		"the driver does not answer":    {delay: 3 * patience / 2},
	} {
		synctest.Test(t, func(t *testing.T) {
			p := panelWith(config.SignalMic, f)
			p.Show(mic(true))
			if r := <-p.Reports; r.Trouble != want || !r.OfMic || r.Known {
				t.Errorf("got %+v, want %q", r, want)
			}
			p.Close()
			time.Sleep(time.Minute)
		})
	}
}

func TestAMicrophoneThatCannotBeMutedIsLoud(t *testing.T) {
	p := panelWith(config.SignalMic, &fake{failure: errors.New("broken")})
	if troubles := p.Close(); len(troubles) != 1 || !strings.HasSuffix(troubles[0], "cannot be switched OFF: broken") {
		t.Error(troubles)
	}
}

func TestABuzzerTellsEventsApart(t *testing.T) {
	heard := map[string]event.Kind{}
	for _, e := range []event.Event{mic(true), {Kind: "denied"}, {Kind: "queued"}, {Kind: "preempted"}, {Kind: "warning"}, {Kind: "offered"}, {Kind: "off-network"}, {Kind: "on-network"}, {Kind: event.Fault}} {
		synctest.Test(t, func(t *testing.T) {
			f := &fake{}
			p := panelWith(config.SignalCues, f)
			defer p.Close()
			p.Show(e)
			time.Sleep(5 * time.Second)
			if other, same := heard[f.history()]; same || !strings.HasSuffix(f.history(), "false") {
				t.Errorf("%s sounds as %q, which does not end or is that of %q", e.Kind, f.history(), other)
			}
			heard[f.history()] = e.Kind
		})
	}
}

func TestNewsWaitsForABuzzersAlarm(t *testing.T) {
	const alarm = "0s true, 200ms false, 280ms true, 480ms false, "
	for _, after := range []time.Duration{0, 100 * time.Millisecond, 250 * time.Millisecond} {
		synctest.Test(t, func(t *testing.T) {
			f := &fake{}
			p := panelWith(config.SignalCues, f)
			defer p.Close()
			p.Show(event.Event{Kind: event.CallType, Call: "emergency"})
			time.Sleep(after)
			p.Show(event.Event{Kind: event.Scan, Position: 1})
			time.Sleep(5 * time.Second)
			if want := alarm + "560ms true, 860ms false, 1.02s true, 1.1s false"; f.history() != want {
				t.Errorf("news after %v gives %q, want %q", after, f.history(), want)
			}
		})
	}
}

func TestOutputsEndSafe(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := &fake{}
		p := panelWith(config.SignalLink, f)
		p.ShowLevels(Levels{Levels: radio.Levels{Link: true}})
		time.Sleep(time.Second)
		if p.Close(); f.history() != "0s true, 1s false" {
			t.Error(f.history())
		}
	})
}
