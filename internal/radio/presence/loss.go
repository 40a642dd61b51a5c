package presence

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/voice/repair"
)

// A listener that can use copies of voice names the talkers whose packets it loses. A report block's fraction lost
// would not do: it is slow to fall, tells nothing of fades, and comes also from radios that have no use for copies.

// complaints are few, so that the extension stays within the length of an item. Those that are not used are zero.
type complaints [4]complaint

// complaint is the word lost=SSRC,PERCENT,FADE, with the fade in milliseconds.
type complaint struct {
	talker wire.SSRC
	loss   repair.Loss
}

const complaintForm = "lost=%x,%d,%d"

func (c complaint) word() string {
	return fmt.Sprintf(complaintForm, uint32(c.talker), c.loss.Percent, c.loss.Fade.Milliseconds())
}

// read skips a word that is malformed, or for which there is no room.
func (all *complaints) read(word string) {
	var talker uint32
	var percent uint8
	var fade uint16
	_, err := fmt.Sscanf(word, complaintForm, &talker, &percent, &fade)
	free := slices.Index(all[:], complaint{})
	if err == nil && free >= 0 {
		all[free] = complaint{wire.SSRC(talker), repair.Loss{Percent: int(percent), Fade: time.Duration(fade) * time.Millisecond}}
	}
}

// SetRepairs says whether the radio's speaker can use copies.
func (r *Roster) SetRepairs(can bool) { r.repairs = can }

// complaints are of the talkers that were heard last.
func (r *Roster) complaints() (all complaints) {
	if !r.repairs {
		return all
	}
	talkers := slices.DeleteFunc(slices.Clone(r.peers), func(p *peer) bool { return !p.voice.meter.Loss().NeedsCopies() })
	slices.SortFunc(talkers, func(a, b *peer) int { return cmp.Compare(b.voice.heardAt.Value, a.voice.heardAt.Value) })
	for i, p := range talkers[:min(len(talkers), len(all))] {
		all[i] = complaint{p.ssrc, p.voice.meter.Loss()}
	}
	return all
}

// considerComplaint sends a few reports unasked, since in a large group a question seldom falls on the one listener who
// needs copies. Chance spreads them, so that the first of a crowd speaks for the others.
func (r *Roster) considerComplaint(now time.Duration, talker *peer) {
	const mostUnasked, apart, leastOdds = 4, 700 * time.Millisecond, 10
	v := &talker.voice
	loss := v.meter.Loss()
	if loss == (repair.Loss{}) {
		v.unasked = 0
	}
	wantsCopies := r.repairs && loss.NeedsCopies()
	mayComplain := wantsCopies && v.unasked < mostUnasked && now-r.pace.since > apart
	if !mayComplain || r.random(uint32(leastOdds+r.size)) != 0 {
		return
	}
	isSpokenFor := 2*r.worstLossOf(now, talker.ssrc).Percent > loss.Percent
	if !isSpokenFor {
		v.unasked++
		r.answer.due = alarm.At(now)
	}
}

// WorstLoss is what the peers in range have last said that they lose of this radio's voice.
func (r *Roster) WorstLoss(now time.Duration) repair.Loss { return r.worstLossOf(now, r.ssrc) }

func (r *Roster) worstLossOf(now time.Duration, talker wire.SSRC) (worst repair.Loss) {
	for _, p := range r.peers {
		for _, c := range p.extension.Value.complaints {
			if c.talker == talker && r.isInRange(now, p) {
				worst = worst.Worse(c.loss)
			}
		}
	}
	return worst
}
