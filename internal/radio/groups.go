package radio

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/call"
	"fad/internal/radio/participant"
	"fad/internal/radio/presence"
)

// group is a group that the radio listens to: the selected one, or one that is scanned.
type group struct {
	Group
	number  int // its place in the config
	network Network
	home    *link // its configured address and ports

	// With presence:
	roster  *presence.Roster
	reports *link

	// With call control:
	calls                     *call.Group
	signalling                *link
	callMedia, broadcastMedia *link // for a call that another radio has set up elsewhere than at home
	follows                   followedCall

	// With a server, while it is selected. The mesh is still heard, so that a radio which has lost the server is.
	server    *participant.Participant
	onNetwork bool
	nat       natKeeper
	fallback  fallback
}

// Select gives up the floor and changes group. A button that is down does not key the new group.
func (r *Radio) Select(now time.Duration, name string) error {
	if r.config.indexOfGroup(name) < 0 {
		return fmt.Errorf("no group %.64q; there are: %s", name, strings.Join(r.config.groupNames(), ", "))
	}
	r.advance(now)
	if name != r.group.Name {
		r.arrangeGroups(name)
	}
	r.settle()
	return nil
}

// SelectNext selects the group so many places after this one, or before it. After the last comes the first.
func (r *Radio) SelectNext(now time.Duration, places int) {
	count := len(r.config.Groups)
	next := ((r.group.number+places)%count + count) % count
	_ = r.Select(now, r.config.Groups[next].Name) // it exists
}

// arrangeGroups runs the selected group and the scanned ones. A group that runs as the config has it goes on undisturbed.
func (r *Radio) arrangeGroups(selected string) {
	selectedNumber := max(r.config.indexOfGroup(selected), 0)
	isWanted := func(number int) bool { return number == selectedNumber || r.config.Groups[number].Scan }
	isOutdated := func(g *group) bool {
		isSame := g.number < len(r.config.Groups) && g.sameButForKeys(r.config.Groups[g.number])
		return !isSame || g.network != r.config.Network || !isWanted(g.number)
	}
	isFirst := r.group == nil
	selectionChanges := isFirst || r.group.number != selectedNumber || isOutdated(r.group)
	usesOutdated := !isFirst && r.inUse.group != nil && isOutdated(r.inUse.group)
	if !isFirst && selectionChanges || usesOutdated {
		r.interruptPress(r.inUse.group != nil && r.inUse.group.Name == r.config.Groups[selectedNumber].Name)
	}
	if !isFirst && selectionChanges {
		r.detachServer()
	}
	for _, g := range slices.Clone(r.groups) {
		if isOutdated(g) {
			r.leaveGroup(g)
		}
	}
	if len(r.groups) == 0 && r.private.media.floor == nil {
		r.takeNewSSRC()
	}

	if selectionChanges {
		r.group = r.runningGroup(selectedNumber)
	}
	for number := range r.config.Groups {
		if isWanted(number) {
			r.useKeys(r.runningGroup(number))
		}
	}
	if selectionChanges {
		r.attachServer()
		r.symptoms.ofGroup = groupSymptoms{}
		selection := event.Event{Kind: event.Group, Group: r.group.Name}
		if !isFirst { // which gives it a cue
			selection.Position = selectedNumber + 1
		}
		r.report(selection)
	}
	if selectionChanges || !slices.Contains(r.links, r.inUse) {
		r.hearing.urgent = nil
		r.use(r.group.talkLink(r.toServer))
	}
	r.tellUrgency()
	r.tellLocation()
}

// interruptPress gives the floor up. A press stands only if the group is the same one with other settings.
func (r *Radio) interruptPress(stands bool) {
	hadPress := r.user.stands()
	if r.inUse.state == up {
		r.step(arbiter.Input{Kind: arbiter.Withdraw})
	}
	switch {
	case r.user.want == Finishing:
		r.abandonSpeech()
	case !hadPress:
	case stands:
		r.endPress(Waiting)
	default:
		r.endPress(Refused)
		r.tell(arbiter.Notice{Kind: arbiter.Dropped, Reject: wire.Reject{Phrase: "the group has changed"}})
	}
	r.discardSpeech()
}

// runningGroup starts a group of the config, unless it runs.
func (r *Radio) runningGroup(number int) *group {
	if i := slices.IndexFunc(r.groups, func(g *group) bool { return g.number == number }); i >= 0 {
		return r.groups[i]
	}
	g := &group{Group: r.config.Groups[number], number: number, network: r.config.Network}
	r.groups = append(r.groups, g)
	g.home = r.addLink(Mesh.InGroup(number), g)
	g.home.floor = arbiter.New(g.Floor, r.identity.ssrc)
	g.home.want(g.socketsAt(g.homeMedia()))
	if g.Calls.ID != "" {
		r.startCallControl(g)
	}
	if g.Presence && g.Address.IsValid() {
		r.startPresence(g)
	}
	return g
}

func (r *Radio) leaveGroup(g *group) {
	for _, l := range r.links {
		if l.group == g {
			r.closeLink(l)
		}
	}
	r.removeLinksOf(g)
	r.groups = slices.DeleteFunc(r.groups, func(other *group) bool { return other == g })
}

func (r *Radio) attachServer() {
	g, l := r.group, r.toServer
	if !g.Server.Address.IsValid() {
		return
	}
	g.server, g.onNetwork = participant.New(g.Server.Participant, g.Floor, r.identity.ssrc), true
	g.server.SetKeyed(len(g.Keys) > 0)
	l.group, l.floor = g, g.server
	l.peerFloor, l.peerVoice = g.ServerAt(keyed.Floor), g.ServerAt(keyed.Voice)
	l.want(Open{Network: g.network, Floor: g.Server.OwnFloor, Voice: g.Server.OwnMedia})
}

func (r *Radio) detachServer() {
	g, l := r.group, r.toServer
	r.replaceLink(l, Open{})
	l.group, l.floor = nil, nil
	g.server, g.onNetwork, g.nat, g.fallback = nil, false, natKeeper{}, fallback{}
}

// guardName tells a radio's guards apart. They outlive a group's run, to know replays.
type guardName struct {
	kind  Link
	group string
}

func (r *Radio) guardOf(name guardName, keys []keyed.Key, scope string) *keyed.Guard {
	if r.guards[name] == nil {
		r.guards[name] = new(keyed.Guard)
	}
	r.guards[name].Use(keys, scope)
	return r.guards[name]
}

func (r *Radio) useKeys(g *group) {
	g.Keys = r.config.Groups[g.number].Keys
	g.home.guard = r.guardOf(guardName{Mesh, g.Name}, g.Keys, g.Address.String())
	if g.calls != nil {
		g.callMedia.guard, g.broadcastMedia.guard = g.home.guard, g.home.guard
		g.signalling.guard = r.guardOf(guardName{Signalling, g.Name}, g.Keys, "calls "+g.Address.String())
	}
	if g.roster != nil {
		g.reports.guard = r.guardOf(guardName{Reports, g.Name}, g.Keys, "reports "+g.Address.String())
	}
	if g == r.group {
		r.toServer.guard = r.guardOf(guardName{kind: ToServer}, g.Keys, keyed.OnNetwork)
	}
	if g.server != nil {
		g.server.SetKeyed(len(g.Keys) > 0)
	}
	r.counters.ForgetProblems()
}
