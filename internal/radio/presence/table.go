package presence

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
)

// Peer is one row of the answer to the peers command. The JSON names are promised to users. What is not known is null.
type Peer struct {
	User        wire.UserID `json:"user_id"`
	SSRC        wire.SSRC   `json:"ssrc"`
	Address     netip.Addr  `json:"address"`
	Hops        int         `json:"hops"` // 1 for a neighbour; the roster leaves it to its caller
	HeardMsAgo  int64       `json:"heard_ms_ago"`
	Reports     bool        `json:"reports"`
	HearsMe     *bool       `json:"hears_me"`
	LossIn      *float64    `json:"loss_in_pct"`
	LossOut     *float64    `json:"loss_out_pct"`
	RoundTripMs *float64    `json:"round_trip_ms"`
	Version     string      `json:"version"`
	Clashes     []string    `json:"clashes"`

	Location *monp.Location `json:"location"`
	Battery  *int           `json:"battery_pct"`

	heardAt time.Duration
}

// maxRefused is how many senders with another key are listed.
const maxRefused = 16

// NoteRefused lists a sender whose report the group's keys did not let in. Nothing vouches for it, so it counts for
// nothing else. The user is empty if the report could not be read.
func (r *Roster) NoteRefused(now time.Duration, sender wire.SSRC, user wire.UserID, from netip.Addr, why string) {
	r.refused = slices.DeleteFunc(r.refused, func(p Peer) bool { return p.SSRC == sender })
	r.refused = slices.Delete(r.refused, 0, max(len(r.refused)+1-maxRefused, 0))
	r.refused = append(r.refused, Peer{
		User: nameOf(user, sender), SSRC: sender, Address: from, Reports: true, Clashes: []string{"key: " + why}, heardAt: now,
	})
}

// Peers lists who is in range, by name. All of its text is safe to print.
func (r *Roster) Peers(now time.Duration) []Peer {
	rows := []Peer{}
	for _, p := range r.peers {
		if r.isInRange(now, p) {
			rows = append(rows, r.rowOf(now, p))
		}
	}
	for _, refused := range r.refused {
		i := slices.IndexFunc(rows, func(row Peer) bool { return row.SSRC == refused.SSRC })
		switch {
		case now-refused.heardAt > r.rangeTime():
		case i < 0:
			rows = append(rows, refused)
		case refused.heardAt > rows[i].heardAt: // its key has changed
			rows[i].Clashes = append(rows[i].Clashes, refused.Clashes...)
		}
	}
	for i := range rows {
		rows[i].HeardMsAgo = (now - rows[i].heardAt).Milliseconds()
	}
	slices.SortFunc(rows, func(a, b Peer) int { return cmp.Or(cmp.Compare(a.User, b.User), cmp.Compare(a.SSRC, b.SSRC)) })
	return rows
}

func nameOf(user wire.UserID, ssrc wire.SSRC) wire.UserID {
	return cmp.Or(wire.Printable(user), wire.UserID("ssrc:"+ssrc.String()))
}

func (r *Roster) rowOf(now time.Duration, p *peer) Peer {
	tenths := func(value float64) *float64 { return new(math.Round(10*value) / 10) }
	row := Peer{
		User: nameOf(p.user, p.ssrc), SSRC: p.ssrc, Address: p.address, Reports: p.reports, heardAt: p.heardAt,
		Version: wire.Printable(strings.TrimPrefix(p.tool, toolPrefix)), Clashes: r.clashesWith(p), Location: p.locationAt(now),
	}
	if battery := p.extension.Value.battery; battery.Present {
		row.Battery = &battery.Value
	}
	if p.hearsMe.Present {
		row.HearsMe = new(p.hearsMe.Value)
	}
	if p.lossIn.expected > 0 || p.answers() {
		row.LossIn = tenths(100 * p.lossIn.share())
	}
	if p.lossOut.Present && p.hearsMe.Value {
		row.LossOut = tenths(100 * float64(p.lossOut.Value) / 256)
	}
	if trip, isKnown := p.roundTrip.steadied(); isKnown {
		row.RoundTripMs = tenths(1000 * trip.Seconds())
	}
	return row
}

func (r *Roster) clashesWith(p *peer) []string {
	clashes, theirs := []string{}, p.extension.Value
	if p.user == r.cfg.User {
		clashes = append(clashes, "user_id: it is this radio's too")
	}
	if theirs.floorPort != 0 && theirs.floorPort != r.cfg.FloorPort {
		clashes = append(clashes, fmt.Sprintf("ports: its floor_port is %d, and this radio's %d", theirs.floorPort, r.cfg.FloorPort))
	}
	for i, own := range valuesOf(r.cfg.Timers) {
		name, unit := timerNames[i], ""
		if name[0] == 't' {
			unit = "ms"
		}
		if their := theirs.timers[i]; their != 0 && their != own {
			clashes = append(clashes, fmt.Sprintf("timers: its %s is %d%s, and this radio's %d%[3]s", name, their, unit, own))
		}
	}
	return clashes
}
