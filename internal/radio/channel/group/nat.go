package group

import (
	"encoding/binary"
	"time"

	"fad/internal/alarm"
	"fad/internal/keyed"
	"fad/internal/radio/channel"
)

// keepAliveGap is the least time between two keep-alives that go along with floor messages.
const keepAliveGap = 500 * time.Millisecond

// natKeeper keeps the way from the server open. A NAT lets the server's packets in only at a port from which the radio
// has sent of late, so both ports send keep-alives. They go along with floor messages, such as the heartbeat, and wake
// the radio only when there are none. They are never RTP, which a server would answer with Revoke (clause 6.3.5.3.8).
type natKeeper struct {
	station *channel.Station
	config  *Config
	floor   *channel.Floor

	due      alarm.Alarm
	restsTo  time.Duration
	messages int // that the floor had sent at the last look
	token    keyed.Nonce
	sequence uint16 // of the last hello from the media port
	sent     uint64
}

// keepOpen sends the keep-alives that are due. In a plain group, a floor message is all that its own port needs.
func (n *natKeeper) keepOpen() {
	now, pause := n.station.Now(), n.config.Server.Participant.Timers.KeepAlive
	goesAlong := n.floor.MessagesSent() != n.messages && now >= n.restsTo
	n.messages = n.floor.MessagesSent()
	if !n.floor.Link.IsUp() || pause == 0 {
		n.due, n.restsTo = alarm.Off, 0
		return
	}
	isDue := n.due == alarm.Off || n.due.Rings(now)
	if !goesAlong && !isDue {
		return
	}
	n.due, n.restsTo = alarm.At(now+pause), now+keepAliveGap
	if !goesAlong || n.floor.Link.HasKeys() {
		n.sendKeepAlive(keyed.Floor)
	}
	n.sendKeepAlive(keyed.Voice)
}

func (n *natKeeper) sendKeepAlive(kind keyed.Kind) {
	if n.floor.Link.HasKeys() {
		n.sendHello(kind, keyed.Nonce{})
		return
	}
	// An RTCP Receiver Report with no blocks (RFC 6263 section 4.3) is shorter than any RTP packet.
	emptyReport := binary.BigEndian.AppendUint32([]byte{0x80, 201, 0, 1}, uint32(n.station.Links.SSRC()))
	n.floor.Link.Send(kind, emptyReport, &n.sent)
}

func (n *natKeeper) sendHello(kind keyed.Kind, challenge keyed.Nonce) {
	if n.token == (keyed.Nonce{}) {
		n.token = keyed.NewNonce()
	}
	if kind == keyed.Voice {
		n.sequence++
	}
	hello := keyed.Hello{Token: n.token, Challenge: challenge, User: n.config.Floor.User}
	n.floor.Link.Send(kind, hello.Packet(kind, n.sequence), &n.sent)
}

// answer takes a hello from the server. It answers only a challenge that is this radio's own.
func (n *natKeeper) answer(kind keyed.Kind, hello keyed.Hello) {
	if hello.Asks && n.floor.Link.HasKeys() && hello.Token == n.token {
		n.sendHello(kind, hello.Challenge)
	}
}
