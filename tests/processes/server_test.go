package processes

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"syscall"
	"testing"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/server"
	"fad/tests/rig"
)

func TestThreeRadiosAndAServerThatDies(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	finish := l.Capture()
	home, hosts, call := l.Plugged(), map[string]*rig.Host{}, ""
	for _, name := range []string{"a", "b", "chief"} {
		hosts[name] = l.Plugged()
		call += rig.Listing(name, hosts[name].Address())
	}
	s := rig.StartServer(t, home, home.Address(), call)
	member := func(name string, priority int) *rig.Radio {
		const quick = `timers = {t101 = "300ms", t100 = "300ms", heartbeat = "300ms", return_after = "500ms"}`
		return rig.StartRadio(t, rig.Setup{Name: name, Priority: priority, Address: rig.LabGroup4, Host: hosts[name], Top: quick, Group: s.Membership(hosts[name].Address())})
	}
	a, b, chief := member("a", 1), member("b", 1), member("chief", 200)

	a.Talk()
	b.Queue()
	chief.Talk()
	a.AwaitTalker(chief)
	a.Do("release")
	chief.Do("release")
	b.AwaitMic(true)
	a.Queue()

	watch := b.Watch()
	s.Stop(syscall.SIGKILL)
	inMode := func(mode string, mic bool) func(rig.Status) bool {
		return func(s rig.Status) bool { return s.Mode == mode && s.Mic == mic }
	}
	rig.Eventually(t, "one to talk off-network, and the other to wait", func() (bool, string) {
		x, y := a.Status(), b.Status()
		return x.Mode+y.Mode == "off-networkoff-network" && x.Mic != y.Mic && x.Position+y.Position == 1, fmt.Sprintf("%+v\n%+v", x, y)
	})
	rig.WantInOrder(t, watch.Log(), "the server does not answer", "microphone closed", "OFF-NETWORK")

	s.StartAgain()
	s.Await("to hear from the radios", func(s server.Status) bool { return s.Counters.FloorReceived > 12 })
	if x, y := a.Status(), b.Status(); x.Mode != "off-network" || y.Mode != "off-network" {
		t.Errorf("a radio returns while the floor is busy: %+v\n%+v", x, y)
	}
	a.Do("release")
	b.Do("release")
	for _, r := range []*rig.Radio{a, b, chief} {
		r.Await("to return", inMode("on-network", false))
	}
	chief.Do("press")
	chief.Await("to talk through the server", inMode("on-network", true))
	b.AwaitTalker(chief)

	pcap := finish()
	rig.WantWellFormed(t, pcap)
	rig.WantInOrder(t, rig.Dissect(t, pcap, "rtcp && ip.src == "+home.Address(), "ip.dst", "rtcp.app.subtype", "rtcp.app_data.mcptt.duration", "rtcp.mcptt.granted_partys_id", "rtcp.app_data.mcptt.rej_cause.floor_revoke"),
		"10.70.0.2 5\n", "10.70.0.2 1 30\n", "10.70.0.3 2 sip:a@example.org\n", "10.70.0.3 9\n", "10.70.0.2 6 4\n", "10.70.0.4 1 30\n", "10.70.0.3 1 30\n", "10.70.0.4 1 30\n")
}

func TestAPartnerAndItsPrimary(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	finish := l.Capture()
	home, abroad, one, two := l.Plugged(), l.Plugged(), l.Plugged(), l.Plugged()
	link := fmt.Sprintf("[[call.participant]]\nuser_id = 'sip:partner'\npartner = true\nfloor_address = '%s:5006'\nmedia_address = '%[1]s:5004'\n", abroad.Address())
	primary := rig.StartServer(t, home, home.Address(), link+rig.Listing("one", one.Address()))
	partner := rig.StartServer(t, abroad, abroad.Address(),
		fmt.Sprintf("primary_floor_address = '%s:5006'\nprimary_media_address = '%[1]s:5004'\nfilter = '20ms'\n", home.Address())+rig.Listing("two", two.Address()))
	a := rig.StartRadio(t, rig.Setup{Name: "one", Host: one, Group: primary.Membership(one.Address())})
	b := rig.StartRadio(t, rig.Setup{Name: "two", Host: two, Group: partner.Membership(two.Address())})

	b.Talk()
	a.AwaitTalker(b)
	a.Await("to get the partner's RTP", func(s rig.Status) bool { return s.Counters.KeepAlivesReceived > 0 })
	a.Queue()
	b.Do("release")
	b.AwaitTalker(a)
	b.Await("to get the primary's RTP", func(s rig.Status) bool { return s.Counters.KeepAlivesReceived > 0 })

	pcap := finish()
	rig.WantWellFormed(t, pcap)
	rig.WantInOrder(t, rig.Dissect(t, pcap, "rtcp.app_data.mcptt.floor_participant_ref", "ip.src", "rtcp.app.subtype", "rtcp.app_data.mcptt.user_id", "rtcp.app_data.mcptt.floor_participant_ref"),
		"10.70.0.2 0 sip:two@example.org 1\n", "10.70.0.1 1 sip:two@example.org 1\n", "10.70.0.2 4 1\n")
}

