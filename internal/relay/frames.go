package relay

import (
	"encoding/binary"
	"hash/crc32"
	"net/netip"
	"time"
)

// The two kinds of frame. Numbers are big-endian.
//
//	A copy                                      A hello
//	0  'C'                                      0  'H'
//	1  lane                                     1  sequence number
//	2  relays so far, this one included         2  longest time to the next hello, in tenths of a second
//	3  how long this relay held it, in ms       3  flags: 1 the list is full
//	4  mark, or 0 if the bytes never repeat     4  its sender's clock, in ms
//	8  the node that this relay had it from     6  for each radio that is heard: its node, a byte of flags,
//	12 length of the origin's address, 4 or 16     and two of lag. The flags: 1 it relays, 2 it is heard
//	13 that address, and then the packet           badly, 4 a stream from it has broken off
const (
	copyType, helloType = 'C', 'H'

	heldAt     = 3
	copyHeader = 13

	helloHeader, entrySize = 6, 7
	tenth                  = 100 * time.Millisecond
)

// IsCopy tells a copy from a hello, which may be sealed.
func IsCopy(frame []byte) bool { return len(frame) > 0 && frame[0] == copyType }

// node names a radio by its address: the IPv4 address itself, or a sum of the IPv6 one.
type node uint32

func nodeOf(address netip.Addr) node {
	bytes := address.As16()
	if address.Unmap().Is4() {
		return node(binary.BigEndian.Uint32(bytes[12:]))
	}
	return sumOf(bytes)
}

func sumOf(address [16]byte) node { return node(crc32.ChecksumIEEE(address[:])) }

// mark tells apart the copies of a message whose origin repeats it byte for byte. The first relay makes it, of a name that
// it has drawn and a count. Its address would not do, since two radios may have the same by mistake.
type mark uint32

func firstMark(random func(n uint32) uint32) mark { return mark(1<<31 | random(1<<31)) }

func (m mark) next() mark { return m>>16<<16 | mark(uint16(m)+1) }

func (m mark) maker() uint16 { return uint16(m >> 16) }

func appendCopy(frame []byte, p *Packet) []byte {
	origin := p.Origin.Unmap().WithZone("")
	frame = append(frame, copyType, byte(p.Lane), byte(p.Way.Relays+1), 0)
	frame = binary.BigEndian.AppendUint32(frame, uint32(p.Way.mark))
	frame = binary.BigEndian.AppendUint32(frame, uint32(p.Way.last))
	frame, _ = origin.AppendBinary(append(frame, byte(origin.BitLen()/8))) // it has no way to fail
	return append(frame, p.Bytes...)
}

func setHeld(frame []byte, held time.Duration) { frame[heldAt] = byte(min(held.Milliseconds(), 255)) }

func decodeCopy(frame []byte) (p Packet, ok bool) {
	if len(frame) < copyHeader || !IsCopy(frame) {
		return Packet{}, false
	}
	rest, length := frame[copyHeader:], int(frame[copyHeader-1])
	p.Origin, ok = netip.AddrFromSlice(rest[:min(length, len(rest))])
	p.Way = Way{
		Relays: int(frame[2]), held: time.Duration(frame[heldAt]) * time.Millisecond,
		mark: mark(binary.BigEndian.Uint32(frame[4:])), before: node(binary.BigEndian.Uint32(frame[8:])),
	}
	hasPacket, hasCount := ok && length < len(rest), p.Way.Relays > 0 && p.Way.Relays < MaxHops
	if !hasPacket || !hasCount {
		return Packet{}, false
	}
	p.Lane, p.Bytes, p.MayRepeat = Lane(frame[1]), rest[length:], p.Way.mark != 0
	return p, true
}

// canBeOrigin reports whether a radio that sends from one address could have heard the other. A private call may go
// to an origin, so it must be one radio's.
func canBeOrigin(origin, sender netip.Addr) bool {
	isOneRadio := origin.IsGlobalUnicast() || origin.IsLinkLocalUnicast() || origin.IsLoopback() && sender.IsLoopback()
	return isOneRadio && origin.Unmap().Is4() == sender.Unmap().Is4()
}

// hello says whom its sender hears.
type hello struct {
	sequence uint8
	interval time.Duration
	clock    ticks
	isFull   bool // it hears more radios than it lists
	hears    []heard
}

// heard is one radio in a hello's list.
type heard struct {
	node                     node
	relays, isWeak, isSilent bool
	lag                      ticks // the lister's clock when that radio's last hello came, less the clock in that hello
}

func (h heard) isSameLink(other heard) bool {
	h.lag = other.lag
	return h == other
}

func bit(place int, isSet bool) byte {
	if isSet {
		return 1 << place
	}
	return 0
}

func (h hello) encode() []byte {
	frame := []byte{helloType, h.sequence, byte((h.interval + tenth - 1) / tenth), bit(0, h.isFull)}
	frame = binary.BigEndian.AppendUint16(frame, uint16(h.clock))
	for _, entry := range h.hears {
		frame = append(binary.BigEndian.AppendUint32(frame, uint32(entry.node)), bit(0, entry.relays)|bit(1, entry.isWeak)|bit(2, entry.isSilent))
		frame = binary.BigEndian.AppendUint16(frame, uint16(entry.lag))
	}
	return frame
}

func ticksIn(bytes []byte) ticks { return ticks(binary.BigEndian.Uint16(bytes)) }

// decodeHello skips flags that it does not know.
func decodeHello(frame []byte) (h hello, ok bool) {
	if len(frame) < helloHeader || frame[0] != helloType {
		return hello{}, false
	}
	list := frame[helloHeader:]
	if len(list)%entrySize != 0 || len(list) > MaxNeighbours*entrySize {
		return hello{}, false
	}
	h = hello{sequence: frame[1], interval: time.Duration(frame[2]) * tenth, isFull: frame[3]&1 != 0, clock: ticksIn(frame[4:])}
	for ; len(list) > 0; list = list[entrySize:] {
		h.hears = append(h.hears, heard{node(binary.BigEndian.Uint32(list)), list[4]&1 != 0, list[4]&2 != 0, list[4]&4 != 0, ticksIn(list[5:])})
	}
	return h, true
}
