package rules

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/driver"
	"fad/internal/sim"
	"fad/queue"
)

const troubleEnds = 14 * time.Second

// A step is one thing that a user, the air or the server does.
type step struct {
	at   time.Duration
	text string
	do   func()
}

// A scene writes a few steps that belong together, for one user.
type scene struct {
	*crew
	user  *user
	at    time.Duration
	steps []step
}

// scenes has what each feature adds to a script. One that is listed twice comes twice as often.
var scenes = map[feature][]func(*scene){
	talk:         {(*scene).talk, (*scene).talk, (*scene).holdLong, (*scene).talkAcrossAChange, (*scene).talkAcrossAChange},
	buttons:      {(*scene).toggle, (*scene).secondButton, (*scene).withdraw},
	groups:       {(*scene).selectGroup},
	groupCalls:   {(*scene).broadcast},
	otherMakers:  {(*scene).foreignCall, (*scene).foreignEmergency},
	privateCalls: {(*scene).privateCall, (*scene).privateCall, (*scene).privateEmergency, (*scene).hangUp},
	emergencies:  {(*scene).emergency, (*scene).endOthersUrgency},
	alerts:       {(*scene).alert, (*scene).alert, (*scene).locate},
	server:       {(*scene).serverFlaps, (*scene).serverFailsOneWay, (*scene).serverRestarts},
	blips:        {(*scene).linkBlips, (*scene).socketFails},
	badAir:       {(*scene).deafness, (*scene).partition},
	stalls:       {(*scene).stall},
	reloads:      {(*scene).reload},
	ringing:      {(*scene).answer, (*scene).answer, (*scene).hangUp, (*scene).broadcast},
	strict:       {(*scene).answer, (*scene).hangUp, (*scene).broadcast},
	relays:       {(*scene).lineUp, (*scene).talk},
	restarts:     {(*scene).restart},
}

