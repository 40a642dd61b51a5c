package presence

import (
	"slices"

	"fad/arbiter/wire"
)

// FollowsFadsRules reports whether a user's radio is a fad, and not one that is set up to press as the standard does.
func (r *Roster) FollowsFadsRules(user wire.UserID) bool {
	return slices.ContainsFunc(r.peers, func(p *peer) bool { return p.user == user && p.answers() && p.extension.Value.holdsButton })
}
