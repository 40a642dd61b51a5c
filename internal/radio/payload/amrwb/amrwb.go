// Package amrwb reads and writes the two RTP payload formats of AMR-WB (RFC 4867 sections 4.3 and 4.4), for one
// channel. Both have a mode request, a table of contents and the frames. They differ only in their padding.
package amrwb

import (
	"fmt"
	"strings"
)

// Format is a way to pack frames.
type Format uint8

// The formats. An SDP that names none means BandwidthEfficient.
const (
	BandwidthEfficient Format = iota
	OctetAligned
)

func (f Format) String() string {
	if f == OctetAligned {
		return "octet-aligned"
	}
	return "bandwidth-efficient"
}

// Other is the format that this one is not.
func (f Format) Other() Format { return 1 - f }

// FormatOf reads the parameters of an a=fmtp line (section 8.1). The error names one that calls for a third layout.
func FormatOf(parameters string) (format Format, isStated bool, err error) {
	for parameter := range strings.SplitSeq(strings.ToLower(parameters), ";") {
		name, value, _ := strings.Cut(parameter, "=")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		switch {
		case name == "octet-align" && value == "1":
			format, isStated = OctetAligned, true
		case name == "octet-align":
			format, isStated = BandwidthEfficient, true
		case name == "interleaving", (name == "crc" || name == "robust-sorting") && value == "1":
			return OctetAligned, true, fmt.Errorf("AMR-WB with %s", name)
		}
	}
	return format, isStated, nil
}

const (
	requestBits = 4
	entryBits   = 6 // of the table of contents: another follows (1), frame type (4), quality (1)
	reserved    = -1
)

// frameBits is by frame type (TS 26.201 table 1a): nine modes of speech, SID, four reserved, SPEECH_LOST and NO_DATA.
var frameBits = [16]int{132, 177, 253, 285, 317, 365, 397, 461, 477, 40, reserved, reserved, reserved, reserved, 0, 0}

// room is how many bits a field takes, with its padding.
func (f Format) room(bits int) int {
	if f == OctetAligned {
		return 8 * octets(bits)
	}
	return bits
}

func octets(bits int) int { return (bits + 7) / 8 }

func (f Format) entryAt(index int) int { return f.room(requestBits) + index*f.room(entryBits) }

func (f Format) sizeOfFrame(payload []byte, index int) int {
	frameType := 0
	for i := range 4 {
		frameType = frameType<<1 | int(bit(payload, f.entryAt(index)+1+i))
	}
	return frameBits[frameType]
}

// countFrames is 0 for a payload that section 4.3.2 or 4.5.1 discards: with a reserved frame type, or of another
// length than its table of contents gives.
func (f Format) countFrames(payload []byte) int {
	for count, speech := 1, 0; f.entryAt(count) <= 8*len(payload); count++ {
		size := f.sizeOfFrame(payload, count-1)
		if size == reserved {
			return 0
		}
		speech += f.room(size)
		isLast := bit(payload, f.entryAt(count-1)) == 0
		if isLast && octets(f.entryAt(count)+speech) == len(payload) {
			return count
		}
		if isLast {
			return 0
		}
	}
	return 0
}

// Fits reports whether a payload is well formed in this format. Few are in both.
func (f Format) Fits(payload []byte) bool { return f.countFrames(payload) > 0 }

// AppendRepacked appends a payload of this format in the other. One that does not fit adds nothing.
func (f Format) AppendRepacked(out, payload []byte) []byte {
	count := f.countFrames(payload)
	if count == 0 {
		return out
	}
	from, to := 0, 8*len(out)
	move := func(bits int) {
		end := to + f.Other().room(bits)
		out = append(out, make([]byte, octets(end)-len(out))...)
		for i := range bits {
			out[(to+i)/8] |= bit(payload, from+i) << (7 - (to+i)%8)
		}
		from, to = from+f.room(bits), end
	}
	move(requestBits)
	for range count {
		move(entryBits)
	}
	for i := range count {
		move(f.sizeOfFrame(payload, i))
	}
	return out
}

func bit(bytes []byte, at int) byte { return bytes[at/8] >> (7 - at%8) & 1 }
