package processes

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/internal/server"
	"fad/tests/rig"
)

func TestAbsentRadiosHurtNobody(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	home, one, two := l.Plugged(), l.Plugged(), l.Plugged()
	call := rig.Listing("a", one.Address()) + rig.Listing("unrouted", "10.99.0.1")
	for i := range 100 {
		call += rig.Listing(fmt.Sprint("off", i), fmt.Sprint("10.70.0.", 100+i))
	}
	s := rig.StartServer(t, home, home.Address(), call+rig.Listing("b", two.Address()))
	a := rig.StartRadio(t, rig.Setup{Name: "a", Host: one, Top: `media.capture = "127.0.0.1:6000"`, Group: s.Membership(one.Address())})
	b := rig.StartRadio(t, rig.Setup{Name: "b", Host: two, Group: s.Membership(two.Address())})
	a.Talk()
	b.AwaitTalker(a)

	const packets = 50
	speak := fmt.Sprintf(`exec 3>/dev/udp/127.0.0.1/6000; for n in $(seq 10 %d); do printf "\x80\x60\x00\x$n\x00\x00\x$n\x00ssrcvoice" >&3; sleep 0.01; done`, 9+packets)
	rig.Run(t, one.Command("bash", "-c", speak)...)
	b.Await("to get all the voice", func(s rig.Status) bool { return s.Counters.VoiceReceived == packets })
	s.AwaitProblem("from 100 of the participants, such as sip:off0@example.org at 10.70.0.100")
	s.AwaitProblem("sending fails, last to 10.99.0.1")
	if counters := s.Status().Counters; counters.SendOverflows == 0 || counters.SendErrors < packets {
		t.Errorf("the counters hide the trouble: %+v", counters)
	}

	second := rig.WriteFile(t, rig.TempDir(t)+"/second.toml", rig.ServerText(s.Address, "")(rig.TempDir(t)+"/sock"))
	rig.Start(t, home.Command(rig.Fad, "serve", "-c", second)...).AwaitLog("address already in use")
}

func TestAListenerBehindNATHears(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	home, one, two := l.Plugged(), l.Plugged(), l.Plugged()
	two.BehindNAT(8001, 8000)
	rig.Run(t, two.Command("sysctl", "net.netfilter.nf_conntrack_udp_timeout=2", "net.netfilter.nf_conntrack_udp_timeout_stream=2")...)
	outside := strings.ReplaceAll(rig.Listing("b", two.Address()), ":700", ":800")
	s := rig.StartServer(t, home, home.Address(), rig.Listing("a", one.Address())+outside+"[timers]\nc7 = 1\n")
	a := rig.StartRadio(t, rig.Setup{Name: "a", Host: one, Group: s.Membership(one.Address())})
	b := rig.StartRadio(t, rig.Setup{Name: "b", Host: two, Top: `timers = {heartbeat = "0s", keep_alive = "300ms"}`, Group: s.Membership(two.Address())})
	time.Sleep(3 * time.Second) // for the NAT to forget the radio's start
	a.Talk()
	b.AwaitTalker(a)
	b.AwaitMoreRTP()
	if c := s.Status().Counters; c.VoiceNotTalker+c.VoiceMalformed+c.FloorMalformed+c.FloorUnknown > 0 {
		t.Errorf("the server objects to the keep-alives: %+v", c)
	}
}

