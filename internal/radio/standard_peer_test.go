package radio_test

import (
	"net/netip"
	"strconv"
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
	"fad/internal/schema"
	"fad/internal/sim"
	"fad/queue"
)

// standardPeer stands for another maker's radios. It has no state machine: it sends what a script says, filled in as
// TS 24.379 and TS 24.380 prescribe, in the call that was last named.
type standardPeer struct {
	*sim.Radio
	g      *rig
	tested *sim.Radio
	offer  monp.Media // for its own group calls
	media  monp.Media // of the present call, where floor messages and voice go

	call, broadcast, private monp.Message
	frames                   uint16
}

const peerSSRC wire.SSRC = 0x5000

var peersOwnPorts = monp.Media{Address: netip.MustParseAddr("239.255.71.9"), VoicePort: 20000, FloorPort: 20002, Codec: monp.Opus, Queueing: true}

func (g *rig) standardPeer(tested *sim.Radio, hasOwnPorts bool) *standardPeer {
	p := &standardPeer{Radio: g.Add("peer", schema.DefaultFloor()), g: g, tested: tested, offer: peersOwnPorts}
	if !hasOwnPorts {
		p.offer.Address, p.offer.VoicePort, p.offer.FloorPort = p.Group().Address, p.Group().MediaPort, p.Group().FloorPort
	}
	p.media = p.offer
	return p
}

// words are the rest of a script's line: flags, and pairs such as type=emergency.
type words []string

func (w words) value(key, otherwise string) string {
	for _, word := range w {
		value, isThis := strings.CutPrefix(word, key+"=")
		if isThis {
			return value
		}
	}
	return otherwise
}

