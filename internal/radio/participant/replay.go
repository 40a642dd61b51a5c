package participant

import (
	"math/rand/v2"

	"fad/arbiter"
	"fad/arbiter/wire"
)

// In a keyed call nobody can forge a Granted, but anyone can record one and send it later. Only fad's own servers have
// its keys, and their Granted names the SSRC of the request. That tells each kind of recording from an answer:
//
//	The Granted was made                  It is known by
//	for another radio                     its SSRC
//	for this one, before its restart      its SSRC, since a radio draws one when it starts
//	for an earlier request                keyed.Guard, since the answer to the Release has overtaken it
//	the same, with no such answer         its SSRC, since the radio then takes a new one
//
// A new SSRC for every request would be simpler. But each is a sender that all guards must remember, and they would
// soon forget the older ones, whose packets could then be replayed.

// replays is what the participant knows against recorded grants.
type replays struct {
	isKeyed bool
	server  wire.Optional[wire.SSRC] // it draws a new one when it starts
	// A Granted may exist for the present SSRC that no later message of its sender has overtaken.
	isInDoubt bool
}

// SetKeyed says whether the call has a key. Without one, a server may assign any SSRC.
func (p *Participant) SetKeyed(isKeyed bool) { p.replays.isKeyed = isKeyed }

func (r *replays) noteSender(server wire.SSRC) {
	hasRestarted := r.server.Present && r.server.Value != server
	r.server, r.isInDoubt = wire.Some(server), r.isInDoubt || hasRestarted
}

func (p *Participant) isGrantForAnother(m *wire.Message) bool {
	namesAnother := m.Subject.Present && m.Subject.Value != p.ssrc
	return p.replays.isKeyed && m.Type == wire.Granted && namesAnother
}

// trusts reports whether a Granted that names this SSRC may open the microphone. If not, the radio must ask for another.
// A server names none in a grant that call control has asked for, if it has not yet heard the radio.
func (p *Participant) trusts(named wire.SSRC) bool {
	return !p.replays.isKeyed || named == p.ssrc && !p.replays.isInDoubt
}

// outdateGrants makes all recordings useless before a request, if there is doubt. The SSRC need not be hard to guess.
func (p *Participant) outdateGrants() {
	if p.replays.isKeyed && p.replays.isInDoubt && p.state == arbiter.PendingRequest {
		random := rand.New(rand.NewPCG(uint64(p.ssrc), uint64(p.now)))
		p.ssrc, p.grant.audioSSRC = wire.SSRC(max(random.Uint32(), 1)), 0
		p.replays.isInDoubt = false
	}
}
