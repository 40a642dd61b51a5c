package floor_test

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/pion/rtp"

	"github.com/pion/rtcp"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/driver"
	"fad/internal/radio/participant"
	"fad/internal/radio/press"
	"fad/internal/server/floor"
	"fad/internal/sim"
	"fad/queue"
)

const ms = time.Millisecond

// network is servers and radios in virtual time. Every message passes through the codec.
type network struct {
	sim.World
	nodes  []*node
	delay  func(what string, from, to *node) (after time.Duration, arrives bool)
	record func(at time.Duration, who, text string)
}

// node is a server, a radio, or a peer that does only what a test says. Its name is its user ID.
type node struct {
	net    *network
	name   string
	ssrc   wire.SSRC
	server *node // that it is a member of
	terms  floor.Terms
	dead   bool
	wake   wire.Optional[time.Duration]

	cfg  floor.Config
	call *floor.Call

	radio        *sim.Radio
	sentToServer bool // the last message; it has been recorded
	mic, button  bool
	urgency      queue.CallType
	told         []arbiter.NoticeKind
	heard        map[wire.SSRC]int
}

func (n *network) add(name string) *node {
	n.nodes = append(n.nodes, &node{net: n, name: name, ssrc: wire.SSRC(len(n.nodes) + 1), heard: map[wire.SSRC]int{}})
	return n.nodes[len(n.nodes)-1]
}

func (n *network) named(name string) *node {
	for _, o := range n.nodes {
		if o.name == name {
			return o
		}
	}
	panic("no node " + name)
}

func (o *node) say(format string, args ...any) {
	o.net.record(o.net.Now(), o.name, fmt.Sprintf(format, args...))
}

func (o *node) carry(what string, to *node, arrive func()) {
	if after, arrives := o.net.delay(what, o, to); arrives {
		o.net.At(o.net.Now()+after, func() {
			if !to.dead {
				arrive()
				to.setAlarm()
			}
		})
	}
}

func encoded(m wire.Message) []byte {
	datagram, err := wire.Encode(m)
	if err != nil {
		panic(fmt.Sprint(m, err))
	}
	return datagram
}

func decoded(datagram []byte) *wire.Message {
	messages, _ := wire.Decode(datagram)
	return &messages[0]
}

func (o *node) send(to *node, m wire.Message) {
	o.say("> %s  %v", to.name, m)
	o.carry(m.Type.String(), to, func() {
		if to.call != nil && to.memberFor(o) != nil {
			to.call.Receive(o.net.Now(), to.memberFor(o), decoded(encoded(m)))
		} else if to.radio != nil {
			to.radio.Deliver(driver.Port{Link: driver.ToServer, Kind: keyed.Floor}, encoded(m))
		}
	})
}

func (o *node) memberFor(peer *node) *floor.Member {
	if peer == o.server {
		return o.call.Primary()
	}
	return o.call.Member(wire.UserID(peer.name))
}

func (o *node) sendVoice(to *node, ssrc wire.SSRC) {
	o.carry("voice", to, func() {
		to.heard[ssrc]++
		if to.call != nil && to.memberFor(o) != nil {
			to.call.Media(o.net.Now(), to.memberFor(o), ssrc, true, func(m *floor.Member) { to.sendVoice(o.net.named(string(m.User)), ssrc) })
		} else if to.radio != nil {
			keepAlive, _ := rtp.Header{Version: 2, SSRC: uint32(ssrc)}.Marshal()
			to.radio.Deliver(driver.Port{Link: driver.ToServer, Kind: keyed.Voice}, keepAlive)
		}
	})
}

// Send is part of floor.Outlet.
func (o *node) Send(to *floor.Member, m *wire.Message) { o.send(o.net.named(string(to.User)), *m) }

// Report is part of floor.Outlet.
func (o *node) Report(what floor.News, _ wire.UserID, _ wire.Cause) {
	if what == floor.Inactive {
		o.say("is inactive")
	}
}

// serve starts a server afresh, with the members that it had.
func (o *node) serve() {
	o.call, o.dead = floor.New(o.net.Now(), o.cfg, o.ssrc, o), false
	for _, member := range o.net.nodes {
		if member.server == o {
			o.call.Join(o.net.Now(), member.terms)
		}
	}
	o.setAlarm()
}

