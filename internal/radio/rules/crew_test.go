package rules

import (
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel/private"
	"fad/internal/schema"
	"fad/internal/server/floor"
	"fad/internal/sim"
	"fad/internal/testkit/simserver"
)

// A feature is something that a run has or lacks. A run with few of them goes deep into how those few meet.
type feature string

const (
	talk         feature = "talk" // every run has it
	buttons      feature = "several buttons"
	groups       feature = "groups"
	groupCalls   feature = "group calls"
	otherMakers  feature = "other makers"
	privateCalls feature = "private calls"
	emergencies  feature = "emergencies"
	alerts       feature = "alerts"
	server       feature = "a server"
	blips        feature = "blips"
	badAir       feature = "bad air"
	stalls       feature = "stalls"
	reloads      feature = "reloads"
	restarts     feature = "restarts"
	keys         feature = "keys"
	copies       feature = "copies of voice"
	ringing      feature = "calls that ring"
	strict       feature = "strict radios"
	relays       feature = "relays"
)

// chances says in how many runs of 100 each feature is.
var chances = []struct {
	feature
	percent int
}{
	{talk, 100}, {buttons, 35}, {groups, 60}, {groupCalls, 40}, {otherMakers, 15}, {privateCalls, 45}, {emergencies, 30},
	{alerts, 35}, {server, 45}, {blips, 30}, {badAir, 25}, {stalls, 25}, {reloads, 25}, {restarts, 30}, {keys, 10},
	{copies, 20}, {ringing, 20}, {strict, 20}, {relays, 25},
}

// Timers are short, so that a short run meets their ends.
const (
	meshTalkTime = 3 * time.Second
	alertRepeat  = time.Second
	ringTime     = 4 * time.Second
	airDelay     = 10 * ms
)

// The groups. Only ops can have a server, and yard cannot carry an alert.
const ops, fire, yard = "ops", "fire", "yard"

var addresses = map[string]netip.Addr{
	ops: netip.MustParseAddr("239.255.70.1"), fire: netip.MustParseAddr("239.255.70.2"), yard: netip.MustParseAddr("239.255.70.3"),
}

// crew is one run: a few radios with their users, the air and a server.
type crew struct {
	sim.World
	seed     uint64
	random   *rand.Rand // for the setup and the script, which are drawn before the run
	features []feature
	users    []*user
	server   simserver.Server
	keys     []keyed.Key
	guards   map[string]*keyed.Guard
	ssrcs    wire.SSRC

	loss    float64
	echo    time.Duration
	deaf    map[*sim.Radio]bool
	helpIn  map[audience]bool // somebody has called for help there
	floorAt map[claim]time.Duration

	originals map[string]original // by their audience and their bytes

	judged     map[check]int
	breaches   map[check]*breach
	keepsStory bool
	story      []line
}

func (c *crew) has(f feature) bool { return slices.Contains(c.features, f) }

func (c *crew) chance(percent int) bool { return c.random.IntN(100) < percent }

func oneOf[T any](c *crew, choices ...T) T { return choices[c.random.IntN(len(choices))] }

func newCrew(seed uint64) *crew {
	c := &crew{
		seed: seed, random: rand.New(rand.NewPCG(seed, 0)), guards: map[string]*keyed.Guard{}, deaf: map[*sim.Radio]bool{},
		helpIn: map[audience]bool{}, floorAt: map[claim]time.Duration{}, judged: map[check]int{}, breaches: map[check]*breach{},
	}
	for _, f := range chances {
		if c.chance(f.percent) {
			c.features = append(c.features, f.feature)
		}
	}
	if c.has(badAir) {
		c.loss, c.echo = oneOf(c, 0, 0.1, 0.4), oneOf(c, 0, 5*ms, 100*ms)
	}
	if c.has(copies) {
		c.loss = max(c.loss, 0.2)
	}
	c.addServer()
	c.addUsers()
	if c.has(relays) {
		c.addRelays()
	}
	air := rand.New(rand.NewPCG(seed, 1))
	c.Medium = func(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
		if to != p.From && !c.deaf[to] && air.Float64() >= c.loss {
			arrive(airDelay)
		}
		if c.echo > 0 && !c.deaf[to] && p.Link.IsMulticast() {
			arrive(c.echo)
		}
	}
	c.OnPacket = c.server.Take
	c.Observe(func(e event.Event) {
		if _, isCue := radio.CueOf(e); isCue {
			c.userNamed(e.Radio).hear(e)
		}
	})
	return c
}