// script draws all that happens in a run. No step draws as it runs, so any can be left out.
func (c *crew) script() []step {
	var choices []func(*scene)
	for _, f := range c.features {
		choices = append(choices, scenes[f]...)
	}
	s := &scene{crew: c}
	for range 6 + c.random.IntN(20) {
		// The first user does more than the others, so that features meet in one radio.
		s.user = oneOf(c, c.users[0], oneOf(c, c.users...))
		s.at = c.between(0, troubleEnds-time.Second) + ms/2 // never on the edge of a frame
		oneOf(c, choices...)(s)
	}
	slices.SortStableFunc(s.steps, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	return s.steps
}

func (c *crew) between(least, most time.Duration) time.Duration {
	return least + time.Duration(c.random.Int64N(int64((most-least)/ms)+1))*ms
}

func (s *scene) wait(least, most time.Duration) { s.at += s.between(least, most) }

func (s *scene) happens(text string, do func()) {
	if s.at < troubleEnds {
		s.steps = append(s.steps, step{s.at, text, do})
	}
}

func (s *scene) does(text string, do func(*user)) {
	u := s.user
	s.happens(u.Name+": "+text, func() { do(u) })
}

// commands is for a command that the judge need not know of. Many are refused.
func (s *scene) commands(text string, command func(*radio.Radio, time.Duration) error) {
	s.does(text, func(u *user) { u.input(func(core *radio.Radio, now time.Duration) { _ = command(core, now) }) })
}

// switches turns something on, and off again within a time.
func (s *scene) switches(what string, longest time.Duration, set func(*user, bool)) {
	s.does(what+" on", func(u *user) { set(u, true) })
	s.wait(0, longest)
	s.does(what+" off", func(u *user) { set(u, false) })
}

func (s *scene) hold(button string, least, most time.Duration) {
	s.does("presses "+button, func(u *user) { u.setButton(button, true) })
	s.wait(least, most)
	s.does("releases "+button, func(u *user) { u.setButton(button, false) })
}

func (s *scene) talk()         { s.hold("ptt", 10*ms, 2*time.Second) }
func (s *scene) holdLong()     { s.hold("ptt", 4*time.Second, troubleEnds) }
func (s *scene) secondButton() { s.hold("chest", 10*ms, 6*time.Second) }
func (s *scene) withdraw()     { s.does("withdraw", (*user).withdraw) }
func (s *scene) answer()       { s.does("answer", (*user).answer) }
func (s *scene) hangUp()       { s.does("hang-up", (*user).hangUp) }

// talkAcrossAChange presses twice in quick succession, while something changes where a press talks.
func (s *scene) talkAcrossAChange() {
	u, began := s.user, s.at
	s.hold("ptt", 300*ms, 1500*ms)
	released := s.at
	s.wait(5*ms, 120*ms)
	s.talk()
	changes := []func(){s.talk}
	if s.has(privateCalls) {
		changes = append(changes, func() { s.call(s.other(), u) }, func() { s.call(u, s.other()) }, s.hangUp)
	}
	if s.has(groups) {
		changes = append(changes, s.selectGroup)
	}
	if s.has(emergencies) {
		changes = append(changes, s.emergency)
	}
	s.at = began + s.between(0, released-began)
	oneOf(s.crew, changes...)()
}

func (s *scene) toggle() {
	s.does("clicks the toggle", (*user).click)
	s.wait(10*ms, 5*time.Second)
	s.does("clicks the toggle", (*user).click)
}

func (s *scene) selectGroup() { s.selects(oneOf(s.crew, ops, fire, yard)) }

func (s *scene) selects(name string) {
	s.does("select "+name, func(u *user) { u.selectGroup(name) })
}

func (s *scene) broadcast() {
	s.switches("broadcast", 3*time.Second, func(u *user, on bool) {
		u.input(func(core *radio.Radio, now time.Duration) { _ = core.SetBroadcast(now, on) })
	})
}

// other is another user, if there is one.
func (s *scene) other() *user {
	offset := 1 + s.random.IntN(max(len(s.users)-1, 1))
	return s.users[(slices.Index(s.users, s.user)+offset)%len(s.users)]
}

func (s *scene) privateCall() { s.call(s.user, s.other()) }

func (s *scene) call(caller, callee *user) {
	isManual := s.chance(25)
	s.user = caller
	s.does(fmt.Sprintf("call %s, manual: %t", callee.Name, isManual), func(u *user) { u.call(callee.Name, isManual) })
	if isManual {
		s.wait(50*ms, time.Second)
		s.user = callee
		s.does("answer", (*user).answer)
	}
	s.wait(200*ms, 6*time.Second)
	s.user = oneOf(s.crew, caller, callee)
	s.hangUp()
}

func (s *scene) privateEmergency() {
	s.switches("private-emergency", 4*time.Second, (*user).setPrivateEmergency)
}

func (s *scene) emergency() {
	if s.chance(70) {
		s.switches("emergency", 5*time.Second, (*user).setEmergency)
	} else {
		s.switches("imminent-peril", 5*time.Second, (*user).setPeril)
	}
}

func (s *scene) endOthersUrgency() { s.commands("end-emergency", (*radio.Radio).EndUrgency) }

func (s *scene) alert() {
	if s.chance(60) {
		s.locate()
	}
	raised := s.at
	s.switches("alert", 10*time.Second, (*user).setAlert)
	s.at = raised + s.between(0, (s.at-raised)/2)
	for _, meanwhile := range []struct {
		feature
		write func()
	}{{groups, s.selectGroup}, {groups, func() { s.selects(yard) }}, {reloads, s.reload}, {restarts, s.restart}} {
		if s.has(meanwhile.feature) && s.chance(50) {
			meanwhile.write()
			s.wait(0, time.Second)
		}
	}
}

func (s *scene) locate() {
	place := monp.Location{Latitude: float64(1 + s.random.IntN(80)), Longitude: 8}
	s.does("location "+place.String(), func(u *user) { u.locate(place) })
}

func (s *scene) foreignCall() {
	media := monp.Media{
		Address: addresses[ops], VoicePort: oneOf[uint16](s.crew, 5004, 6100, 6200), FloorPort: oneOf[uint16](s.crew, 5006, 6102, 53),
		Codec: monp.Opus,
	}
	m := monp.Message{
		Type: monp.Announcement, CallID: monp.CallID(s.random.IntN(1 << 16)), CallType: monp.BasicCall, Refresh: 10 * time.Second,
		Group: groupID(ops), Originator: "stranger", Changer: "stranger", SDP: media.SDP(netip.MustParseAddr("10.70.0.99")),
	}
	if s.chance(25) {
		m.Type, m.CallType = monp.Broadcast, monp.BroadcastCall
	}
	datagram := must(monp.Encode(m))
	s.does(fmt.Sprintf("gets a stranger's %v for ports %d and %d", m.Type, media.VoicePort, media.FloorPort), func(u *user) {
		link := driver.Signalling.InGroup(max(slices.IndexFunc(u.Config.Groups, func(g group.Config) bool { return g.Name == ops }), 0))
		u.Deliver(driver.Port{Link: link, Kind: keyed.Floor}, datagram)
	})
}

func (s *scene) foreignEmergency() {
	datagram := must(wire.Encode(wire.Message{
		Type: wire.Taken, GrantedParty: "far", Subject: wire.Some[wire.SSRC](99), Indicator: wire.Some(queue.Emergency.Indicator()),
	}))
	s.does("hears from the server of a far talker's emergency", func(u *user) {
		u.crew.helpIn[ops], u.othersTalkedAt[ops] = true, u.crew.Now()
		u.Deliver(driver.Port{Link: driver.ToServer, Kind: keyed.Floor}, datagram)
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (s *scene) serverFlaps() {
	for range 1 + s.random.IntN(3) {
		s.happens("the server is out of reach", func() { s.server.SetReach(false) })
		s.wait(100*ms, 5*time.Second)
		s.happens("the server is in reach", func() { s.server.SetReach(true) })
		s.wait(100*ms, 2*time.Second)
	}
}

func (s *scene) serverFailsOneWay() {
	text, fault := "the server hears nothing", &s.server.Deaf
	if s.chance(50) {
		text, fault = "nobody hears the server", &s.server.Unheard
	}
	s.happens(text, func() { *fault = true })
	s.wait(500*ms, 8*time.Second)
	s.happens("the server is in reach", func() { s.server.SetReach(true) })
}

func (s *scene) serverRestarts() {
	for range 1 + s.random.IntN(3) {
		s.happens("the server restarts", s.server.Start)
		s.wait(100*ms, 2*time.Second)
	}
	if s.chance(30) {
		s.commands("cancel", func(core *radio.Radio, now time.Duration) error { return core.Cancel(now, nil) })
	}
}

func (s *scene) linkBlips() {
	for range 1 + s.random.IntN(3) {
		s.does("link down", func(u *user) { u.setLink(false) })
		s.wait(ms, oneOf(s.crew, 100*ms, 4*time.Second))
		s.does("link up", func(u *user) { u.setLink(true) })
		s.wait(100*ms, 2*time.Second)
	}
}

var errSocket = errors.New("the port is in use")

func (s *scene) socketFails() {
	link := driver.Link(s.random.IntN(int(driver.Copies) + 1))
	if link.IsMulticast() {
		link = link.InGroup(s.random.IntN(2))
	}
	failsAgain := s.chance(50)
	s.does(fmt.Sprintf("loses link %d, and fails to open it once: %t", link, failsAgain), func(u *user) { u.loseSocket(link, failsAgain) })
}

func (s *scene) deafness() {
	s.switches("deafness", 5*time.Second, func(u *user, on bool) { u.crew.deaf[u.Radio] = on })
}

func (s *scene) partition() {
	half := len(s.Radios) / 2
	sides := [][]*sim.Radio{s.Radios[:half], s.Radios[half:]}
	s.happens("the crew splits", func() { s.Partition(sides...) })
	s.wait(100*ms, 5*time.Second)
	s.happens("the crew meets again", func() { s.Partition() })
}

func (s *scene) stall() {
	s.does("stalls", func(u *user) { u.Stall() })
	s.wait(10*ms, oneOf(s.crew, 300*ms, 4*time.Second))
	s.does("resumes", (*user).resume)
}

func (s *scene) restart() { s.does("restarts", (*user).restart) }

// edits are how a reloaded config may differ from a radio's first.
var edits = []struct {
	text  string
	apply func(*radio.Config)
}{
	{"as at first", func(*radio.Config) {}},
	{"with the groups in reverse", func(cfg *radio.Config) { slices.Reverse(cfg.Groups) }},
	{"with ops alone", func(cfg *radio.Config) { cfg.Groups = cfg.Groups[:1] }},
	{"with no group_id in ops", func(cfg *radio.Config) { cfg.Groups[0].Calls.ID = "" }},
	{"with another priority in ops", func(cfg *radio.Config) { cfg.Groups[0].Floor.Priority++ }},
	{"with no relay in ops", func(cfg *radio.Config) { cfg.Groups[0].RelayPort = 0 }},
	{"with another TTL", func(cfg *radio.Config) { cfg.Network.TTL++ }},
	{"with no private calls", func(cfg *radio.Config) { cfg.Private.Enabled = false }},
	{"with another private port", func(cfg *radio.Config) { cfg.Private.MediaPort += 100 }},
	{"with each scan flipped", func(cfg *radio.Config) {
		for i, g := range cfg.Groups {
			cfg.Groups[i].Scan = !g.Scan && g.Address.IsValid()
		}
	}},
}

func (s *scene) reload() {
	edit := oneOf(s.crew, edits...)
	s.does("reload "+edit.text, func(u *user) {
		cfg := u.firstConfig
		cfg.Groups = slices.Clone(cfg.Groups)
		edit.apply(&cfg)
		u.Reload(cfg)
	})
}
