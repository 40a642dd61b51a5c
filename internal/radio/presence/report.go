package presence

import (
	"time"

	"github.com/pion/rtcp"

	"fad/arbiter/wire"
)

// A report is a compound packet: a sender report, and a source description. An idle radio sends a sender report too,
// since peers need its time to give it a round trip.

const (
	// A regular report has as many blocks as RTCP allows. The extra ones are frequent, and so kept small.
	regularBlocks, extraBlocks = 31, 4

	toolPrefix  = "fad "
	longestItem = 255
)

// ntpTime counts from the radio's start, as RFC 3550 clause 6.4.1 allows. It begins at 1 s, since 0 means no time.
func ntpTime(now time.Duration) uint64 {
	seconds, rest := uint64(now/time.Second), uint64(now%time.Second)
	return (seconds+1)<<32 | rest<<32/uint64(time.Second)
}

// stampOf is the middle of an NTP time, by which a block names a report. Stamps and delays are in ticks.
func stampOf(ntp uint64) uint32 { return uint32(ntp >> 16) }

const ticksPerSecond = 1 << 16

func fromTicks(ticks uint32) time.Duration {
	return time.Duration(int32(ticks)) * time.Second / ticksPerSecond
}

// compose takes an extension that says what kind of report this is.
func (r *Roster) compose(now time.Duration, own extension) []byte {
	room := regularBlocks
	if own.isExtra {
		room = extraBlocks
	}
	own.sequence, own.inRange, own.talks, own.complaints = r.sequence, r.size-1, r.activity == Talking, r.complaints()
	own.position, own.battery = r.condition.positionAt(now), r.condition.Battery
	own.holdsButton, own.floorPort, own.timers = r.cfg.HoldsButton, r.cfg.FloorPort, valuesOf(r.cfg.Timers)
	for _, p := range r.peers {
		if !p.toldAt.Present && (!p.isFar || !own.staysNear) {
			p.toldAt = wire.Some(now)
		}
	}
	item := func(kind rtcp.SDESType, text string) rtcp.SourceDescriptionItem {
		return rtcp.SourceDescriptionItem{Type: kind, Text: text[:min(len(text), longestItem)]}
	}
	datagram, err := rtcp.Marshal([]rtcp.Packet{
		&rtcp.SenderReport{
			SSRC: uint32(r.ssrc), NTPTime: ntpTime(now), RTPTime: r.voice.timestampAt(now, r.cfg.ClockRate),
			PacketCount: r.voice.packets, OctetCount: r.voice.octets, Reports: r.blocks(now, room),
		},
		&rtcp.SourceDescription{Chunks: []rtcp.SourceDescriptionChunk{{Source: uint32(r.ssrc), Items: []rtcp.SourceDescriptionItem{
			item(rtcp.SDESCNAME, string(r.cfg.User)), item(rtcp.SDESTool, toolPrefix+r.cfg.Version), item(rtcp.SDESPrivate, own.text()),
		}}}},
	})
	if err != nil {
		panic(err) // every count and length is bounded above
	}
	return datagram
}

// blocks begins with the peer that has asked. The others take turns if there is no room for all.
func (r *Roster) blocks(now time.Duration, room int) (blocks []rtcp.ReceptionReport) {
	asker := r.answer.to
	r.answer.to = nil
	if asker != nil {
		blocks = append(blocks, asker.block(now))
	}
	for range r.peers {
		if len(blocks) == room {
			break
		}
		r.nextBlock = (r.nextBlock + 1) % len(r.peers)
		if p := r.peers[r.nextBlock]; p != asker && p.reports && r.isInRange(now, p) {
			blocks = append(blocks, p.block(now))
		}
	}
	return blocks
}

func (p *peer) block(now time.Duration) rtcp.ReceptionReport {
	const mostLost = 1<<23 - 1
	block := rtcp.ReceptionReport{
		SSRC: uint32(p.ssrc), FractionLost: uint8(p.lossIn.share() * 256), TotalLost: min(p.voice.lost, mostLost),
		LastSequenceNumber: p.voice.highest, LastSenderReport: p.lastStamp,
	}
	if p.lastStamp != 0 {
		block.Delay = stampOf(ntpTime(now)) - stampOf(ntpTime(p.reportedAt))
	}
	return block
}

// Report is a report from another radio, or from any program that speaks RTCP.
type Report struct {
	Sender wire.SSRC
	User   wire.UserID // as it came, so not fit to print

	IsRelayed bool // it has not come straight from its sender; Parse leaves that to its caller

	stamp     uint32 // 0 in a receiver report
	blocks    []rtcp.ReceptionReport
	tool      string
	extension wire.Optional[extension]
}

// StaysNear reports whether the report is only for its sender's neighbours.
func (report *Report) StaysNear() bool { return report.extension.Value.staysNear }

// Parse reads a compound packet that begins with a sender or a receiver report. It skips parts of other types.
func Parse(datagram []byte) (report Report, ok bool) {
	for isFirst := true; len(datagram) > 0; isFirst = false {
		var header rtcp.Header
		if header.Unmarshal(datagram) != nil {
			return Report{}, false
		}
		size := 4 * (int(header.Length) + 1)
		isReport := header.Type == rtcp.TypeSenderReport || header.Type == rtcp.TypeReceiverReport
		isMalformed := size > len(datagram) || isFirst && !isReport
		if isMalformed || report.read(header.Type, datagram[:size], isFirst) != nil {
			return Report{}, false
		}
		datagram, ok = datagram[size:], true
	}
	return report, ok
}

func (report *Report) read(kind rtcp.PacketType, part []byte, isFirst bool) (err error) {
	switch {
	case kind == rtcp.TypeSenderReport && isFirst:
		var sr rtcp.SenderReport
		err = sr.Unmarshal(part)
		report.Sender, report.stamp, report.blocks = wire.SSRC(sr.SSRC), stampOf(sr.NTPTime), sr.Reports
	case kind == rtcp.TypeReceiverReport:
		var rr rtcp.ReceiverReport
		err = rr.Unmarshal(part)
		if isFirst || wire.SSRC(rr.SSRC) == report.Sender {
			report.Sender, report.blocks = wire.SSRC(rr.SSRC), append(report.blocks, rr.Reports...)
		}
	case kind == rtcp.TypeSourceDescription:
		var sdes rtcp.SourceDescription
		err = sdes.Unmarshal(part)
		for _, chunk := range sdes.Chunks {
			if wire.SSRC(chunk.Source) == report.Sender {
				report.readItems(chunk.Items)
			}
		}
	}
	return err
}

func (report *Report) readItems(items []rtcp.SourceDescriptionItem) {
	for _, item := range items {
		switch item.Type {
		case rtcp.SDESCNAME:
			report.User = wire.UserID(item.Text)
		case rtcp.SDESTool:
			report.tool = item.Text
		case rtcp.SDESPrivate:
			if e, ok := parseExtension(item.Text); ok {
				report.extension = wire.Some(e)
			}
		}
	}
}
