package processes

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"fad/tests/rig"
)

func TestAllAndOnlySpeechFromPressToReleaseIsHeard(t *testing.T) {
	before, first, last, after := rig.Pitches[0], rig.Pitches[2], rig.Pitches[3], rig.Pitches[5]
	for name, c := range map[string]struct {
		timers        string
		word, between time.Duration
	}{
		"default timers":            {"", rig.ShortWord, 500 * time.Millisecond},
		"slow mesh":                 {rig.SlowMeshTimers, rig.ShortWord, 500 * time.Millisecond},
		"released before the floor": {"", 40 * time.Millisecond, 0},
		"the same on a slow mesh":   {rig.SlowMeshTimers, rig.ShortWord, 0},
	} {
		t.Run(name, func(t *testing.T) {
			talker, listener := rig.StartHandsets(t, c.timers)
			talker.Say(before, 200*time.Millisecond)
			time.Sleep(rig.Edge)
			talker.Do("press")
			firstWord := talker.Say(first, c.word)
			time.Sleep(c.between)
			lastWord := talker.Say(last, c.word)
			talker.Do("release")
			time.Sleep(rig.Edge)
			talker.Begin(after, rig.AllTheTime)

			listener.AwaitWhole(firstWord)
			listener.AwaitWhole(lastWord)
			listener.AwaitSilence()
			time.Sleep(200 * time.Millisecond)
			listener.WantNever(before, after)
			if counters := listener.Status().Counters; counters.FramesDecoded == 0 || counters.FramesDecoded != talker.Status().Counters.VoiceSent {
				t.Errorf("the listener counts %+v, and the talker %+v", counters, talker.Status().Counters)
			}
		})
	}
}

func TestSpeechWithoutTheFloorIsNeverHeard(t *testing.T) {
	for name, queueing := range map[string]bool{"queued": true, "denied": false} {
		t.Run(name, func(t *testing.T) {
			s := rig.Setup{Address: rig.NewGroup(), Group: fmt.Sprint("queue_usage = ", queueing)}
			named := func(name string) rig.Handset {
				s.Name = name
				return rig.StartHandset(t, s)
			}
			first, second, listener := named("first"), named("second"), named("listener")
			first.Begin(rig.Pitches[0], rig.AllTheTime)
			first.Talk()
			listener.AwaitPitch(rig.Pitches[0])

			events := second.Watch()
			second.Begin(rig.Pitches[2], rig.AllTheTime)
			second.Do("press")
			events.AwaitLog(name)
			listener.AwaitPitch(rig.Pitches[0])
			second.Begin(rig.Pitches[4], rig.AllTheTime)
			time.Sleep(rig.Edge)
			first.Do("release")
			if !queueing {
				second.Do("release")
				second.AwaitSilence()
				second.Talk()
			}
			listener.AwaitPitch(rig.Pitches[4])
			listener.WantNever(rig.Pitches[2])
			first.WantNever(rig.Pitches[0], rig.Pitches[2])
		})
	}
}

// While the microphone's command stands still, sound piles up. It arrives after the press, but is from before it.
func TestABacklogFromBeforeThePressIsNeverHeard(t *testing.T) {
	for name, stall := range map[string]time.Duration{"within a pipe": 300 * time.Millisecond, "beyond it": time.Second} {
		t.Run(name, func(t *testing.T) {
			talker, listener := rig.StartHandsets(t, "")
			talker.SignalCommands(syscall.SIGSTOP)
			talker.Say(rig.Pitches[0], stall)
			time.Sleep(rig.Edge)
			talker.Do("press")
			said := talker.Say(rig.Pitches[2], rig.ShortWord)
			talker.SignalCommands(syscall.SIGCONT)
			listener.AwaitWhole(said)
			listener.WantNever(rig.Pitches[0])
		})
	}
}

