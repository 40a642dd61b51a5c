package speaker

import (
	"bytes"
	"slices"
	"time"

	"fad/internal/voice"
	"fad/internal/voice/opus"
	"fad/internal/voice/repair"
)

const (
	maxQueued = 256 // packets: 5 s of 20 ms frames
	// After so many late packets the burst starts afresh, or one wrong sequence number could silence the rest of it.
	mostLateInARow = 10
	// A guess is no good for longer than this, in samples. Silence follows.
	longestConcealment = 6 * opus.Frame
	// The speech mode cannot guess less than this.
	shortGuess = opus.Frame / 2
	// A packet that cannot be told from another codec's waits this long for one that settles it.
	longestDoubt = 300 * time.Millisecond
)

type packet struct {
	opus.Shape
	sequence  uint16
	timestamp uint32
	arrivedAt time.Duration
	payload   []byte
	reach     time.Duration // how much later its last copy is sent
	isCopy    bool          // then arrivedAt is when the packet itself would have arrived
}

// packetsAfter and samplesAfter are the distances from the start of an earlier packet. The numbers wrap around.
func (p packet) packetsAfter(earlier packet) int { return int(int16(p.sequence - earlier.sequence)) }
func (p packet) samplesAfter(earlier packet) int {
	const farApart = 60 * voice.SampleRate // bounds the result, so that sums fit 32 bits
	return min(max(int(int32(p.timestamp-earlier.timestamp)), -farApart), farApart)
}

// decoder is what a burst borrows while it is heard.
type decoder struct {
	opus.Decoder
	buffer [opus.LongestPacket]float32
}

// burst is the jitter buffer of one talk burst.
//
// When a packet is missing, it conceals without giving the packet up. If the packet then comes, it is played, and the
// burst runs that much later until its pauses have made up for it. So a stall loses no words.
type burst struct {
	id       uint32
	jitter   *jitter
	counters *Counters
	decoder  *decoder
	isOver   bool
	givesWay bool // to a call for help, which must not wait for its end

	newest     packet // to arrive; of no length before the first
	evidence   evidence
	clock      clock
	window     window
	queue      []packet // by sequence number
	lateInARow int

	isPlaying bool      // false before the first packet's turn, and after a long silence
	played    packet    // last; of no length before the first
	filled    int       // samples made up since then
	recovered bool      // the packet before the queue's first, from FEC
	sound     []float32 // decoded and not yet rendered
	catchUp   catchUp
}

func (b *burst) isBusy() bool {
	return len(b.sound) > 0 || len(b.queue) > 0 || b.isPlaying && !b.isOver
}

func (b *burst) isFarBehind(now time.Duration) bool {
	const far = 200 * time.Millisecond
	return len(b.queue) > 0 && now-b.queue[0].arrivedAt > b.jitter.allowance(b.queue[0])+far
}

func (b *burst) add(now time.Duration, heard voice.Heard) {
	shape, err := opus.ShapeOf(heard.Payload)
	if err != nil {
		b.counters.Bad++
		b.evidence.count(-1)
		return
	}
	var room [4]repair.Copy
	copies, reach := repair.Unpack(heard.Payload, room[:0])
	p := packet{Shape: shape, sequence: heard.Sequence, timestamp: heard.Timestamp, arrivedAt: now, reach: reach}
	if b.newest.Samples > 0 {
		p.timestamp = b.clock.correct(b.newest, p)
		b.jitter.noteArrival(b.newest, p)
		b.evidence.weigh(b.newest, p)
	}
	b.window.measure(b.newest, p, b.jitter)
	b.newest = p
	if b.evidence.isOtherCodec() {
		b.counters.Bad += uint64(len(b.queue)) + 1
		b.queue = nil
		return
	}
	p.payload = bytes.Clone(heard.Payload)
	b.enqueue(p)
	for _, c := range copies {
		b.addCopy(p, c)
	}
}

