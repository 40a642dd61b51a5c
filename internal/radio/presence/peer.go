package presence

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"fad/arbiter/wire"
)

const (
	maxPeers = 256
	// A peer is out of range once it has missed so many reports.
	missedReports = 5
	// memory is the least time for which a peer is remembered. One that does not report is heard only when it talks.
	memory = 10 * time.Minute
)

// peer is another radio that has been heard, whether it reports or not.
type peer struct {
	ssrc    wire.SSRC
	user    wire.UserID
	address netip.Addr
	heardAt time.Duration
	isLost  bool // it was asked, and has not been heard since

	reports    bool
	isFar      bool                         // its last report was relayed
	toldAt     wire.Optional[time.Duration] // when this radio first reported while it knew the peer
	tool       string
	extension  wire.Optional[extension] // from its last report, if it is a fad radio
	lastStamp  uint32                   // of its last sender report
	reportedAt time.Duration

	voice     heardVoice
	lossIn    lossRate
	lossOut   wire.Optional[uint8] // in 256ths
	hearsMe   wire.Optional[bool]
	roundTrip roundTrip
}

func (p *peer) answers() bool { return p.extension.Present }

func (r *Roster) rangeTime() time.Duration {
	return missedReports * max(longestInterval, time.Duration(r.size)*longestSlot)
}

func (r *Roster) isInRange(now time.Duration, p *peer) bool {
	return !p.isLost && now-p.heardAt <= r.rangeTime()
}

// hear finds or adds a peer, and notes that it is there.
func (r *Roster) hear(now time.Duration, ssrc wire.SSRC) *peer {
	p := r.bySSRC[ssrc]
	if p == nil {
		r.makeRoom()
		p = &peer{ssrc: ssrc}
		r.peers, r.bySSRC[ssrc] = append(r.peers, p), p
	}
	p.heardAt, p.isLost, r.company.isLost = now, false, false
	r.company.expect(now, r.hasMetPeer)
	return p
}

// makeRoom drops the peer that has been quiet longest. Those that report go last, so stray packets cannot push them out.
func (r *Roster) makeRoom() {
	if len(r.peers) < maxPeers {
		return
	}
	least := slices.MinFunc(r.peers, func(a, b *peer) int {
		switch {
		case a.reports == b.reports:
			return cmp.Compare(a.heardAt, b.heardAt)
		case a.reports:
			return 1
		}
		return -1
	})
	r.forget(func(p *peer) bool { return p == least })
}

func (r *Roster) forget(which func(*peer) bool) {
	r.peers = slices.DeleteFunc(r.peers, func(p *peer) bool {
		goes := which(p)
		if goes {
			delete(r.bySSRC, p.ssrc)
		}
		return goes
	})
}

// review forgets peers that are long gone, and counts the group.
func (r *Roster) review(now time.Duration) {
	r.forget(func(p *peer) bool { return now-p.heardAt > max(memory, r.rangeTime()) })
	size, far := 1, 0
	for _, p := range r.peers {
		if p.reports && r.isInRange(now, p) {
			size++
			if p.isFar {
				far++
			}
		}
	}
	r.size, r.far = size, far // only now, since the size decides who is in range
}

// NoteMessage takes a floor message's sender. The user is empty unless the message names its own sender.
func (r *Roster) NoteMessage(now time.Duration, sender wire.SSRC, user wire.UserID, from netip.Addr) {
	if p := r.hear(now, sender); !p.reports && user != "" {
		p.user, p.address = user, from
	}
}

// TakesGrantWithin reports whether a peer is known to hold its button while queued, and not to be slower than that.
func (r *Roster) TakesGrantWithin(ssrc wire.SSRC, wait time.Duration) bool {
	p := r.bySSRC[ssrc]
	if p == nil || !p.extension.Value.holdsButton {
		return false
	}
	trip, _ := p.roundTrip.steadied()
	return trip < wait
}

// LongestRoundTrip is over the peers that are in range. No single sample can raise it.
func (r *Roster) LongestRoundTrip(now time.Duration) (longest time.Duration, isKnown bool) {
	for _, p := range r.peers {
		if trip, ok := p.roundTrip.steadied(); ok && r.isInRange(now, p) {
			longest, isKnown = max(longest, trip), true
		}
	}
	return longest, isKnown
}