func TestKeyedMultiTalkerVoice(t *testing.T) {
	t.Parallel()
	key, addresses := rig.KeyedWith(rig.NewKey(t)), map[string]string{"a": rig.NewLoopback(), "b": rig.NewLoopback(), "c": rig.NewLoopback()}
	s := rig.StartServer(t, nil, rig.NewLoopback(), "max_talkers = 2\n"+key+rig.Listing("a", addresses["a"])+rig.Listing("b", addresses["b"])+rig.Listing("c", addresses["c"]))
	member := func(name string) rig.Voiced {
		return rig.StartVoiced(t, rig.Setup{Name: name, Group: key + s.Membership(addresses[name])})
	}
	a, b, c := member("a"), member("b"), member("c")
	a.Talk()
	b.Talk()
	c.Queue()
	c.Await("to know both", func(s rig.Status) bool {
		return slices.Equal(s.Talkers, []wire.UserID{rig.UserOf("a"), rig.UserOf("b")})
	})
	streams := map[string]string{}
	for _, talker := range []rig.Voiced{a, b, c} {
		talker.Codec.Send(talker.Capture, append(rig.VoicePacket(), talker.Name...))
	}
	c.Codec.Await(func(packet []byte) bool {
		streams[string(packet[8:12])] = string(packet[len(packet)-1:])
		return len(streams) == 2
	})
	if heard := slices.Sorted(maps.Values(streams)); !slices.Equal(heard, []string{"a", "b"}) {
		t.Errorf("the two streams carry the voices of %v", heard)
	}
	a.WantToReach(b)
	if sent := c.Status().Counters.VoiceSent; sent > 0 {
		t.Errorf("the queued radio has sent %d packets", sent)
	}
}

