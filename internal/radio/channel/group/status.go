package group

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/queue"
)

// IsOnNetwork reports whether the user talks through the group's server.
func (g *Group) IsOnNetwork() bool { return g.server != nil && g.server.isInUse }

// HasFallenBack reports whether the group has a server, and the user talks without it.
func (g *Group) HasFallenBack() bool { return g.server != nil && !g.server.isInUse }

// IsAlone reports whether the user has been told that no other radio is in range.
func (g *Group) IsAlone() bool { return g.crew != nil && g.crew.isAlone }

// Call is how urgent the group's call is: by this radio's user, or by whoever has raised it.
func (g *Group) Call() queue.CallType { return max(g.urgency, g.mesh.follows.session.Value.Type) }

// OwnAddress is the radio's address on the mesh. It is unset without a link.
func (g *Group) OwnAddress() netip.Addr {
	if l := g.mesh.callFloor().Link; l.IsUp() {
		return l.Source()
	}
	return netip.Addr{}
}

// CallStatus is a call that the radio is in. The JSON names are promised to users.
type CallStatus struct {
	Group      string      `json:"group,omitempty"` // of a call that rings
	ID         monp.CallID `json:"id"`
	Type       string      `json:"type"`
	Originator wire.UserID `json:"originator"`
	ChangedBy  wire.UserID `json:"changed_by,omitempty"`
	Address    netip.Addr  `json:"address"`
	MediaPort  uint16      `json:"media_port"`
	FloorPort  uint16      `json:"floor_port"`
	Codec      string      `json:"codec"`
}

// Calls returns the group's call and its broadcast. Either may be nil.
func (g *Group) Calls() (groupCall, broadcast *CallStatus) {
	return statusOf(g.mesh.follows.session), statusOf(g.mesh.follows.broadcast)
}

// RingingCall is the call or the broadcast that waits for an answer, or nil.
func (g *Group) RingingCall() *CallStatus {
	if g.mesh.calls == nil {
		return nil
	}
	status := statusOf(optional(g.mesh.calls.Ringing()))
	if status != nil {
		status.Group = g.Config.Name
	}
	return status
}

func statusOf(session wire.Optional[call.Session]) *CallStatus {
	if !session.Present {
		return nil
	}
	s := &session.Value
	return &CallStatus{
		ID: s.ID, Type: s.Type.String(), Originator: wire.Printable(s.Originator), ChangedBy: wire.Printable(s.Changer),
		Address: s.Media.Address, MediaPort: s.Media.VoicePort, FloorPort: s.Media.FloorPort, Codec: wire.Printable(s.Media.Codec.String()),
	}
}

// Problems are those of all groups that the radio listens to.
func (s *Set) Problems() (problems []string) {
	for _, g := range s.running {
		for _, problem := range g.problems() {
			problems = append(problems, "group "+g.Config.Name+": "+problem)
		}
	}
	if problem := s.alertProblem(); problem != "" {
		problems = append(problems, problem)
	}
	if server := s.selected.server; server != nil && server.floor.Link.IsUp() && !server.participant.Reaches() {
		problems = append(problems, "the server does not answer: does it list this radio's floor_address?")
	}
	if s.station.Directory.HasTwin(s.station.Now()) {
		problems = append(problems, "another radio uses this radio's user_id")
	}
	return problems
}

func (g *Group) problems() []string {
	m := g.mesh
	problems := m.home.Problems()
	if m.calls != nil {
		problems = slices.Concat(problems, m.call.Problems(), m.broadcast.Problems(), m.callProblems())
	}
	if g.server != nil {
		problems = append(problems, g.server.floor.Problems()...)
	}
	return slices.Compact(problems)
}

func (m *mesh) callProblems() []string {
	problems, own := m.calls.Problems(m.station.Now()), m.station.Settings.Codec
	for _, session := range []wire.Optional[call.Session]{m.follows.session, m.follows.broadcast} {
		err := session.Value.Media.Codec.CheckFor(own)
		if session.Present && err != nil {
			problems = append(problems, fmt.Sprintf("its call uses %v, so neither side understands the other", err))
		}
	}
	if m.isDeaf() && m.station.Driver.IsWithin(time.Minute, m.unplayedAt) {
		problems = append(problems, "voice has come outside any call, which recovery = false does not play: do all radios have this group_id?")
	}
	return problems
}