func (c *crew) userNamed(name string) *user {
	return c.users[slices.IndexFunc(c.users, func(u *user) bool { return u.Name == name })]
}

func (c *crew) addServer() {
	c.server = simserver.Server{World: &c.World, Config: floor.DefaultConfig()}
	cfg := &c.server.Config
	cfg.QueueUsage, cfg.Timers.T3 = c.chance(75), time.Second
	talkTime := oneOf[uint16](c, 2, 4)
	cfg.Timers.T2 = time.Duration(talkTime) * time.Second
	granted := wire.Some(talkTime)
	if neverRevokes := c.chance(20); neverRevokes {
		cfg.Timers.T2, granted = time.Hour, oneOf(c, granted, wire.Optional[uint16]{})
	}
	c.server.OnSend = func(to *sim.Radio, m *wire.Message) {
		u := c.userNamed(to.Name)
		if m.Type == wire.Granted {
			m.Duration = granted
			u.noteGrant(m)
		}
		if c.server.Unheard {
			return
		}
		u.notePlace(m)
		if *showPackets {
			c.tell(u, "    from the server: %v", m)
		}
	}
}

func (c *crew) addUsers() {
	shared := schema.DefaultFloor()
	shared.QueueUsage, shared.PressAgain = c.chance(75), c.chance(25)
	shared.Timers.T206, shared.Timers.T207 = meshTalkTime-time.Second, time.Second
	needsCalls := c.has(privateCalls) || c.has(alerts) || c.has(otherMakers) || c.has(ringing) || c.has(strict)
	hasPresence, lacksMesh := c.chance(30) || c.has(copies), c.has(server) && !needsCalls && c.chance(40)
	peers := map[wire.UserID]netip.Addr{}
	count := oneOf(c, 1, 2, 2, 2, 2, 3, 3, 3, 4)
	if c.has(server) { // which gives the floor to nobody who is alone
		count = max(count, 2)
	}
	for i, name := range []string{"ann", "bob", "cy", "dee"}[:count] {
		own := shared
		own.User, own.Priority = wire.UserID(name), oneOf[uint8](c, 1, 2)
		own.Recovery = !c.has(strict) || c.chance(40)
		r := c.Add(name, own)
		r.Epoch = time.Date(oneOf(c, 1970, 2030, 2030, 2050), time.May, 4, 12, 0, c.random.IntN(60), 0, time.UTC)
		r.Config.Adapt, r.Group().Presence, peers[own.User] = true, hasPresence, r.Address
		hasCalls := (needsCalls || c.has(groupCalls)) && (i < 2 || c.chance(70))
		c.addGroups(r, hasCalls)
		if c.has(server) && (i == 0 || lacksMesh || c.chance(80)) {
			simserver.Join(r)
			r.Group().Server.Participant.Timers.ReturnAfter = oneOf(c, time.Second, 10*time.Second)
		}
		if lacksMesh {
			r.Group().Address, r.Group().Calls = netip.Addr{}, call.GroupConfig{}
		}
		if hasCalls && c.has(privateCalls) {
			r.Config.Private = private.Config{Enabled: true, Calls: call.DefaultPrivateConfig(), MediaPort: 5010, FloorPort: 5012, Peers: peers}
			r.Config.Private.Calls.User, r.Config.Private.Calls.HangTime = own.User, oneOf(c, 2*time.Second, 30*time.Second)
		}
		r.Config.Voice.LeadIn = c.chance(60)
		if c.chance(30) {
			r.Config.Voice.Microphone, r.Config.Capture = true, netip.AddrPort{}
		}
		if c.has(copies) {
			r.Config.Voice.Microphone, r.Config.Voice.Speaker, r.Config.Capture = true, true, netip.AddrPort{}
		}
		c.users = append(c.users, newUser(c, r))
	}
}

