package keyed

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/srtp/v3"

	"fad/arbiter/wire"
)

// MaxSenders is how many senders a guard remembers. Beyond it, the one that has been quiet longest is forgotten.
const MaxSenders = 512

// The MKI is a mark, the key's ID, and what the sender's own key is derived from: a random start and a count.
const (
	mark    = "fad1"
	idAt    = 4
	startAt = 8
	countAt = 16
	mkiSize = 20

	tagSize      = 16
	indexSize    = 4 // SRTCP has its index just before the MKI
	replayWindow = 128
)

// Kind is what a packet carries.
type Kind struct{ ssrcAt, header, afterMKI int }

// Voice ends with its rollover counter (RFC 4771 mode 3), so that a late joiner decrypts at once.
var (
	Voice = Kind{ssrcAt: 8, header: 12, afterMKI: 4}
	Floor = Kind{ssrcAt: 4, header: 8 + 4}
)

// SSRCOf reads a packet's sender, which is in the clear. It is 0 for a packet that is too short.
func (k Kind) SSRCOf(packet []byte) uint32 {
	if len(packet) < k.ssrcAt+4 {
		return 0
	}
	return binary.BigEndian.Uint32(packet[k.ssrcAt:])
}

// Refusal is why a packet was not let in.
type Refusal uint8

// The refusals.
const (
	Accepted Refusal = iota
	Plain
	UnknownKey
	Altered
	Replayed
)

// name is all that a sender's key depends on. With the SSRC in it, the library's state for each key stays one entry.
type name struct {
	scope string
	mki   [mkiSize]byte
	ssrc  uint32
}

type sender struct {
	*srtp.Context
	heard       uint64
	newestIndex uint32 // of its floor messages
}

type sealer struct {
	*srtp.Context
	sequence uint16 // of the last voice
	voiced   bool
}

// Guard seals what is sent and opens what arrives. Its zero value is for a group with no key.
// What it returns is valid until the same method is called again.
type Guard struct {
	keys    []Key
	scope   string
	senders map[name]*sender
	clock   uint64

	mki     [mkiSize]byte      // the last that was made
	sealers map[uint32]*sealer // a server that forwards sends under several SSRCs

	sealed, opened []byte
	voiceHeader    rtp.Header
	floorHeader    rtcp.Header
}

// OnNetwork is the scope of all that goes through servers, which relay voice as it is.
const OnNetwork = "on-network"

// Use seals with the first key and accepts them all. Packets of one scope are worthless in another.
// What the guard knows of replays stays.
func (g *Guard) Use(keys []Key, scope string) { g.keys, g.scope, g.sealers = keys, scope, nil }

// Seal protects a packet that this program has made.
func (g *Guard) Seal(kind Kind, packet []byte) ([]byte, error) {
	if len(g.keys) == 0 {
		return packet, nil
	}
	// The nonce is the SSRC and the index, so a key lasts only while neither can repeat.
	ssrc, sequence := kind.SSRCOf(packet), binary.BigEndian.Uint16(packet[2:])
	s := g.sealers[ssrc]
	continuesVoice := s != nil && kind == Voice && s.voiced
	if s == nil || continuesVoice && sequence != s.sequence+1 {
		s = g.rekey(ssrc)
	}
	var err error
	if kind == Voice {
		s.sequence, s.voiced = sequence, true
		g.sealed, err = s.EncryptRTP(g.sealed, packet, &g.voiceHeader)
	} else {
		g.sealed, err = s.EncryptRTCP(g.sealed, packet, &g.floorHeader)
	}
	if err != nil {
		delete(g.sealers, ssrc) // its index may be used up
	}
	return g.sealed, err
}

