// Package payload fits RTP packets between a radio's own encoder and player and a call that another radio may have
// described: it changes the payload type, and AMR-WB's payload format. It does no I/O.
package payload

import (
	"slices"
	"time"

	"github.com/pion/rtp"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/payload/amrwb"
	"fad/internal/voice"
)

// Codecs are those that meet on one floor. A call's is zero if there is no such call.
type Codecs struct {
	Own   monp.Codec
	Call  monp.Codec // in which the user talks
	Other monp.Codec // of a second call on the same ports, such as a broadcast
}

// Adapter serves one floor. The zero value changes nothing.
type Adapter struct {
	codecs Codecs
	amr    *repacker // nil unless the call is in AMR-WB
}

// Follow is called whenever the floor's calls may have changed.
func (a *Adapter) Follow(c Codecs) {
	if c.Other.Name == "" || c.Other.CheckFor(c.Own) != nil {
		c.Other = monp.Codec{}
	}
	if c.Call.Name == "" || c.Call.CheckFor(c.Own) != nil {
		c.Call, c.Other = c.Other, monp.Codec{}
	}
	if c != a.codecs {
		a.codecs, a.amr = c, newRepacker(c.Own, c.Call)
	}
}

// ForCall returns a packet of the radio's encoder as it is to be sent, or nil if it is bad. It may change the packet.
func (a *Adapter) ForCall(now time.Duration, packet []byte) []byte {
	own, call := a.codecs.Own, a.codecs.Call
	if call.Name == "" || !hasType(packet, own) {
		return packet
	}
	voice.ReplacePayloadType(packet, own.PayloadType, call.PayloadType)
	if a.amr == nil {
		return packet
	}
	return a.amr.forCall(now, packet)
}

// ForPlayer is ForCall the other way. A radio that is not in the call sends under the pipelines' own number.
func (a *Adapter) ForPlayer(now time.Duration, packet []byte) []byte {
	c := &a.codecs
	if !hasType(packet, c.Call) && !hasType(packet, c.Other) && !hasType(packet, c.Own) {
		return packet
	}
	voice.ReplacePayloadType(packet, payloadType(packet), c.Own.PayloadType)
	if a.amr == nil {
		return packet
	}
	return a.amr.forPlayer(now, packet)
}

// Problems says why voice is not understood.
func (a *Adapter) Problems(now time.Duration) []string {
	if a.amr == nil {
		return nil
	}
	return a.amr.problems(now)
}

func payloadType(packet []byte) uint8 { return packet[1] & 0x7f }

func hasType(packet []byte, c monp.Codec) bool {
	return c.Name != "" && payloadType(packet) == c.PayloadType
}

// parts splits an RTP packet, and leaves its padding out.
func parts(packet []byte) (header, payload []byte) {
	var p rtp.Packet
	if p.Unmarshal(packet) != nil {
		return packet, nil
	}
	return packet[:len(packet)-len(p.Payload)-int(p.Header.PaddingSize)], p.Payload
}

// repacked returns a packet in the wanted format, or nil if it is in none. A new packet has memory of its own, since
// several may wait to be sent.
func repacked(packet []byte, found wire.Optional[amrwb.Format], wanted amrwb.Format) []byte {
	const hasPadding = 0x20
	switch {
	case !found.Present:
		return nil
	case found.Value == wanted:
		return packet
	}
	header, payload := parts(packet)
	out := slices.Grow(slices.Clip(header), len(payload)+1)
	out[0] &^= hasPadding
	return found.Value.AppendRepacked(out, payload)
}
