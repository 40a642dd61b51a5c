package presence

import (
	"time"

	"fad/arbiter/wire"
)

// In a group that relays, a radio that has answered a talker goes on answering unasked, each time just before the next
// question would be due. That takes one report, where a question and its answers take three. If they stop, the talker asks.

// confirmAfter leaves room for a frame of voice and a short round trip.
const confirmAfter = askAfter - 60*time.Millisecond

// confirming is the talker that this radio has last answered.
type confirming struct {
	talker *peer
	next   time.Duration
}

// confirmVoice takes a packet of voice. After a pause it waits to be asked, or ever more radios would take the job on.
func (r *Roster) confirmVoice(now time.Duration, talker *peer) {
	c := &r.confirming
	isSameBurst := c.talker == talker && now < c.next+confirmAfter
	if isSameBurst && now >= c.next {
		c.next = now + confirmAfter
		r.answerAt(now, talker)
	}
}

// yieldConfirming leaves the job to a neighbour that does it too, and has a lower SSRC.
func (r *Roster) yieldConfirming(report *Report) {
	talker := r.confirming.talker
	if talker == nil || !report.StaysNear() || len(report.blocks) == 0 {
		return
	}
	if answered := wire.SSRC(report.blocks[0].SSRC); answered == talker.ssrc && report.Sender < r.ssrc {
		r.confirming = confirming{}
	}
}
