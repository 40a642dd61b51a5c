package presence

import (
	"time"

	"fad/arbiter/wire"
	"fad/internal/voice/repair"
)

// roundTrip holds a peer's last three samples.
type roundTrip struct {
	samples [3]time.Duration // the newest first
	count   int
	stamp   uint32 // of this radio's report that gave the newest
}

// longestSample is beyond any link that can carry a conversation.
const longestSample = 10 * time.Second

// add takes one sample for each of this radio's reports, so that one which came late counts once.
func (t *roundTrip) add(stamp uint32, sample time.Duration) {
	const rounding = time.Millisecond
	if stamp == t.stamp || sample < -rounding || sample > longestSample {
		return
	}
	t.samples = [3]time.Duration{max(sample, 0), t.samples[0], t.samples[1]}
	t.count, t.stamp = min(t.count+1, len(t.samples)), stamp
}

// steadied is the median. Of two samples it is the lesser, and one is not enough.
func (t *roundTrip) steadied() (trip time.Duration, isKnown bool) {
	a, b, c := t.samples[0], t.samples[1], t.samples[2]
	return max(min(a, b), min(max(a, b), c)), t.count >= 2
}

// lossRate is the share of a peer's packets that were lost, voice and reports alike. Older packets count for less.
type lossRate struct{ lost, expected float64 }

// longestGap is the most packets that one gap counts for. A longer one is an absence or a restart, and not loss.
const longestGap = 100

// What a packet leaves of the weight of those before it: about 5 s of voice count, or 30 reports.
const (
	keptByVoice  = 1 - 1.0/250
	keptByReport = 1 - 1.0/30
)

// note takes a packet whose sequence number is so far ahead of the last.
func (l *lossRate) note(ahead int16, kept float64) {
	if ahead < 1 || ahead > longestGap {
		ahead = 1
	}
	l.lost, l.expected = l.lost*kept+float64(ahead-1), l.expected*kept+float64(ahead)
}

func (l *lossRate) share() float64 { return l.lost / max(l.expected, 1) }

// heardVoice is a peer's RTP as it has arrived.
type heardVoice struct {
	heardAt wire.Optional[time.Duration]
	highest uint32 // the sequence number, with a count of its cycles above it
	lost    uint32
	meter   repair.Meter
	unasked int // reports sent of the present loss, without a question
}

func (v *heardVoice) isHeardWithin(now, span time.Duration) bool {
	return v.heardAt.Present && now-v.heardAt.Value < span
}

// NoteVoice takes an RTP packet from another radio.
func (r *Roster) NoteVoice(now time.Duration, sender wire.SSRC, sequence uint16) {
	p := r.hear(now, sender)
	v := &p.voice
	v.meter.Note(now, sequence)
	ahead := int16(sequence - uint16(v.highest))
	switch {
	case !v.isHeardWithin(now, patience) && ahead <= 0, !v.heardAt.Present:
		v.highest, ahead = uint32(sequence), 1
	case ahead <= 0: // a copy, or overtaken
		return
	default:
		v.highest += uint32(ahead)
		v.lost += uint32(ahead - 1)
	}
	v.heardAt = wire.Some(now)
	p.lossIn.note(ahead, keptByVoice)
	r.considerComplaint(now, p)
	r.confirmVoice(now, p)
}

// ownVoice is the RTP that this radio has sent.
type ownVoice struct {
	packets, octets uint32
	sequence        uint16 // of the last packet, as is timestamp
	timestamp       uint32
	sentAt          [256]time.Duration // by the sequence number's low byte
}

// NoteOwnVoice takes an RTP packet that this radio sends to the group.
func (r *Roster) NoteOwnVoice(now time.Duration, sequence uint16, timestamp uint32, payloadOctets int) {
	v := &r.voice
	v.packets++
	v.octets += uint32(payloadOctets)
	v.sequence, v.timestamp, v.sentAt[uint8(sequence)] = sequence, timestamp, now
}

// timeOf is when a packet was sent, if it is one of the last.
func (v *ownVoice) timeOf(sequence uint16) (sentAt time.Duration, isRecent bool) {
	packetsSince := uint32(v.sequence - sequence)
	return v.sentAt[uint8(sequence)], packetsSince < min(v.packets, uint32(len(v.sentAt)))
}

func (v *ownVoice) timestampAt(now time.Duration, clockRate uint32) uint32 {
	if v.packets == 0 {
		return 0
	}
	elapsed := now - v.sentAt[uint8(v.sequence)]
	return v.timestamp + uint32(elapsed.Milliseconds()*int64(clockRate)/1000)
}
