// Package repair lets a listener make good the packets that it has lost. It does no I/O.
//
// A listener's Meter measures its Loss, which it reports. The talker's Copier then puts copies of earlier packets into
// the padding of each Opus packet (RFC 6716 section 3.2.5), which decoders skip and SRTP encrypts. Unpack finds them.
package repair

import (
	"encoding/binary"
	"time"
)

// The padding is the mark, the reach in one octet, and the copies. Each copy is three varints and an Opus packet:
// how many packets of voice earlier it was sent, how many samples earlier, and its length.
const (
	// mark begins with a zero, after which a decoder that looks for extensions in the padding looks no further.
	mark      = "\x00\xfa"
	reachUnit = 10 * time.Millisecond
)

// The first two octets of an Opus packet (RFC 6716 sections 3.1 and 3.2.5).
const (
	codeBits    = 0x03
	countedCode = 3 // a second octet has these flags, and counts the frames
	isVariable  = 0x80
	isPadded    = 0x40
)

// Copy is an earlier packet.
type Copy struct {
	PacketsBefore, SamplesBefore int
	Payload                      []byte
}

// Unpack appends a packet's copies, which refer to its bytes. The reach is how long after a packet its last copy is sent.
func Unpack(payload []byte, copies []Copy) (_ []Copy, reach time.Duration) {
	p, isOpus := split(payload)
	if !isOpus || len(p.padding) <= len(mark) || string(p.padding[:len(mark)]) != mark {
		return copies, 0
	}
	reach = min(time.Duration(p.padding[len(mark)])*reachUnit, longestReach)
	rest := p.padding[len(mark)+1:]
	for range mostCopies {
		c, after, isWhole := cutCopy(rest)
		if !isWhole {
			break
		}
		copies, rest = append(copies, c), after
	}
	return copies, reach
}

func cutCopy(padding []byte) (c Copy, rest []byte, isWhole bool) {
	var numbers [3]int
	for i := range numbers {
		number, size := binary.Uvarint(padding)
		if size <= 0 || number == 0 || number > oldestCopy {
			return Copy{}, nil, false
		}
		numbers[i], padding = int(number), padding[size:]
	}
	length := numbers[2]
	if length > len(padding) {
		return Copy{}, nil, false
	}
	return Copy{PacketsBefore: numbers[0], SamplesBefore: numbers[1], Payload: padding[:length]}, padding[length:], true
}

func (c Copy) appendTo(padding []byte) []byte {
	for _, number := range [...]int{c.PacketsBefore, c.SamplesBefore, len(c.Payload)} {
		padding = binary.AppendUvarint(padding, uint64(number))
	}
	return append(padding, c.Payload...)
}

// parts is an Opus packet in the one layout that can have padding. Each other layout has its frames the same way.
type parts struct {
	first, count    byte
	frames, padding []byte
}

func split(packet []byte) (p parts, isOpus bool) {
	if len(packet) == 0 {
		return parts{}, false
	}
	p.first, p.frames = packet[0]|countedCode, packet[1:]
	code := packet[0] & codeBits
	if code != countedCode {
		p.count = [...]byte{1, 2, 2 | isVariable}[code]
		return p, true
	}
	if len(p.frames) == 0 {
		return parts{}, false
	}
	p.count, p.frames = p.frames[0], p.frames[1:]
	length := 0
	for goesOn := p.count&isPadded != 0; goesOn; p.frames = p.frames[1:] {
		if len(p.frames) == 0 {
			return parts{}, false
		}
		length, goesOn = length+min(int(p.frames[0]), 254), p.frames[0] == 255
	}
	end := len(p.frames) - length
	if end < 0 {
		return parts{}, false
	}
	p.frames, p.padding = p.frames[:end], p.frames[end:]
	return p, true
}

// length is how long the packet's sound lasts (RFC 6716 table 2).
func (p parts) length() time.Duration {
	const firstHybrid, firstMusic = 12, 16
	const shortest = 2500 * time.Microsecond
	frames, configuration := time.Duration(max(p.count&^(isVariable|isPadded), 1)), p.first>>3
	switch {
	case configuration < firstHybrid:
		return frames * shortest * [...]time.Duration{4, 8, 16, 24}[configuration%4]
	case configuration < firstMusic:
		return frames * shortest * 4 << (configuration % 2)
	}
	return frames * shortest << (configuration % 4)
}

func (p parts) appendTo(packet []byte) []byte {
	packet = append(packet, p.first, p.count|isPadded)
	length := len(p.padding)
	for ; length > 254; length -= 254 {
		packet = append(packet, 255)
	}
	packet = append(packet, byte(length))
	return append(append(packet, p.frames...), p.padding...)
}
