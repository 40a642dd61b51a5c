package radio_test

import (
	"cmp"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
	"fad/internal/sim"
)

// The transcripts in testdata/standard play a whole radio against a scripted standard one. Those that begin with a
// number are the cases of TS 36.579-2 clause 7, with steps that are rebuilt from TS 24.379 and TS 24.380. The lines:
//
//	config WORDS        the first line; "recovery" is the default config, and otherwise the radio is strict
//	user COMMAND        as for `fad ctl`; it must be accepted, unless the line begins with "refused"
//	peer MESSAGE WORDS  the peer sends it; "peer voice" talks for 200 ms
//	fad MESSAGE WORDS   the radio's next message has these words, and comes at once or as after=40ms or after=1s..2s says
//	wait TIME
//	status WORDS        what `status` shows
//	cue KIND            the user has heard it since the last such line
//	plays, sends        voice was played since the last "peer voice" began, or is being sent; each may end in "nothing"
//
// The radio may send no message that the transcript lacks.

func isStrict(r *sim.Radio) { r.Group().Floor.Recovery, r.Group().Floor.PressAgain = false, true }

func rings(r *sim.Radio) { r.Group().Calls.MustAnswer = true }

func (w words) has(word string) bool { return slices.Contains(w, word) }

type transcript struct {
	*rig
	fad  *sim.Radio
	peer *standardPeer

	place                  string
	sent                   []sentLine
	markAt, voiceAt, cueAt time.Duration // of the last message or command, "peer voice", and "cue"
}

type sentLine struct {
	at   time.Duration
	text string
}

func TestBesideAStandardRadio(t *testing.T) {
	paths := must(filepath.Glob("testdata/standard/*.txt"))
	if len(paths) == 0 {
		t.Fatal("there are no transcripts")
	}
	for _, path := range paths {
		for ports, hasOwnPorts := range map[string]bool{"the group's ports": false, "the peer's ports": true} {
			t.Run(filepath.Base(path)+"/"+ports, func(t *testing.T) {
				s := &transcript{rig: newRig(t)}
				for number, line := range strings.Split(string(must(os.ReadFile(path))), "\n") {
					line, _, _ = strings.Cut(line, " # ")
					w := words(strings.Fields(line))
					s.place = fmt.Sprintf("%s:%d: %s", path, number+1, line)
					switch {
					case len(w) == 0 || w[0] == "#":
					case w[0] == "config":
						s.start(w, hasOwnPorts)
					default:
						s.step(w[0], w[1:])
					}
				}
				s.step("wait", words{"2s"})
			})
		}
	}
}

func (s *transcript) require(holds bool, format string, args ...any) {
	if !holds {
		s.t.Fatalf("%s\nat %v: %s", s.place, s.Now(), fmt.Sprintf(format, args...))
	}
}

func (s *transcript) start(w words, hasOwnPorts bool) {
	peers := map[wire.UserID]netip.Addr{}
	s.fad = s.radio("fad", withPrivateCalls, withPresence, withLeadIn, func(r *sim.Radio) {
		r.Epoch, r.Config.Adapt, r.Config.Private.Peers = time.Date(2030, time.May, 1, 0, 0, 0, 0, time.UTC), true, peers
		r.Group().Calls.MustAnswer, r.Group().Floor.QueueUsage = w.has("answer=manual"), !w.has("queue_usage=false")
		if !w.has("recovery") {
			isStrict(r)
		}
	})
	s.peer = s.standardPeer(s.fad, hasOwnPorts)
	peers["peer"] = s.peer.Address
	if w.has("recovery") { // past its first probes
		s.wait(time.Second)
	} else {
		s.require(len(s.packets) == 0, "the radio speaks as it starts")
	}
	record := s.OnPacket
	s.OnPacket = func(p sim.Packet) {
		record(p)
		s.note(p)
	}
	s.wait(time.Second)
}

func (s *transcript) note(p sim.Packet) {
	if p.From != s.fad || p.Kind != keyed.Floor || p.Link == driver.Reports {
		return
	}
	if p.To.Port() == monp.Port {
		m := must(monp.Decode(p.Bytes))
		s.peer.overhear(m)
		s.sent = append(s.sent, sentLine{s.Now(), m.String()})
		return
	}
	messages, _ := wire.Decode(p.Bytes)
	for _, m := range messages {
		s.sent = append(s.sent, sentLine{s.Now(), m.String()})
	}
}

