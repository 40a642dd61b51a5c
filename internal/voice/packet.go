// Package voice is the RTP gate and the lead-in: what may leave the radio, and what it plays.
//
// It works for any codec, rewrites headers in place, and does no I/O. The packages below it are the built-in codec's.
package voice

import (
	"encoding/binary"

	"github.com/pion/rtp"

	"fad/arbiter/wire"
)

// Packet is one RTP packet. Reuse it, and parsing allocates nothing.
type Packet struct {
	rtp   rtp.Packet
	bytes []byte
}

// Parse reports whether the bytes are RTP. The packet refers to them, and the gate changes them.
func (p *Packet) Parse(bytes []byte) bool {
	const firstRTCP, lastRTCP = 192, 223 // RFC 5761 section 4
	p.bytes = bytes
	if len(bytes) < headerSize {
		return false
	}
	isVersion2 := bytes[0]>>6 == 2
	isRTCP := bytes[1] >= firstRTCP && bytes[1] <= lastRTCP
	return isVersion2 && !isRTCP && p.rtp.Unmarshal(bytes) == nil
}

// SSRC is the sender.
func (p *Packet) SSRC() wire.SSRC { return wire.SSRC(p.rtp.SSRC) }

// Timestamp is the packet's own, as it came.
func (p *Packet) Timestamp() uint32 { return p.rtp.Timestamp }

// Sequence is the packet's number, as it came.
func (p *Packet) Sequence() uint16 { return p.rtp.SequenceNumber }

// Payload is without the padding that may follow it.
func (p *Packet) Payload() []byte { return p.rtp.Payload }

// IsKeepAlive reports whether the packet only says "still talking" (RFC 6263).
func (p *Packet) IsKeepAlive() bool { return len(p.rtp.Payload) == 0 }

// ReplacePayloadType renumbers an RTP packet if it has the one type.
func ReplacePayloadType(packet []byte, from, to uint8) {
	if packet[1]&^marker == from {
		packet[1] = packet[1]&marker | to
	}
}

// StartsBurst reports whether a packet from an Uplink is the first voice since that opened, or the first of a press.
func StartsBurst(packet []byte) bool { return packet[1]&marker != 0 }

const (
	headerSize = 12
	marker     = 0x80 // in the second octet
)

// stream is the header fields of the last packet that left under one SSRC.
type stream struct {
	ssrc      wire.SSRC
	sequence  uint16
	timestamp uint32
}

func (s stream) stamp(packet []byte, startsBurst bool) []byte {
	if startsBurst {
		packet[1] |= marker
	}
	binary.BigEndian.PutUint16(packet[2:], s.sequence)
	binary.BigEndian.PutUint32(packet[4:], s.timestamp)
	binary.BigEndian.PutUint32(packet[8:], uint32(s.ssrc))
	return packet
}
