package link

import (
	"hash/maphash"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/keyed"
)

// identity is the radio's SSRC, and what it needs to tell its own packets from those of a radio with the same one.
// A relay may send them back from any address, so it knows them by their bytes.
type identity struct {
	ssrc         wire.SSRC
	former       [4]wire.SSRC // whose packets may still come back
	lastVoice    wire.SSRC    // under which voice was last sent; a server may assign it
	renumberFrom time.Duration

	// Apart, so that voice does not push the rare messages out.
	messages, voice fingerprints
}

// fingerprints are hashes of the last datagrams sent: 10 s of voice.
type fingerprints struct {
	sums []uint64
	next int
}

const maxFingerprints = 512

var fingerprintSeed = maphash.MakeSeed()

func (id *identity) fingerprintsOf(kind keyed.Kind) *fingerprints {
	if kind == keyed.Voice {
		return &id.voice
	}
	return &id.messages
}

func (id *identity) noteSent(kind keyed.Kind, datagram []byte) {
	if kind == keyed.Voice {
		id.lastVoice = wire.SSRC(kind.SSRCOf(datagram))
	}
	f := id.fingerprintsOf(kind)
	if len(f.sums) < maxFingerprints {
		f.sums = append(f.sums, 0)
	}
	f.sums[f.next] = maphash.Bytes(fingerprintSeed, datagram)
	f.next = (f.next + 1) % maxFingerprints
}

// IsEcho reports whether a datagram is one that this radio has sent.
func (s *Set) IsEcho(kind keyed.Kind, datagram []byte) bool {
	id, sender := &s.identity, wire.SSRC(kind.SSRCOf(datagram))
	if sender != id.ssrc && sender != id.lastVoice && !slices.Contains(id.former[:], sender) {
		return false
	}
	return slices.Contains(id.fingerprintsOf(kind).sums, maphash.Bytes(fingerprintSeed, datagram))
}

// SSRC is the radio's own, on all its links.
func (s *Set) SSRC() wire.SSRC { return s.identity.ssrc }

// TakeNewSSRC draws another.
func (s *Set) TakeNewSSRC() {
	id := &s.identity
	copy(id.former[1:], id.former[:])
	id.former[0], id.ssrc = id.ssrc, s.driver.NewSSRC()
}

// AvoidCollision takes a new SSRC if another radio sends under this one's, and reports whether the packet can be used.
// It moves once a second at most, since a relay that rewrites packets would collide with every SSRC.
func (s *Set) AvoidCollision(sender wire.SSRC) (usable bool) {
	id, now := &s.identity, s.driver.Now()
	if sender == id.ssrc && now >= id.renumberFrom {
		id.renumberFrom = now + time.Second
		s.driver.Counters.SSRCCollisions++
		s.TakeNewSSRC()
	}
	return sender != id.ssrc
}