func TestCommandsThatDieAreRestarted(t *testing.T) {
	talker, listener := rig.StartHandsets(t, "")
	talker.Begin(rig.Pitches[0], rig.AllTheTime)
	talker.Talk()
	listener.AwaitPitch(rig.Pitches[0])

	for _, h := range []rig.Handset{listener, talker} {
		h.SignalCommands(syscall.SIGKILL)
		h.AwaitLog(`microphone, command \"cat\": ended with signal: killed`)
		h.AwaitLog(`speaker, command \"sh\": ended with signal: killed`)
		h.Await("to have mended both", func(s rig.Status) bool {
			isTrouble := func(problem string) bool { return strings.Contains(problem, "killed") }
			return s.Counters.CommandRestarts == 2 && !slices.ContainsFunc(s.Problems, isTrouble)
		})
	}
	talker.AwaitMic(false) // a dead microphone costs the floor
	talker.Do("release")
	talker.AwaitSilence()
	talker.Begin(rig.Pitches[2], rig.AllTheTime)
	talker.Talk()
	listener.AwaitPitch(rig.Pitches[2])
}

func TestCommandsDieWithFad(t *testing.T) {
	t.Parallel()
	idle := "['sleep', '600']" // no closed pipe would end it
	h := rig.Handset{Radio: rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Top: "audio = {capture_command = " + idle + ", playback_command = " + idle + "}"})}
	time.Sleep(200 * time.Millisecond)
	pids := h.Commands()
	h.Stop(syscall.SIGKILL)
	for _, pid := range pids {
		rig.AwaitEnd(t, pid)
	}
}

func TestTheSpeakerMixesADualFloor(t *testing.T) {
	own := []string{rig.NewLoopback(), rig.NewLoopback(), rig.NewLoopback()}
	s := rig.StartServer(t, nil, rig.NewLoopback(), "override = 'dual'\n"+rig.Listing("a", own[0])+rig.Listing("b", own[1])+rig.Listing("c", own[2]))
	a := rig.StartHandset(t, rig.Setup{Name: "a", Group: s.Membership(own[0])})
	b := rig.StartHandset(t, rig.Setup{Name: "b", Group: s.Membership(own[1])})
	c := rig.StartHandset(t, rig.Setup{Name: "c", Group: s.Membership(own[2])})
	a.Begin(rig.Pitches[0], rig.AllTheTime)
	b.Begin(rig.Pitches[2], rig.AllTheTime)

	a.Talk()
	c.AwaitPitch(rig.Pitches[0])
	c.WantNever(rig.Pitches[2])
	b.Do("emergency on")
	b.Talk()
	rig.Eventually(t, "both talkers at once", func() (bool, string) {
		second, first := c.AwaitPitch(rig.Pitches[2]), c.AwaitPitch(rig.Pitches[0])
		return first.From.Before(second.To.Add(-100 * time.Millisecond)), fmt.Sprint(first, second)
	})
	a.Do("release")
	c.AwaitPitch(rig.Pitches[2])
}

// Two radios with built-in voice and one with GStreamer, and so libopus, pass the floor round.
func TestBuiltInVoiceAndLibopusUnderstandEachOther(t *testing.T) {
	for name, binary := range map[string]string{"this gate": rig.Fad, "the first release's gate": rig.Released(t, rig.FirstRelease).Fad} {
		t.Run(name, func(t *testing.T) {
			opus := codecs["Opus"]
			opus.need(t)
			address, capture, playback := rig.NewGroup(), rig.FreeEndpoint(), rig.FreeEndpoint()
			gate := rig.StartRadio(t, rig.Setup{Name: "gate", Binary: binary, Address: address, Top: fmt.Sprintf("media = {capture = '%v', playback = '%v'}", capture, playback)})
			opus.startEncoder(t, tones[2], capture)
			path := opus.startPlayer(t, opus.decoder(), playback)
			a, b := rig.StartHandset(t, rig.Setup{Name: "a", Address: address}), rig.StartHandset(t, rig.Setup{Name: "b", Address: address})
			a.Begin(rig.Pitch(tones[0]), rig.AllTheTime)
			b.Begin(rig.Pitch(tones[1]), rig.AllTheTime)

			a.Talk()
			b.Queue()
			gate.Queue()
			awaitTones(t, path, tones[0])
			a.Do("release")
			awaitTones(t, path, tones[1])
			a.AwaitPitch(rig.Pitch(tones[1]))
			b.Do("release")
			a.AwaitPitch(rig.Pitch(tones[2]))
			a.Queue()
			gate.Do("release")
			awaitTones(t, path, tones[0])
			b.AwaitPitch(rig.Pitch(tones[0]))
		})
	}
}