func TestCallControlOnTheSocket(t *testing.T) {
	t.Parallel()
	s, addresses := rig.StartServer(t, nil, rig.NewLoopback(), "floor_port = 10011\nmedia_port = 10009"), []string{rig.NewLoopback(), rig.NewLoopback(), rig.NewLoopback()}
	watch := s.Watch()
	s.Do("add-call fire QueueSize=2")
	var radios []*rig.Radio
	for i, name := range []string{"a", "b", "desk"} {
		s.Do(fmt.Sprintf("add-participant fire %s floor_address=%s:7001 media_address=%[2]s:7000 dispatcher=%t", rig.UserOf(name), addresses[i], name == "desk"))
		radios = append(radios, rig.StartRadio(t, rig.Setup{Name: name, Top: `radio.functional_alias = "sip:pump@example.org"`, Group: s.Membership(addresses[i])}))
	}
	a, b, desk := radios[0], radios[1], radios[2]
	if r := a.Ctl("location", "-33.9", "151.2"); r.Status != 0 {
		t.Fatalf("%+v", r)
	}
	a.Talk()
	watch.AwaitLog("fire sip:b@example.org: sends Taken party=sip:a@example.org")
	watch.AwaitLog("alias=sip:pump@example.org location=6:b0369d6b851e")
	b.Queue()
	rig.WantInOrder(t, s.Ctl("status", "fire").Stdout, "fire: floor-taken, 3 participants", "talkers   sip:a@example.org", "queue     sip:b@example.org")
	rig.WantInOrder(t, a.Ctl("cancel").Stdout+desk.Ctl("cancel", "sip:b@example.org").Stdout+s.Ctl("cancel", "fire").Stdout, "may not cancel", "cancelled", "was empty")
	b.Await("to be dropped", func(s rig.Status) bool { return s.State == arbiter.HasNoPermission })

	for command, want := range map[string]string{
		"add-call fire":                           "already",
		"add-call x max_talkers=99":               "max_talkers: 99 is out of range: the range is 1 to 16",
		"add-participant fire sip:x max_prio=3":   "the nearest known one is max_priority",
		"remove-participant police sip:a":         "there are: fire, ops",
		"holder fire sip:a@example.org ssrc=1":    "reference: missing",
		"upgrade fire sip:a@example.org volcanic": "no call type",
		fmt.Sprintf("add-participant fire sip:x floor_address=%s:7001 media_address=%[1]s:1", addresses[0]): "as sip:a@example.org in call fire",
	} {
		if r := s.Ctl(strings.Fields(command)...); r.Status != 1 || !strings.Contains(r.Stderr, want) {
			t.Errorf("%s: %+v, want %q", command, r, want)
		}
	}

	stranger := rig.NewProbe(t, rig.FreeEndpoint())
	stranger.Send(rig.At(s.Address, 5006), rig.Request(t, "a", 255))
	rig.WriteFile(t, s.Config, rig.ServerText(s.Address, "floor_port = 10011\nmedia_port = 10009\noverride = 'dual'")(s.Socket))
	s.Signal(syscall.SIGHUP)
	s.AwaitLog("config reloaded")
	s.Await("to ignore a stranger, and keep the call through a reload", func(s server.Status) bool {
		return s.Counters.UnknownSource == 1 && slices.Equal(s.Calls[0].Talkers, []wire.UserID{rig.UserOf("a")}) && s.Calls[0].State == "floor-taken"
	})

	b.Do("release")
	s.Do("upgrade fire sip:b@example.org emergency")
	a.AwaitMic(false)
	b.AwaitLog("press now")
	b.Talk()
	if status := s.Stop(syscall.SIGTERM); status != 0 {
		t.Errorf("exit status %d", status)
	}
	b.AwaitLog("revoked #6")
}

func TestGroupsJoinIntoATemporaryOne(t *testing.T) {
	t.Parallel()
	own, abroad := []string{rig.NewLoopback(), rig.NewLoopback(), rig.NewLoopback()}, rig.NewLoopback()
	partner := rig.StartServer(t, nil, abroad, rig.Listing("a", own[0])+rig.Listing("b", own[1]))
	primary := rig.StartServer(t, nil, rig.NewLoopback(), "temporary = true\ninitiating = true\n"+rig.Listing("c", own[2]))
	a := rig.StartVoiced(t, rig.Setup{Name: "a", Group: partner.Membership(own[0])})
	b := rig.StartRadio(t, rig.Setup{Name: "b", Group: partner.Membership(own[1])})
	c := rig.StartVoiced(t, rig.Setup{Name: "c", Group: primary.Membership(own[2])})
	a.Talk()
	b.Queue()

	primary.Do(fmt.Sprintf("add-participant ops sip:partner partner=true floor_address=%s:5006 media_address=%[1]s:5004", abroad))
	var answer struct{ Holders []map[string]json.RawMessage }
	rig.Check(t, json.Unmarshal(partner.Do(fmt.Sprintf("defer ops primary_floor_address=%s:5006 primary_media_address=%[1]s:5004", primary.Address)), &answer))
	command := "holder ops sip:partner"
	for key, value := range answer.Holders[0] {
		command += " " + key + "=" + strings.Trim(string(value), `"`)
	}
	primary.Do(command, "ready ops")
	c.AwaitTalker(a.Radio)
	a.WantToReach(c)
	a.Do("release")
	c.AwaitTalker(b)

	for s, want := range map[*rig.Server]string{primary: "floor-taken", partner: "non-controlling"} {
		rig.WriteFile(t, s.Config, string(rig.ReadFile(t, s.Config))+"[timers]\nt4 = '1h'\n")
		s.Signal(syscall.SIGHUP)
		s.AwaitLog("config reloaded")
		b.Do("release", "press")
		s.Await("to keep its role through a reload", func(s server.Status) bool { return s.Calls[0].State == want })
	}
}