// addCopy fills a gap in the queue. The timestamp says where, since a keep-alive that was lost has shifted the numbers.
func (b *burst) addCopy(carrier packet, c repair.Copy) {
	p := carrier
	p.sequence -= uint16(c.PacketsBefore)
	p.timestamp -= uint32(c.SamplesBefore)
	p.arrivedAt -= opus.Duration(c.SamplesBefore)
	place, isThere := slices.BinarySearchFunc(b.queue, p, packet.samplesAfter)
	if isThere || place == len(b.queue) || len(b.queue) == maxQueued {
		return
	}
	if p.packetsAfter(b.queue[place]) >= 0 {
		p.sequence = b.queue[place].sequence - 1
	}
	before := b.played
	if place > 0 {
		before = b.queue[place-1]
	}
	hasRoom := before.Samples == 0 || p.packetsAfter(before) > 0 && p.samplesAfter(before) > 0
	if !hasRoom || b.hasPassed(p) {
		return
	}
	shape, err := opus.ShapeOf(c.Payload)
	if err == nil {
		p.Shape, p.payload, p.isCopy = shape, bytes.Clone(c.Payload), true
		b.queue = slices.Insert(b.queue, place, p)
	}
}

func (b *burst) enqueue(p packet) {
	if b.hasPassed(p) {
		b.lateInARow++
		if b.lateInARow < mostLateInARow {
			b.counters.Late++
			return
		}
		b.played, b.isPlaying, b.recovered = packet{}, false, false
	}
	b.lateInARow = 0
	place, isDuplicate := slices.BinarySearchFunc(b.queue, p, packet.packetsAfter)
	if isDuplicate {
		return
	}
	b.queue = slices.Insert(b.queue, place, p)
	if len(b.queue) > maxQueued {
		b.counters.Bad++
		b.played = b.pop()
	}
}

// hasPassed reports whether p's sound, or later sound, has been played.
func (b *burst) hasPassed(p packet) bool {
	if b.recovered && len(b.queue) > 0 {
		return p.packetsAfter(b.queue[0]) < 0
	}
	return b.played.Samples > 0 && p.packetsAfter(b.played) <= 0
}

func (b *burst) pop() packet {
	p := b.queue[0]
	b.queue = slices.Delete(b.queue, 0, 1)
	b.filled, b.recovered = 0, false
	return p
}

// addTo adds the burst's next sound to the mix.
func (b *burst) addTo(mix []float32, now time.Duration) {
	for len(mix) > 0 && b.isBusy() {
		if len(b.sound) == 0 {
			b.sound = b.next(now)
		}
		n := min(len(mix), len(b.sound))
		if n == 0 {
			return
		}
		for i, sample := range b.sound[:n] {
			mix[i] += sample
		}
		mix, b.sound = mix[n:], b.sound[n:]
	}
}

// next returns the next piece of sound, or none while the burst waits.
func (b *burst) next(now time.Duration) []float32 {
	if len(b.queue) == 0 {
		samples := min(b.played.Samples, opus.Frame)
		if !b.jitter.hasSeenLoss() && b.filled < opus.Frame { // the packet is most likely just late
			samples = min(samples, shortGuess)
		}
		b.isPlaying = b.filled+opus.Frame < longestConcealment
		return b.conceal(samples)
	}
	first := b.queue[0]
	waited := now - first.arrivedAt
	if !b.evidence.allows(first, waited) {
		b.isPlaying = false
		if waited > longestDoubt {
			b.counters.Bad++
			b.pop()
		}
		return nil
	}
	untilDue := b.jitter.allowance(first) - waited
	if !b.isPlaying {
		return b.begin(now, first, untilDue)
	}
	sound := b.fillGap(first, untilDue)
	if len(sound) > 0 {
		return sound
	}
	return b.decode(now)
}

// begin starts to play when p is due, or earlier by as much as p recovers of an outage.
func (b *burst) begin(now time.Duration, p packet, untilDue time.Duration) []float32 {
	copied := b.recoverable(p)
	if untilDue > opus.Duration(copied) {
		return nil
	}
	b.isPlaying = true
	b.catchUp.spare = 0
	if copied > 0 {
		return b.recoverFrom(p, copied)
	}
	return b.decode(now)
}

// recoverable is how many missing samples p can make good.
// A burst's first packet has none: its FEC may hold what was said before the talker had the floor.
func (b *burst) recoverable(p packet) int {
	followsLoss := b.played.Samples > 0 && p.packetsAfter(b.played) > 1
	if !followsLoss || b.recovered {
		return 0
	}
	return opus.Recoverable(p.payload)
}