func (w words) number(key string, otherwise int) int {
	return must(strconv.Atoi(w.value(key, strconv.Itoa(otherwise))))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// named finds the value that prints as the name.
func named[T interface {
	~uint8
	String() string
}](name string) (value T, ok bool) {
	for ; value < 32; value++ {
		if value.String() == name {
			return value, true
		}
	}
	return 0, false
}

// overhear follows the tested radio's calls.
func (p *standardPeer) overhear(m monp.Message) {
	switch m.Type {
	case monp.Announcement:
		p.call, p.media = m, must(monp.ParseSDP(m.SDP))
	case monp.EmergencyEnd, monp.ImminentPerilEnd:
		p.call.CallType, p.call.ChangeTime, p.call.Changer = monp.BasicCall, m.ChangeTime, m.Changer
	case monp.Broadcast:
		p.media = must(monp.ParseSDP(m.SDP))
	case monp.PrivateSetup, monp.PrivateAccept:
		p.private, p.media = m, must(monp.ParseSDP(m.SDP))
	}
}

func (p *standardPeer) clock() monp.UnixTime {
	return monp.UnixTime(p.tested.Epoch.Add(p.g.Now()).Unix())
}

func (p *standardPeer) says(name string, w words) {
	kind, isCallControl := named[monp.Type](name)
	switch {
	case !isCallControl:
		p.saysOnFloor(name, w)
	case strings.HasPrefix(name, "private-"):
		p.send(driver.PrivateSignalling, keyed.Floor, p.tested.Address, monp.Port, must(monp.Encode(p.privateMessage(kind, w))))
	default:
		p.send(driver.Signalling, keyed.Floor, p.Group().Address, monp.Port, must(monp.Encode(p.groupMessage(kind, w))))
	}
}

func (p *standardPeer) groupMessage(kind monp.Type, w words) monp.Message {
	user := wire.UserID(w.value("user", p.Name))
	m := monp.Message{Originator: wire.UserID(w.value("originator", p.Name)), Organisation: "fire", Sender: user}
	switch kind {
	case monp.Announcement:
		if id := w.number("call", 0); id != 0 {
			began := p.clock() - monp.UnixTime(w.number("age", 0))
			p.media, p.call = p.offer, monp.Message{
				CallID: monp.CallID(id), CallType: monp.BasicCall, Refresh: 10 * time.Second, SDP: p.offer.SDP(p.Address),
				Originator: user, Changer: user, StartTime: began, ChangeTime: began,
			}
		}
		if callType, changes := named[monp.CallType](w.value("type", "none")); changes {
			p.call.CallType, p.call.Changer, p.call.ChangeTime = callType, user, p.clock()
		}
		m = p.call
		m.WantsAccept, m.AnswersProbe = w.has("wants-accept"), w.has("answers-probe")
	case monp.EmergencyEnd, monp.ImminentPerilEnd:
		p.call.CallType, p.call.Changer, p.call.ChangeTime = monp.BasicCall, user, p.clock()
		m = p.call
	case monp.Accept:
		m.CallID, m.CallType = p.call.CallID, p.call.CallType
	case monp.Broadcast, monp.BroadcastEnd:
		p.media, p.broadcast.CallID = p.offer, monp.CallID(w.number("call", int(p.broadcast.CallID)))
		m.CallID, m.CallType, m.SDP = p.broadcast.CallID, monp.BroadcastCall, p.offer.SDP(p.Address)
	}
	m.Type, m.Group = kind, groupID
	return m
}

func (p *standardPeer) privateMessage(kind monp.Type, w words) monp.Message {
	if kind == monp.PrivateSetup {
		p.private.CallID = monp.CallID(w.number("call", int(p.private.CallID)))
		p.private.Caller, p.private.Callee = wire.UserID(p.Name), wire.UserID(p.tested.Name)
	}
	own := monp.Media{Address: p.Address, VoicePort: 30000, FloorPort: 30002, Codec: monp.Opus}
	m := p.private
	m.Type, m.SDP, m.IsManual = kind, own.SDP(p.Address), w.has("answer=manual")
	m.CallType, _ = named[monp.CallType](w.value("type", "private"))
	m.Reason, _ = named[monp.Reason](w.value("reason", "rejected"))
	return m
}

// saysOnFloor marks each message with the call's type, as a standard radio does.
func (p *standardPeer) saysOnFloor(name string, w words) {
	kind, isKnown := named[wire.Type](name)
	if !isKnown {
		p.g.t.Fatalf("the peer knows no message %q", name)
	}
	indicator := map[monp.CallType]wire.Indicator{monp.EmergencyCall: wire.EmergencyCall, monp.ImminentPerilCall: wire.ImminentPerilCall}[p.call.CallType]
	if indicator == 0 {
		indicator = queue.Normal.Indicator()
	}
	if w.has("queueing") {
		indicator |= wire.Queueing
	}
	m := wire.Message{Type: kind, Sender: peerSSRC, User: wire.UserID(w.value("user", p.Name)), Indicator: wire.Some(indicator)}
	subject := peerSSRC
	if m.User == wire.UserID(p.tested.Name) {
		subject = 1
	}
	if priority := w.number("priority", 0); priority > 0 {
		m.Priority = wire.Some(uint8(priority))
	}
	switch kind {
	case wire.Granted, wire.Taken:
		m.Subject = wire.Some(subject)
	case wire.Deny:
		m.Reject = wire.Some(wire.Reject{Cause: wire.DenyAnotherHasPermission})
	case wire.QueuePositionInfo:
		m.QueuedUser, m.Subject, m.QueueInfo = m.User, wire.Some(subject), wire.Some(wire.QueueInfo{Position: uint8(w.number("position", 1))})
	}
	p.sendInCall(keyed.Floor, p.media.FloorPort, must(wire.Encode(m)))
}

func (p *standardPeer) speak(length time.Duration) {
	for range length / sim.VoiceFrame {
		p.frames++
		p.sendInCall(keyed.Voice, p.media.VoicePort, voiceOf(peerSSRC, p.frames, "from the peer"))
		p.g.wait(sim.VoiceFrame)
	}
}

func (p *standardPeer) sendInCall(kind keyed.Kind, port uint16, datagram []byte) {
	link := driver.PrivateMedia
	if p.media.Address.IsMulticast() {
		link = driver.Mesh
	}
	p.send(link, kind, p.media.Address, port, datagram)
}

func (p *standardPeer) send(link driver.Link, kind keyed.Kind, to netip.Addr, port uint16, datagram []byte) {
	p.g.Transmit(sim.Packet{From: p.Radio, Port: driver.Port{Link: link, Kind: kind}, To: netip.AddrPortFrom(to, port), Bytes: datagram})
}
