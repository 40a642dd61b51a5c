package arbiter

import (
	"cmp"
	"time"

	"fad/arbiter/wire"
	"fad/queue"
)

// peer is what messages have said of another radio. RTP itself carries no name or rank.
type peer struct {
	queue.Request
	ranked bool // its priority is known
	asks   bool // it has sent a Request, and no Taken or Release since

	askedAt    time.Duration                // when its last Request came
	rivalSince time.Duration                // when it began to talk over this radio
	rivalAt    wire.Optional[time.Duration] // when it last did so
	refusedAt  wire.Optional[time.Duration] // when this radio last refused its Request

	observed
}

// peers remembers the radios heard last. The fixed size keeps a radio's cost the same in any group.
type peers struct {
	known [32]peer
	count int
	next  int // the slot to reuse
}

func (ps *peers) find(ssrc wire.SSRC) *peer {
	for i := range ps.count {
		if ps.known[i].SSRC == ssrc {
			return &ps.known[i]
		}
	}
	return nil
}

// get returns a copy of a radio's entry, or a blank one for a stranger.
func (ps *peers) get(ssrc wire.SSRC) peer {
	if p := ps.find(ssrc); p != nil {
		return *p
	}
	return peer{Request: queue.Request{SSRC: ssrc}}
}

// ssrcOf returns 0 for a user that no message has named.
func (ps *peers) ssrcOf(user wire.UserID) wire.SSRC {
	for _, p := range ps.known[:ps.count] {
		if p.User == user {
			return p.SSRC
		}
	}
	return 0
}

// remember finds or makes a radio's entry. When all slots are used, the oldest goes, unless it is the arbitrator's.
func (a *Arbiter) remember(ssrc wire.SSRC) *peer {
	ps := &a.peers
	if p := ps.find(ssrc); p != nil {
		return p
	}
	if ps.count < len(ps.known) {
		ps.count++
	} else if is(a.arbitrator, ps.known[ps.next].SSRC) {
		ps.next = (ps.next + 1) % len(ps.known)
	}
	p := &ps.known[ps.next]
	ps.next = (ps.next + 1) % len(ps.known)
	*p = peer{Request: queue.Request{SSRC: ssrc}}
	return p
}

func (a *Arbiter) learn(r queue.Request, ranked bool) {
	p := a.remember(r.SSRC)
	p.Request, p.ranked = r, ranked
}

// learnTalker reads a Taken, which has a call type but no priority.
func (a *Arbiter) learnTalker(e event) {
	p := a.remember(e.from)
	p.asks = false
	p.User = cmp.Or(e.GrantedParty, e.User, p.User)
	if e.Indicator.Present {
		p.Rank.Call = queue.CallTypeOf(e.Indicator.Value)
	}
}
