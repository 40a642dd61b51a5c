package rules

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pion/rtp"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/sim"
	"fad/internal/voice"
)

// user works a radio, and knows only what a person beside it with a packet capture would know.
type user struct {
	*sim.Radio
	crew        *crew
	firstConfig radio.Config
	actedAt     time.Duration // when the user did what the radio now sees, which a stall makes earlier than now
	hasNoLink   bool

	mouth
	route
	hand
	voiceLog
	alert alertLog
}

func newUser(c *crew, r *sim.Radio) *user {
	u := &user{Radio: r, crew: c, route: route{selected: ops}}
	r.Encoder.RunAlways()
	r.Encoder.Die() // the mouth takes its place
	r.OnEffect = func(effect driver.Effect) {
		switch e := effect.(type) {
		case *driver.Send:
			u.watch(e)
		case driver.Open:
			u.sockets[e.Link] = e
		case driver.Close:
			delete(u.sockets, e.Link)
		case driver.Record:
			u.record(e)
		}
	}
	return u
}

func (u *user) equipment() string {
	var names []string
	for _, g := range u.firstConfig.Groups {
		name := g.Name
		for _, mark := range []struct {
			text string
			is   bool
		}{{"+scan", g.Scan}, {"+calls", g.Calls.ID != ""}, {"+server", g.Server.Address.IsValid()}, {"-mesh", !g.Address.IsValid()}} {
			if mark.is {
				name += mark.text
			}
		}
		names = append(names, name)
	}
	v := u.Config.Voice
	return fmt.Sprintf("%v, lead-in: %t, built-in microphone: %t, press_again: %t, strict: %t",
		names, v.LeadIn, v.Microphone, u.Group().Floor.PressAgain, u.isStrict())
}

func (u *user) isStrict() bool { return !u.Group().Floor.Recovery }

// input gives the radio something now, or at the end of its stall. It then checks that no timer is left overdue.
func (u *user) input(give func(core *radio.Radio, now time.Duration)) {
	at := u.crew.Now()
	u.Do(func(core *radio.Radio, now time.Duration) {
		u.takeNo()
		u.actedAt = at
		give(core, now)
	})
	if u.Stalled() {
		return
	}
	u.Do(func(core *radio.Radio, now time.Duration) {
		core.Expire(now)
		deadline, isSet := core.Deadline()
		if !u.holds(isDrivable, !isSet || deadline >= now) {
			u.breaks(isDrivable, "has the deadline %v", deadline)
		}
	})
}

// hear takes a cue.
func (u *user) hear(e event.Event) {
	u.crew.tell(u, "  cue: %s", e.Text())
	u.noteRouteCue(e)
	u.notePressCue(e)
	u.noteAlertCue(e)
}

func (u *user) restart() {
	u.actedAt = u.crew.Now()
	u.endPress()
	u.hand = hand{presses: u.presses}
	u.voiceLog = voiceLog{sockets: map[driver.Link]driver.Open{}}
	u.route = route{selected: u.selected, emergency: u.emergency, peril: u.peril, othersTalkedAt: map[audience]time.Duration{}}
	for name := range addresses {
		if u.crew.echo > 0 { // its own last words come back as another's
			u.othersTalkedAt[audience(name)] = u.crew.Now()
		}
	}
	u.mouth = mouth{}
	u.alert.restart(u.crew.Now())
	u.crew.ssrcs++
	u.Restart(0x100000 + u.crew.ssrcs)
}

func (u *user) resume() {
	if u.Stalled() {
		u.cueDue = max(u.cueDue, u.crew.Now()+firstCueWithin)
		u.Resume()
	}
}

func (u *user) setLink(up bool) {
	u.hasNoLink = !up
	u.SetLink(up)
}

// loseSocket takes one link away. The radio's first try to open it again may fail too.
func (u *user) loseSocket(link driver.Link, failsAgain bool) {
	u.input(func(core *radio.Radio, now time.Duration) {
		u.alert.allow(now + 200*ms)
		_, isOpen := u.sockets[link]
		if failsAgain && isOpen {
			u.FailNextOpen(link, errSocket)
		}
		core.LinkLost(now, link, errSocket)
	})
}

// mouth speaks from a press until a while after the release. Each frame holds the time at which it ends,
// which tells the press that it was spoken in.
type mouth struct {
	fingers     []string // the buttons that are down, even if the radio is stalled and does not know
	speaksUntil time.Duration
	recordsFrom wire.Optional[time.Duration]
}

func (m *mouth) move(button string, down bool, now time.Duration) {
	m.fingers = slices.DeleteFunc(m.fingers, func(name string) bool { return name == button })
	if down {
		m.fingers = append(m.fingers, button)
	}
	m.speaksUntil = now + 300*ms
}

func frameEndingAt(end time.Duration) []byte {
	const ticksPerMs = 48
	header := rtp.Header{Version: 2, PayloadType: 96, SequenceNumber: uint16(end / sim.VoiceFrame), Timestamp: uint32(end / ms * ticksPerMs)}
	return must(rtp.Packet{Header: header, Payload: binary.BigEndian.AppendUint64([]byte{opusOf20ms}, uint64(end))}.Marshal())
}

const opusOf20ms = 0x48

// spokenAt reads the time from a frame, which may have padding. The mouth's other packets have none.
func spokenAt(payload []byte) (at time.Duration, isVoice bool) {
	const timeSize, beforePadded = 8, 3
	var frame []byte
	switch {
	case len(payload) == 0:
	case payload[0] == opusOf20ms:
		frame = payload[1:]
	default:
		frame = payload[beforePadded : len(payload)-int(payload[beforePadded-1])]
	}
	if len(frame) != timeSize {
		return 0, false
	}
	return time.Duration(binary.BigEndian.Uint64(frame)), true
}

func (u *user) speak() {
	now := u.crew.Now()
	if u.latch != unlatched {
		u.speaksUntil = now + 300*ms
	}
	switch {
	case u.Config.Voice.Microphone:
		if u.recordsFrom.Present && now > u.recordsFrom.Value {
			u.deliver(voice.Spoken{RTP: frameEndingAt(now), From: max(now-sim.VoiceFrame, u.recordsFrom.Value), To: now})
		}
	case len(u.fingers) > 0 || now < u.speaksUntil:
		u.Deliver(driver.Port{Link: driver.Encoder, Kind: keyed.Voice}, frameEndingAt(now))
	}
}

func (u *user) deliver(s voice.Spoken) {
	u.Do(func(core *radio.Radio, now time.Duration) { core.Speak(now, s) })
}

// record is the built-in microphone.
func (u *user) record(e driver.Record) {
	if e.Step == driver.EndRecording && u.recordsFrom.Present {
		last := voice.Spoken{RTP: frameEndingAt(e.At), From: max(e.At.Truncate(sim.VoiceFrame), u.recordsFrom.Value), To: e.At, IsLast: true}
		if last.From >= last.To { // it is all padding
			last.RTP = last.RTP[:len(last.RTP)-1]
		}
		u.crew.At(u.crew.Now()+5*ms, func() { u.deliver(last) })
	}
	u.recordsFrom = wire.Optional[time.Duration]{Value: e.At, Present: e.Step == driver.StartRecording}
}

// userAt is the name of the user whose radio has an address.
func (c *crew) userAt(address netip.Addr) string {
	return c.users[slices.IndexFunc(c.users, func(u *user) bool { return u.Address == address })].Name
}