func (g *Guard) rekey(ssrc uint32) *sealer {
	mki := g.mki[:]
	count := binary.BigEndian.Uint32(mki[countAt:])
	if count == 0 {
		_, _ = rand.Read(mki[startAt:countAt]) // it cannot fail, and waits for the kernel's entropy
	}
	copy(mki, mark+string(g.keys[0].id[:]))
	binary.BigEndian.PutUint32(mki[countAt:], count+1)
	if g.sealers == nil || len(g.sealers) >= MaxSenders {
		g.sealers = map[uint32]*sealer{}
	}
	g.sealers[ssrc] = &sealer{Context: g.keys[0].contextOf(name{g.scope, g.mki, ssrc})}
	return g.sealers[ssrc]
}

func (k Key) contextOf(n name) *srtp.Context {
	const keySize, saltSize = 16, 12
	master := k.derive(fmt.Sprintf("sender %x %08x %s", n.mki, n.ssrc, n.scope), keySize+saltSize)
	context, err := srtp.CreateContext(master[:keySize], master[keySize:], srtp.ProtectionProfileAeadAes128Gcm,
		srtp.MasterKeyIndicator(n.mki[:]), srtp.RolloverCounterCarryingTransform(srtp.RCCMode3, 1),
		srtp.SRTPReplayProtection(replayWindow), srtp.SRTCPReplayProtection(replayWindow))
	if err != nil {
		panic(err) // the sizes and options are fixed
	}
	return context
}

// Open returns a packet's contents, or why it must change nothing. The packet itself stays as it is.
func (g *Guard) Open(kind Kind, packet []byte) ([]byte, Refusal) {
	at := len(packet) - kind.afterMKI - mkiSize
	if at < kind.header+tagSize || string(packet[at:at+idAt]) != mark {
		if len(g.keys) > 0 {
			return nil, Plain
		}
		return packet, Accepted
	}
	n := name{g.scope, [mkiSize]byte(packet[at:]), kind.SSRCOf(packet)}
	key := slices.IndexFunc(g.keys, func(k Key) bool { return k.id == keyID(n.mki[idAt:]) })
	switch {
	case key < 0:
		return nil, UnknownKey
	case bytes.Equal(n.mki[startAt:countAt], g.mki[startAt:countAt]):
		return nil, Replayed
	}
	s, known := g.senders[n]
	if !known {
		s = &sender{Context: g.keys[key].contextOf(n)}
	}
	if refusal := g.decrypt(s, kind, packet); refusal != Accepted {
		return nil, refusal
	}
	if kind == Floor && g.scope == OnNetwork {
		index := binary.BigEndian.Uint32(packet[at-indexSize:])
		// The window lets a late packet in, but a server's Granted holds only until its next message.
		if index < s.newestIndex && isGranted(g.opened) {
			return nil, Replayed
		}
		s.newestIndex = max(s.newestIndex, index)
	}
	if g.clock++; !known {
		g.admit(n, s)
	}
	s.heard = g.clock
	return g.opened, Accepted
}

func isGranted(contents []byte) bool {
	messages, _ := wire.Decode(contents)
	return slices.ContainsFunc(messages, func(m wire.Message) bool { return m.Type == wire.Granted })
}

func (g *Guard) decrypt(s *sender, kind Kind, packet []byte) Refusal {
	var opened []byte
	var err error
	if kind == Voice {
		opened, err = s.DecryptRTP(g.opened, packet, &g.voiceHeader)
	} else {
		opened, err = s.DecryptRTCP(g.opened, packet, &g.floorHeader)
	}
	switch {
	case err == nil:
		g.opened = opened
		return Accepted
	case !errors.Is(err, srtp.ErrFailedToVerifyAuthTag) && strings.Contains(err.Error(), "duplicated"): // the library does not export that error
		return Replayed
	}
	return Altered
}

func (g *Guard) admit(n name, s *sender) {
	if g.senders == nil {
		g.senders = map[name]*sender{}
	}
	if len(g.senders) >= MaxSenders {
		oldest, heard := name{}, g.clock
		for n, s := range g.senders {
			if s.heard < heard {
				oldest, heard = n, s.heard
			}
		}
		delete(g.senders, oldest)
	}
	g.senders[n] = s
}