func (s *transcript) step(verb string, w words) {
	if verb == "fad" {
		s.expect(w)
		return
	}
	s.require(len(s.sent) == 0, "the radio has sent %v", s.sent)
	wantsVoice := !w.has("nothing")
	switch verb {
	case "user", "refused":
		s.markAt = s.Now()
		s.fad.Do(func(core *radio.Radio, now time.Duration) {
			err := s.obey(core, now, w)
			s.require((err != nil) == (verb == "refused"), "the answer is %v", err)
		})
		if w[0] == "press" || w[0] == "release" {
			s.fad.SetButton("button", w[0] == "press")
		}
	case "peer":
		if w[0] == "voice" {
			s.voiceAt = s.Now()
			s.peer.speak(200 * ms)
			return
		}
		s.peer.says(w[0], w[1:])
		s.wait(10 * ms)
		s.markAt = s.Now()
	case "wait":
		s.wait(must(time.ParseDuration(w[0])))
		s.require(len(s.sent) == 0, "the radio has sent %v", s.sent)
	case "status":
		shown := describe(s.fad.Status())
		s.require(shown.hasAll(w), "the status is %v", shown)
	case "cue":
		s.require(s.hasCue(s.fad, s.cueAt, event.Kind(w[0])), "there was no such cue")
		s.cueAt = s.Now() + ms
	case "plays":
		isOfPeer := func(p sentPacket) bool {
			return p.at >= s.voiceAt && strings.Contains(string(p.Bytes), "from the peer")
		}
		s.require(slices.ContainsFunc(s.sentTo(driver.Player, s.fad), isOfPeer) == wantsVoice, "it is not so")
	case "sends":
		from := s.Now()
		s.wait(200 * ms)
		isVoice := func(p sentPacket) bool {
			return p.at > from && p.From == s.fad && p.Kind == keyed.Voice && p.To.IsValid()
		}
		s.require(slices.ContainsFunc(s.packets, isVoice) == wantsVoice, "it is not so")
	default:
		s.require(false, "there is no such line")
	}
}

func (w words) hasAll(wanted words) bool {
	return !slices.ContainsFunc(wanted, func(word string) bool { return !w.has(word) && !strings.HasPrefix(word, "after=") })
}

func (s *transcript) expect(w words) {
	from, until, _ := strings.Cut(w.value("after", "0s"), "..")
	earliest, latest := s.markAt+must(time.ParseDuration(from)), s.markAt+must(time.ParseDuration(cmp.Or(until, from)))
	for len(s.sent) == 0 && s.Now() < latest {
		s.wait(ms)
	}
	s.require(len(s.sent) > 0, "the radio has sent nothing")
	next := s.sent[0]
	s.require(words(strings.Fields(next.text)).hasAll(w), "the radio has sent %v", s.sent)
	s.require(earliest <= next.at && next.at <= latest, "it came after %v", next.at-s.markAt)
	s.sent, s.markAt = s.sent[1:], next.at
}

func (s *transcript) obey(core *radio.Radio, now time.Duration, w words) error {
	on := w.has("on")
	switch w[0] {
	case "press", "release":
	case "emergency":
		core.SetEmergency(now, on)
	case "imminent-peril":
		core.SetImminentPeril(now, on)
	case "answer-button":
		core.PressAnswerButton(now)
	case "position":
		_, err := core.AskPosition(now)
		return err
	case "answer":
		return core.Answer(now)
	case "hang-up":
		return core.HangUp(now)
	case "alert":
		return core.SetAlert(now, on)
	case "broadcast":
		return core.SetBroadcast(now, on)
	case "call":
		return core.CallPrivately(now, "peer", w.has("manual"))
	case "private-emergency":
		return core.SetPrivateEmergency(now, on)
	default:
		s.require(false, "there is no such command")
	}
	return nil
}

func describe(s radio.Status) words {
	call, private := "none", "none"
	if s.GroupCall != nil {
		call = fmt.Sprintf("%s id=%d", s.GroupCall.Type, s.GroupCall.ID)
	}
	if s.Private != nil {
		private = fmt.Sprintf("%s emergency=%t", s.Private.State, s.Private.IsEmergency)
	}
	return strings.Fields(fmt.Sprintf("call=%s private=%s broadcast=%t ringing=%t alerts=%d mic=%t position=%d",
		call, private, s.Broadcast != nil, s.Ringing != nil, len(s.Alerts), s.Mic, s.Position))
}
