package repair

import (
	"encoding/binary"
	"time"

	"fad/internal/voice"
)

const (
	// LongestPacket is the size up to which copies fill an RTP packet. With SRTP, UDP and IPv6 around it, and room for
	// a relay's header, it fits the least MTU of IPv6, which is 1280.
	LongestPacket = 1180

	rtpHeader  = 12
	oldestCopy = voice.SampleRate // in samples
	remembered = 16               // packets: the longest reach, in frames of 20 ms
)

// Copier adds copies to the packets of one talk burst. A new burst needs a new Copier.
type Copier struct {
	history [remembered]sent
	count   int // of the burst's packets so far

	padding, packet []byte // reused
}

type sent struct {
	timestamp uint32
	payload   []byte
}

// Protect takes each packet of the built-in encoder as it is about to leave, and returns it with the copies that the
// loss calls for. The result is valid until the next call.
func (c *Copier) Protect(packet []byte, loss Loss) []byte {
	own := sent{timestamp: binary.BigEndian.Uint32(packet[4:]), payload: packet[rtpHeader:]}
	p, isOpus := split(own.payload)
	if !isOpus { // a keep-alive
		return packet
	}
	defer c.remember(own)
	plan := loss.plan(p.length())
	if plan.copies == 0 {
		return packet
	}
	const framing = 8 // the most that the count of frames and the length of the padding take
	p.padding = c.pad(own, p.length(), plan, LongestPacket-len(packet)-framing)
	c.packet = p.appendTo(append(c.packet[:0], packet[:rtpHeader]...))
	return c.packet
}

// pad begins with the oldest copy, which does most against a fade if there is no room for all.
func (c *Copier) pad(own sent, frame time.Duration, plan plan, room int) []byte {
	reach := time.Duration(plan.farthest) * frame
	c.padding = append(append(c.padding[:0], mark...), byte(reach/reachUnit))
	for n := plan.copies; n > 0; n-- {
		before := plan.farthest * n / plan.copies
		if before > c.count {
			continue
		}
		earlier := c.history[(c.count-before)%remembered]
		age := own.timestamp - earlier.timestamp
		if age == 0 || age > oldestCopy {
			continue
		}
		longer := Copy{PacketsBefore: before, SamplesBefore: int(age), Payload: earlier.payload}.appendTo(c.padding)
		if len(longer) <= room {
			c.padding = longer
		}
	}
	return c.padding
}

func (c *Copier) remember(own sent) {
	slot := &c.history[c.count%remembered]
	*slot = sent{own.timestamp, append(slot.payload[:0], own.payload...)}
	c.count++
}