func (o *node) join(server *node, terms floor.Terms) {
	terms.User = wire.UserID(o.name)
	if o.server, o.terms = server, terms; server.call != nil {
		server.call.Join(o.net.Now(), terms)
		server.setAlarm()
	}
}

// switchOn makes the node a whole radio. Its group has a multicast address too if it is meshed.
func (o *node) switchOn(cfg participant.Config, policy arbiter.Config, meshed bool) {
	n := o.net
	if len(n.Radios) == 0 {
		n.Medium, n.OnPacket = n.carryOnMesh, n.carryToServer
		n.Observe(func(e event.Event) { n.named(e.Radio).see(e) })
	}
	policy.User = wire.UserID(o.name)
	o.radio = n.Add(o.name, policy)
	only, own := o.radio.Group(), netip.MustParseAddr("10.70.0.2")
	only.Server = group.Server{Address: own.Prev(), OwnFloor: netip.AddrPortFrom(own, 7001), OwnMedia: netip.AddrPortFrom(own, 7000), Participant: cfg}
	if !meshed {
		only.Address = netip.Addr{}
	}
	o.radio.Boot(o.ssrc)
}

func (n *network) carryOnMesh(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
	what := "voice"
	if p.Kind == keyed.Floor {
		what = decoded(p.Bytes).Type.String()
	}
	if to == p.From {
		return
	}
	if after, arrives := n.delay("mesh "+what, n.named(p.From.Name), n.named(to.Name)); arrives {
		arrive(after)
	}
}

func (n *network) carryToServer(p sim.Packet) {
	switch o := n.named(p.From.Name); {
	case p.Link != driver.ToServer:
	case p.Bytes[1] == byte(rtcp.TypeReceiverReport): // a keep-alive, which the server's sockets drop
	case p.Kind == keyed.Voice:
		o.sendVoice(o.server, wire.SSRC(p.Kind.SSRCOf(p.Bytes)))
	default:
		o.send(o.server, *decoded(p.Bytes))
		o.sentToServer = true
	}
}

func (o *node) see(e event.Event) {
	switch e.Kind {
	case event.Button:
		o.button = *e.Pressed
		return
	case event.Call:
		o.urgency = o.radio.Rank().Call
		return
	case event.Mic:
		if o.mic == *e.Open {
			panic(o.name + " has the microphone in both modes")
		}
		o.mic = *e.Open
	case event.Sent:
		if o.sentToServer {
			o.sentToServer = false
			return
		}
	case event.State, event.Talker, event.Quiet:
	default:
		o.told = append(o.told, arbiter.NoticeKind(e.Kind))
	}
	o.say("%s", e.Text())
}

// moves are what a radio's user can do.
var moves = map[string]func(core *radio.Radio, now time.Duration){
	"press":     func(core *radio.Radio, now time.Duration) { core.SetButton(now, press.FromCommand, true) },
	"release":   func(core *radio.Radio, now time.Duration) { core.SetButton(now, press.FromCommand, false) },
	"position":  func(core *radio.Radio, now time.Duration) { _, _ = core.AskPosition(now) },
	"emergency": func(core *radio.Radio, now time.Duration) { core.SetEmergency(now, true) },
	"normal":    func(core *radio.Radio, now time.Duration) { core.SetEmergency(now, false) },
	"cancel":    func(core *radio.Radio, now time.Duration) { _ = core.Cancel(now, nil) },
	"locate": func(core *radio.Radio, now time.Duration) {
		core.Locate(now, wire.Some(monp.Location{Latitude: 45, Longitude: 90}))
	},
}

// setAlarm is for a server. A radio sets its own.
func (o *node) setAlarm() {
	if o.call == nil {
		return
	}
	at, ok := o.call.Deadline()
	if !ok || o.wake.Present && o.wake.Value <= at {
		return
	}
	o.wake = wire.Some(at)
	o.net.At(at, func() {
		if o.wake != wire.Some(at) {
			return
		}
		o.wake.Present = false
		if !o.dead {
			o.call.Expire(o.net.Now())
			o.setAlarm()
		}
	})
}
