package speaker

import (
	"time"

	"fad/internal/voice/opus"
)

// evidence is how sure it is that a burst is Opus: above zero for, below zero against.
//
// A dynamic payload type names no codec, and nearly any bytes decode as Opus, to loud noise.
// But only in Opus does the length in a packet's first byte match the step to the next timestamp.
type evidence int

const (
	mostEvidence      = 8 // so that the verdict can change within a few packets
	otherCodecAtLeast = 3
)

func (e evidence) isOpus() bool       { return e > 0 }
func (e evidence) isOtherCodec() bool { return e <= -otherCodecAtLeast }

// allows gives speech the benefit of the doubt, so that it starts without waiting for a second packet.
// The first byte of AMR and AMR-WB usually reads as Opus's music mode.
// If it reads as speech, then in frames of 10 or 40 ms, so those wait until a second packet of AMR would have come.
func (e evidence) allows(p packet, waited time.Duration) bool {
	const nextOfAMR = 24 * time.Millisecond
	if e != 0 || p.IsMusicMode {
		return e.isOpus()
	}
	return !p.mayBeAMR() || waited >= nextOfAMR
}

// mayBeAMR goes by the bit that is clear in a packet with one frame of AMR (RFC 4867 sections 4.3.2 and 4.4.1).
func (p packet) mayBeAMR() bool { return p.Configuration%2 == 0 }

func (e *evidence) count(weight evidence) { *e = min(max(*e+weight, -mostEvidence), mostEvidence) }

// weigh compares two packets that arrived one after the other.
func (e *evidence) weigh(earlier, later packet) {
	if later.packetsAfter(earlier) < 0 {
		earlier, later = later, earlier
	}
	packets := later.packetsAfter(earlier)
	if packets == 0 {
		return
	}
	excess := later.samplesAfter(earlier) - packets*earlier.Samples
	fits := isOnTime(excess)
	isAlike := earlier.Configuration == later.Configuration
	switch {
	case fits && isAlike:
		e.count(+1)
	case fits: // the encoder changed its mode
	case isAlike && later.followsLostKeepAlives(earlier):
	case isAlike && excess > 0: // the talker paused
	default:
		e.count(-1)
	}
}

// isOnTime allows for senders that take their timestamps from a clock, and for GStreamer, which takes the encoder's
// look-ahead off its first step.
func isOnTime(excess int) bool {
	return isWithin(excess, opus.Shortest) || isWithin(excess+opus.LookAhead, 3)
}

// followsLostKeepAlives reports whether p is a whole number of packets later in time, but more by its sequence number.
func (p packet) followsLostKeepAlives(earlier packet) bool {
	samples := p.samplesAfter(earlier)
	return samples > 0 && samples%earlier.Samples == 0 && samples/earlier.Samples < p.packetsAfter(earlier)
}

func isWithin(samples, bound int) bool { return -bound < samples && samples < bound }
