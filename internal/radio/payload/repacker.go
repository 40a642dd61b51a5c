package payload

import (
	"fmt"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/payload/amrwb"
)

// repacker stands between two ends that may pack AMR-WB differently.
type repacker struct {
	pipeline, call end
	// A config that names no format may have either, and so may its group's older radios, whatever their SDP says.
	// Its voice passes as it is.
	onlyWatches bool
}

func newRepacker(own, call monp.Codec) *repacker {
	ownFormat, isStated, err := own.AMRWBFormat()
	if !call.IsAMRWB() || err != nil {
		return nil
	}
	callFormat, _, _ := call.AMRWBFormat()
	if !isStated {
		ownFormat = amrwb.OctetAligned // as GStreamer has it
	}
	return &repacker{pipeline: end{stated: ownFormat}, call: end{stated: callFormat}, onlyWatches: !isStated}
}

func (r *repacker) forCall(now time.Duration, packet []byte) []byte {
	found := r.pipeline.read(now, packet)
	if r.onlyWatches {
		return packet
	}
	return repacked(packet, found, r.call.format())
}

func (r *repacker) forPlayer(now time.Duration, packet []byte) []byte {
	found := r.call.read(now, packet)
	if r.onlyWatches {
		return packet
	}
	return repacked(packet, found, r.pipeline.stated)
}

func (r *repacker) problems(now time.Duration) (problems []string) {
	const advice = `set media.codec_parameters to "octet-align=1" for an octet-aligned pipeline, such as GStreamer's, or else to "octet-align=0"`
	own := r.pipeline.format()
	switch {
	case r.onlyWatches && r.call.hasSent(own.Other()):
		problems = append(problems, fmt.Sprintf("its call has %v AMR-WB, which is not repacked: %s", own.Other(), advice))
	case r.onlyWatches:
	case own != r.pipeline.stated:
		problems = append(problems, fmt.Sprintf("this radio's encoder sends %v AMR-WB, and the config says otherwise: %s", own, advice))
	}
	if r.pipeline.sendsBadPayloads(now) {
		problems = append(problems, "this radio's encoder sends packets that are not AMR-WB: check it against media.codec")
	}
	if r.call.sendsBadPayloads(now) {
		problems = append(problems, "voice in its call is not AMR-WB in either payload format: check the talker's codec")
	}
	return problems
}

// fewestInStream is how many packets show what a sender does. A stray one may fit a format by chance.
const fewestInStream = 5

// end is the pipelines or the call, and what its packets have shown.
type end struct {
	stated    amrwb.Format
	seen      [2]int // by format, the packets that fit no other
	badInARow int
	lastBadAt time.Duration
}

func (e *end) hasSent(f amrwb.Format) bool { return e.seen[f] == fewestInStream }

// format is the stated one, unless all voice so far has been in the other.
func (e *end) format() amrwb.Format {
	if e.hasSent(e.stated.Other()) && !e.hasSent(e.stated) {
		return e.stated.Other()
	}
	return e.stated
}

// read finds a packet's format, if it has one.
func (e *end) read(now time.Duration, packet []byte) wire.Optional[amrwb.Format] {
	_, payload := parts(packet)
	found := e.format()
	fits, fitsOther := found.Fits(payload), found.Other().Fits(payload)
	switch {
	case !fits && !fitsOther:
		e.badInARow, e.lastBadAt = min(e.badInARow+1, fewestInStream), now
		return wire.Optional[amrwb.Format]{}
	case !fits:
		found = found.Other()
	}
	if fits != fitsOther {
		e.seen[found] = min(e.seen[found]+1, fewestInStream)
	}
	e.badInARow = 0
	return wire.Some(found)
}

func (e *end) sendsBadPayloads(now time.Duration) bool {
	const problemLasts = 10 * time.Second
	return e.badInARow == fewestInStream && now-e.lastBadAt < problemLasts
}