// fillGap returns the next piece of what lies between the last packet played and p, or none if it is p's turn.
func (b *burst) fillGap(p packet, untilDue time.Duration) []float32 {
	if b.recovered {
		return nil
	}
	gap := p.samplesAfter(b.played) - b.played.Samples
	missing := p.packetsAfter(b.played) - 1
	lost := min(gap, missing*max(b.played.Samples, p.Samples))
	// A burst that began before there was loss runs too early to repair it, so it falls back here.
	isAllLoss := lost > 0 && gap-lost < opus.Shortest
	runsEarly := untilDue > opus.Duration(max(lost-b.filled, 0)+shortGuess)
	if isAllLoss && runsEarly {
		return b.awaitRepair(p, untilDue)
	}
	lost = min(lost, longestConcealment)
	// Lost packets keep their time. A pause, or a long outage, ends when p has waited for the allowance:
	// so neither a pause that the talker shortened nor a wrong timestamp holds up the words.
	remaining := min(gap-b.filled, max(lost-b.filled, int(opus.Samples(max(untilDue, 0)))))
	remaining = (remaining + opus.Shortest/2) / opus.Shortest * opus.Shortest

	copied := b.recoverable(p)
	wasStalled := b.filled > gap+opus.Shortest
	switch {
	case copied > 0 && (remaining == copied || wasStalled):
		return b.recoverFrom(p, copied)
	case remaining > copied:
		return b.conceal(min(remaining-copied, opus.Frame))
	case remaining > 0:
		return b.conceal(min(remaining, opus.Frame))
	}
	return nil
}

// awaitRepair fills the time in which a copy may still come, and ends it with p's FEC.
func (b *burst) awaitRepair(p packet, untilDue time.Duration) []float32 {
	copied := b.recoverable(p)
	if copied > 0 && untilDue < opus.Duration(copied+shortGuess/2) {
		return b.recoverFrom(p, copied)
	}
	return b.conceal(shortGuess)
}

func (b *burst) conceal(samples int) []float32 {
	sound := b.decoder.buffer[:samples]
	if b.filled < longestConcealment {
		_ = b.decoder.Conceal(sound) // a failure leaves silence, which will do
	} else {
		clear(sound)
	}
	b.filled += samples
	return sound
}

func (b *burst) recoverFrom(p packet, samples int) []float32 {
	sound := b.decoder.buffer[:samples]
	_ = b.decoder.Recover(p.payload, sound) // a bad packet is counted when it is decoded
	b.filled += samples
	b.recovered = true
	return sound
}

// decode plays the first packet in the queue. If that can be spared, it plays only its end, or the second.
func (b *burst) decode(now time.Duration) []float32 {
	sound := b.decodeFirst()
	delay := now - b.played.arrivedAt - b.jitter.allowance(b.played)
	if !b.catchUp.canSpare(sound, delay) {
		return sound
	}
	excess := opus.Samples(delay.Truncate(keptDelay) - keptDelay)
	if excess < int64(len(sound)) {
		return sound[excess:]
	}
	if len(b.queue) > 0 && b.queue[0].packetsAfter(b.played) == 1 {
		sound = b.decodeFirst()
		b.catchUp.canSpare(sound, delay)
	}
	return sound
}

func (b *burst) decodeFirst() []float32 {
	if b.played.Samples > 0 {
		b.countGap(b.queue[0])
	}
	b.played = b.pop()
	sound := b.decoder.buffer[:b.played.Samples]
	err := b.decoder.Decode(b.played.payload, sound)
	switch {
	case err != nil:
		b.counters.Bad++
	case b.played.isCopy:
		b.counters.Recovered++
	default:
		b.counters.Decoded++
	}
	return sound
}

// countGap counts what came before p. Only now is it known whether that was loss, delay or a pause.
func (b *burst) countGap(p packet) {
	missing := max(p.packetsAfter(b.played)-1, 0)
	if b.recovered && missing > 0 {
		b.counters.Recovered++
		missing--
	}
	b.counters.Concealed += uint64(missing)
	gap := max(p.samplesAfter(b.played)-b.played.Samples, 0)
	if b.filled > gap+opus.Shortest {
		b.counters.Late++
	}
}