func TestAKeyedCallFollowsANewAddress(t *testing.T) {
	t.Parallel()
	l, key := rig.NewLab(t), rig.KeyedWith(rig.NewKey(t))
	home, one, two, three := l.Plugged(), l.Plugged(), l.Plugged(), l.Plugged()
	s := rig.StartServer(t, home, home.Address(), key+rig.Listing("a", one.Address())+rig.Listing("b", two.Address()))
	member := func(name string, on *rig.Host) *rig.Radio {
		return rig.StartRadio(t, rig.Setup{Name: name, Host: on, Top: `timers.keep_alive = "300ms"`, Group: key + s.Membership(on.Address())})
	}
	awaitChanges := func(want uint64) {
		s.Await("to follow", func(s server.Status) bool { return s.Counters.AddressChanges == want })
	}
	two.BehindNAT(8001, 8000)
	a, b := member("a", one), member("b", two)
	awaitChanges(2)
	a.Talk()
	two.BehindNAT(9001, 9000)
	awaitChanges(4)
	s.Reload("", "")
	b.AwaitMoreRTP()

	before := s.Status().Counters.UnknownSource
	member("b", three)
	s.Await("to refuse a second radio of that name", func(s server.Status) bool { return s.Counters.UnknownSource > before+6 })
	awaitChanges(4)
	b.Queue()
	a.Do("release")
	b.AwaitMic(true)
	a.AwaitMoreRTP()
}

// A fresh server has heard no packet before, so only its challenge tells a recording from the radio.
func TestARecordedHelloMovesNobody(t *testing.T) {
	t.Parallel()
	key, own, address := rig.KeyedWith(rig.NewKey(t)), rig.NewLoopback(), rig.NewLoopback()
	recorder := rig.NewProbe(t, rig.At(address, 5004))
	rig.StartRadio(t, rig.Setup{Name: "a", Top: `timers.keep_alive = "50ms"`, Group: key + (&rig.Server{Address: address}).Membership(own)})
	var recording [][]byte
	recorder.Await(func(datagram []byte) bool {
		recording = append(recording, slices.Clone(datagram))
		return len(recording) == 3
	})

	s, player := rig.StartServer(t, nil, rig.NewLoopback(), key+rig.Listing("a", own)), rig.NewProbe(t, rig.FreeEndpoint())
	for _, hello := range recording {
		player.Send(rig.At(s.Address, 5004), hello)
		player.Await(func(challenge []byte) bool { player.Send(rig.At(s.Address, 5004), challenge); return true })
	}
	s.Await("to refuse its own challenges", func(s server.Status) bool { return s.Counters.UnknownSource == 3 })
	if changes := s.Status().Counters.AddressChanges; changes > 0 {
		t.Errorf("%d changes of address", changes)
	}
}

func TestAReloadInterruptsOnlyWhomItMust(t *testing.T) {
	t.Parallel()
	own := []string{rig.NewLoopback(), rig.NewLoopback(), rig.NewLoopback()}
	s := rig.StartServer(t, nil, rig.NewLoopback(), "queue_size = 4\n"+rig.Listing("a", own[0])+"max_priority = 9\n"+rig.Listing("b", own[1])+rig.Listing("c", rig.NewLoopback())+"[timers]\nt4 = '1m'\n")
	a := rig.StartRadio(t, rig.Setup{Name: "a", Group: s.Membership(own[0])})
	b := rig.StartRadio(t, rig.Setup{Name: "b", Group: s.Membership(own[1])})
	watch := s.Watch()
	a.Talk()
	b.Queue()
	for old, replacement := range map[string]string{"t4 = '1m'": "t4 = '2m'", "queue_size = 4": "queue_size = 1", "max_priority = 9": "max_priority = 8"} {
		s.Reload(old, replacement)
		if call := s.Status().Calls[0]; len(call.Talkers) != 1 || len(call.Queue) != 1 || strings.Contains(watch.Log(), "Revoke") {
			t.Fatalf("after %s: %+v\n%s", replacement, call, watch.Log())
		}
	}

	_, cAndTimers, _ := strings.Cut(string(rig.ReadFile(t, s.Config)), rig.Listing("b", own[1]))
	s.Reload(cAndTimers, rig.Listing("c", own[2]))
	c := rig.StartRadio(t, rig.Setup{Name: "c", Group: s.Membership(own[2])})
	c.AwaitTalker(a)
	c.Do("press")
	watch.AwaitLog("sip:c@example.org: sends Deny") // the queue is of one now

	s.Reload("max_priority = 8", "receive_only = true")
	a.AwaitMic(false)
	b.AwaitMic(true)
}
