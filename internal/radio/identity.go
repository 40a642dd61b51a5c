package radio

import (
	"hash/maphash"
	"slices"
	"time"

	"fad/arbiter"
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
	f := id.fingerprintsOf(kind)
	if len(f.sums) < maxFingerprints {
		f.sums = append(f.sums, 0)
	}
	f.sums[f.next] = maphash.Bytes(fingerprintSeed, datagram)
	f.next = (f.next + 1) % maxFingerprints
}

func (id *identity) isEcho(kind keyed.Kind, datagram []byte) bool {
	sender := wire.SSRC(kind.SSRCOf(datagram))
	if sender != id.ssrc && sender != id.lastVoice && !slices.Contains(id.former[:], sender) {
		return false
	}
	return slices.Contains(id.fingerprintsOf(kind).sums, maphash.Bytes(fingerprintSeed, datagram))
}

func (r *Radio) takeNewSSRC() {
	id := &r.identity
	copy(id.former[1:], id.former[:])
	id.former[0], id.ssrc = id.ssrc, r.world.NewSSRC()
	r.uplink.SetSSRC(id.ssrc)
}

// voiceSSRC is the one that the radio's voice goes under.
func (r *Radio) voiceSSRC() wire.SSRC {
	if r.inUse == r.toServer {
		return r.group.server.AudioSSRC()
	}
	return r.identity.ssrc
}

// avoidCollision takes a new SSRC if another radio sends under this one's, and reports whether the packet can be used.
// It moves once a second at most, since a relay that rewrites packets would collide with every SSRC.
func (r *Radio) avoidCollision(sender wire.SSRC) (usable bool) {
	id := &r.identity
	if sender == id.ssrc && r.now >= id.renumberFrom {
		id.renumberFrom = r.now + time.Second
		r.counters.SSRCCollisions++
		r.takeNewSSRC()
		r.stepAll(arbiter.Input{Kind: arbiter.Renumber, SSRC: id.ssrc})
	}
	return sender != id.ssrc
}
