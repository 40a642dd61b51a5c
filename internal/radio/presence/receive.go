package presence

import (
	"net/netip"
	"time"

	"github.com/pion/rtcp"

	"fad/arbiter/wire"
)

// Receive takes a report that arrived at that time. Step is due afterwards, since it may ask for an answer.
func (r *Roster) Receive(arrived time.Duration, from netip.Addr, report Report) {
	told := report.extension
	r.hasMetPeer = r.hasMetPeer || told.Present
	p := r.hear(arrived, report.Sender)
	if p.hasReportedSince(arrived, report.stamp) {
		return
	}
	if !p.reports && report.User != "" {
		hasRestarted := func(old *peer) bool { return old != p && old.user == report.User && old.address == from }
		r.forget(hasRestarted)
	}
	if told.Present && p.extension.Present {
		p.lossIn.note(int16(told.Value.sequence-p.extension.Value.sequence), keptByReport)
	}
	if report.User != "" {
		p.user = report.User
	}
	p.reports, p.address, p.tool, p.extension = true, from, report.tool, told
	p.lastStamp, p.reportedAt, p.isFar = report.stamp, arrived, report.IsRelayed
	if !told.Value.isExtra {
		r.pace.quietUntil = arrived + spacing
	}

	namesAllItHears := told.Present && len(report.blocks) >= told.Value.inRange
	couldHaveHeard := p.toldAt.Present && arrived-p.toldAt.Value > slowestTrip
	if namesAllItHears && couldHaveHeard {
		p.hearsMe = wire.Some(false)
	}
	for _, block := range report.blocks {
		if wire.SSRC(block.SSRC) == r.ssrc {
			r.takeBlock(arrived, p, block)
		}
	}
	r.yieldConfirming(&report)
	r.considerAnswer(arrived, p, told.Value)
}

// hasReportedSince tells a copy of a report, or one that was overtaken.
func (p *peer) hasReportedSince(now time.Duration, stamp uint32) bool {
	const longestDetour = 2 * time.Second
	behind := fromTicks(p.lastStamp - stamp)
	hasStamps := stamp != 0 && p.lastStamp != 0
	isJustBehind := behind >= 0 && behind < longestDetour
	return hasStamps && isJustBehind && now-p.reportedAt < longestDetour
}

// takeBlock reads what a peer says of this radio.
func (r *Roster) takeBlock(now time.Duration, p *peer, block rtcp.ReceptionReport) {
	var lastHeard time.Duration // when this radio sent the newest packet that the peer names
	if stamp := block.LastSenderReport; stamp != 0 {
		elapsed := stampOf(ntpTime(now)) - stamp
		p.roundTrip.add(stamp, fromTicks(elapsed-block.Delay)) // RFC 3550 clause 6.4.1
		lastHeard = now - fromTicks(elapsed)
	}
	if sentAt, isRecent := r.voice.timeOf(uint16(block.LastSequenceNumber)); isRecent && block.LastSequenceNumber != 0 {
		lastHeard = max(lastHeard, sentAt)
		r.noteAudience(now, sentAt)
	}
	p.hearsMe, p.lossOut = wire.Some(lastHeard >= r.audience.missedAt), wire.Some(block.FractionLost)
}
