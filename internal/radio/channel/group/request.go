package group

import (
	"fad/internal/radio/channel"
	"fad/internal/radio/participant"
	"fad/queue"
)

// On which of a group's floors the user talks. The first row that holds decides:
//
//	When                                                            The user talks
//	the group is on-network (server.go decides that)                through the server
//	the user is not urgent, and has just heard a call for help      on that call's ports
//	otherwise                                                       on the ports of the group's call, or its configured ones
//
// A request stays on its floor while that works, unless it would miss a call for help there.

func (g *Group) bestFloor() *channel.Floor {
	if g.IsOnNetwork() {
		return g.server.floor
	}
	if help := g.station.Hearing.CallForHelp(); help != nil && g.urgency == queue.Normal {
		for _, f := range g.mesh.floors {
			if help == &f.Source && f.Link.IsUp() {
				return f
			}
		}
	}
	return g.mesh.callFloor()
}

func (g *Group) floorForSeat() *channel.Floor {
	best, present := g.bestFloor(), g.Floor()
	changesMode := g.server != nil && (best == g.server.floor || present == g.server.floor)
	// Beside the group's call, a user could neither be pre-empted nor be heard by all of the call.
	isBesideCall := present == g.mesh.home && best == g.mesh.call
	missesHelp := isBesideCall && (g.urgency != queue.Normal || best.TalkerCall() != queue.Normal)
	if !g.IsTaken() || changesMode || missesHelp {
		return best
	}
	return present
}

// pursueRequest puts the seat on the right floor, and gives that floor a request that is due as soon as it can take one.
func (g *Group) pursueRequest() {
	if g.server != nil {
		g.server.chooseMode(g.Seat, g.mesh.callFloor(), g.urgency)
	}
	g.Move(g.floorForSeat())
	awaitsCall := g.mesh.callForRequest()
	if !g.IsDue() {
		return
	}
	// The answer to the last Release would be taken for the answer to the Request.
	awaitsRelease := g.Floor().State() == participant.PendingRelease && g.Hindrance() == ""
	switch {
	case awaitsRelease, g.Floor().Link.IsOnItsWay():
	case g.mesh.refusesPress():
		g.Refuse("a broadcast is on")
	case awaitsCall:
	case g.Floor() != g.mesh.home || !g.mesh.grantsItself():
		g.Ask()
	}
}