func (c *crew) addGroups(r *sim.Radio, hasCalls bool) {
	blank, names := *r.Group(), []string{ops}
	if c.has(groups) {
		names = append(names, fire, yard)
	}
	r.Config.Groups = nil
	for _, name := range names {
		g := blank
		g.Name, g.Address, g.Scan = name, addresses[name], c.has(groups) && c.chance(50)
		if hasCalls && (name != yard || c.chance(30)) {
			g.Calls = call.DefaultGroupConfig()
			g.Calls.ID, g.Calls.User = groupID(name), g.Floor.User
			g.Calls.Timers.TFE2, g.Calls.Permissions.Alert = alertRepeat, name != yard
			g.Calls.MustAnswer = c.has(ringing) && c.chance(70)
			g.Calls.Timers.TFG4, g.Calls.Timers.TFB3 = ringTime, ringTime
		}
		if hasCalls && c.has(otherMakers) {
			ports := oneOf(c, [2]uint16{5004, 5006}, [2]uint16{6100, 6102}, [2]uint16{5004, 6202})
			g.MediaPort, g.FloorPort = ports[0], ports[1]
		}
		r.Config.Groups = append(r.Config.Groups, g)
	}
}

func groupID(name string) monp.GroupID { return monp.GroupID("sip:" + name + "@example.org") }

func (c *crew) useKey(t *testing.T) {
	key, err := keyed.Generate(filepath.Join(t.TempDir(), "key"))
	if err != nil {
		t.Fatal(err)
	}
	c.keys = []keyed.Key{key}
	c.server.Keys = c.keys
	for _, u := range c.users {
		u.Config.Private.Keys = c.keys
		for i := range u.Config.Groups {
			u.Config.Groups[i].Keys = c.keys
		}
	}
}

// play runs a script, and then lets the trouble pass.
func (c *crew) play(t *testing.T, steps []step) {
	defer func() {
		if cause := recover(); cause != nil {
			t.Errorf("seed %d panics at %v", c.seed, c.Now())
			panic(cause)
		}
	}()
	if c.has(keys) {
		c.useKey(t)
	}
	for _, u := range c.users {
		u.firstConfig = u.Config
		u.restart()
	}
	if c.has(server) {
		c.server.Start()
	}
	for _, s := range steps {
		if s.do != nil {
			c.At(s.at, func() {
				c.tell(nil, "%s", s.text)
				s.do()
			})
		}
	}
	c.runTo(troubleEnds)
	c.calmDown()
	c.callForHelp(c.users[0])
}

// runTo goes a frame at a time. In each, the users speak and the judge looks at the clock.
func (c *crew) runTo(end time.Duration) {
	for c.Now() < end {
		c.RunUntil(c.Now() + sim.VoiceFrame)
		for _, u := range c.users {
			u.speak()
			u.judgeSilence()
			u.judgeAlertTimes()
		}
	}
}

func (c *crew) calmDown() {
	c.tell(nil, "the trouble passes: all links work, and all emergencies, alerts and private calls end")
	c.loss = 0
	clear(c.deaf)
	c.Partition()
	c.server.SetReach(true)
	for _, u := range c.users {
		u.resume()
		u.setLink(true)
		u.setAlert(false)
		u.setEmergency(false)
		u.setPeril(false)
		u.hangUp()
	}
	c.runTo(c.Now() + alertRepeat + 200*ms)
}

// waitsByTheStandardFor is for a user who calls for help. By the standard, nothing pre-empts in an emergency call, and
// a Request goes only to the call's floor port.
func (u *user) waitsByTheStandardFor(other *user) bool {
	rulesTheFloor := other.Mic || other.Status().State == arbiter.PendingGranted
	missesRequests := other.Mic && other.Status().GroupCall == nil && u.crew.has(otherMakers)
	return other != u && (other.isStrict() && rulesTheFloor || u.isStrict() && missesRequests)
}

// callForHelp checks that a fresh press in an emergency is heard, whatever other buttons do. A strict radio
// cannot talk in another's broadcast.
func (c *crew) callForHelp(u *user) {
	within := 500 * ms
	if c.has(server) {
		within = 1500 * ms
	}
	c.tell(nil, "%s: emergency on, and presses a spare button", u.Name)
	began := c.Now()
	mustWait := slices.ContainsFunc(c.users, u.waitsByTheStandardFor) || u.isStrict() && u.Status().Broadcast != nil
	u.setEmergency(true)
	u.setButton("spare", true)
	c.runTo(began + within)
	if call := u.Status().GroupCall; u.isStrict() && call != nil && string(call.ChangedBy) != u.Name {
		mustWait = true // the standard cannot tell a second caller from a member
	}
	if !u.holds(helpIsHeard, u.lastFrameAt > began || u.press.isSpent || mustWait) {
		u.breaks(helpIsHeard, "is not heard within %v", within)
	}
}
