// Package protected recognises voice and floor control that a standard radio has encrypted (TS 33.180 clauses 7.5
// and 9.4), for which fad has no keys. It does no I/O.
//
// Such a packet has a plain header, ciphertext, a tag of 16 octets, and a key identifier (MKI) of 4 or 8 octets.
// The identifier is the same in all of a sender's packets, and all between it and the header looks random.
package protected

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"fad/arbiter/wire"
)

const (
	tagSize   = 16
	wordSize  = 4
	shortMKI  = 4
	longMKI   = 8
	rollOver  = 4 // the counter that some voice packets have after the identifier (RFC 4771)
	tailSize  = tagSize + longMKI + rollOver
	mostKeys  = 16
	fewestRun = 3 // packets that look like ciphertext beside the one before
)

// keyID is the last four octets of an identifier.
type keyID [shortMKI]byte

// Watch looks at the packets of one floor. The zero value is ready.
type Watch struct {
	keys   []keyID
	seenAt wire.Optional[time.Duration]

	// The last voice packet, and how many in a row have shared an identifier.
	first byte
	tail  [tailSize]byte
	run   int
}

// Problems has one for a while after the last protected packet.
func (w *Watch) Problems(now time.Duration) []string {
	const problemLasts = 30 * time.Second
	if !w.seenAt.Present || now-w.seenAt.Value >= problemLasts {
		return nil
	}
	return []string{"another radio probably encrypts its voice or floor control by TS 33.180, which fad cannot read: " +
		"turn off media protection and floor control protection for the group on that radio"}
}

// NoteFloorControl takes a datagram from the floor's port. SRTCP has its index between the tag and the identifier,
// and its header's length counts none of the three (RFC 7714 section 9).
func (w *Watch) NoteFloorControl(now time.Duration, datagram []byte) {
	const version, app, nameAt, nameEnd, isEncrypted = 2, 204, 8, 12, 0x80
	if len(datagram) < nameEnd || datagram[0]>>6 != version || datagram[1] != app {
		return
	}
	indexAt := wordSize*(int(binary.BigEndian.Uint16(datagram[2:]))+1) + tagSize
	identifier := len(datagram) - indexAt - wordSize
	hasTrailer := (identifier == shortMKI || identifier == longMKI) && datagram[indexAt] == isEncrypted
	if hasTrailer && !bytes.HasPrefix(datagram[nameAt:], []byte("MC")) {
		w.learn(now, keyID(datagram[len(datagram)-shortMKI:]))
	}
}

// IsCiphertext takes the payload of a voice packet. It knows a sender's first packet if that sender's floor control
// was encrypted too, and otherwise its fourth.
func (w *Watch) IsCiphertext(now time.Duration, payload []byte) bool {
	if len(payload) < tailSize {
		return false
	}
	tail := [tailSize]byte(payload[len(payload)-tailSize:])
	// A plain codec's first octet, such as Opus's table of contents, seldom changes.
	id, continues := sharedKey(&w.tail, &tail)
	if continues && payload[0] != w.first {
		w.run++
	} else {
		w.run = 0
	}
	w.first, w.tail = payload[0], tail
	if w.run >= fewestRun {
		w.learn(now, id)
	}
	isKnown := slices.Contains(w.keys, keyBefore(&tail, 0)) || slices.Contains(w.keys, keyBefore(&tail, rollOver))
	if isKnown {
		w.seenAt = wire.Some(now)
	}
	return isKnown
}

func (w *Watch) learn(now time.Duration, id keyID) {
	w.seenAt = wire.Some(now)
	if !id.isFiller() && !slices.Contains(w.keys, id) {
		w.keys = append(w.keys[max(len(w.keys)+1-mostKeys, 0):], id)
	}
}

// isFiller is true of padding, and of silence in samples of one or two octets.
func (id keyID) isFiller() bool { return id[0] == id[2] && id[1] == id[3] }

func keyBefore(tail *[tailSize]byte, trailing int) keyID {
	return keyID(tail[tailSize-trailing-shortMKI:])
}

// sharedKey finds an identifier that two packets have, after tags that have next to nothing in common.
func sharedKey(a, b *[tailSize]byte) (id keyID, ok bool) {
	const mostAlike = 2
	alike := 0
	for i := range tagSize {
		if a[i] == b[i] {
			alike++
		}
	}
	for _, trailing := range []int{0, rollOver} {
		id = keyBefore(b, trailing)
		if !id.isFiller() && (id == keyBefore(a, 0) || id == keyBefore(a, rollOver)) {
			return id, alike <= mostAlike
		}
	}
	return id, false
}
