package processes

import (
	"fmt"
	"net/netip"
	"strings"
	"syscall"
	"testing"
	"time"

	"fad/internal/testkit/long"
	"fad/internal/udp"
	"fad/multicast"
	"fad/tests/rig"
)

// These tests are about links that are up, yet leave a radio deaf or unheard.

// labMember is a multicast.Conn on a host's floor port.
type labMember struct {
	*multicast.Conn
	host  *rig.Host
	heard chan udp.Datagram
}

func joinFloor(h *rig.Host, group string, ttl uint8) labMember {
	h.T.Helper()
	m := labMember{host: h, heard: make(chan udp.Datagram)}
	g := multicast.Group{Interface: "air", Address: netip.AddrPortFrom(netip.MustParseAddr(group), 5006), TTL: ttl}
	rig.Eventually(h.T, "the link", func() (bool, string) {
		var err error
		h.Inside(func() { m.Conn, err = multicast.Join(g) })
		return err == nil, fmt.Sprint(err)
	})
	h.T.Cleanup(func() { _ = m.Close() })
	go udp.Pump(m.Conn, m.heard, h.T.Context().Done())
	return m
}

func (m labMember) problems() (text string) {
	m.host.Inside(func() { text = strings.Join(m.Problems(), "\n") })
	return text
}

func (m labMember) awaitProblem(part string) {
	m.host.T.Helper()
	rig.Eventually(m.host.T, part, func() (bool, string) { text := m.problems(); return strings.Contains(text, part), text })
}

func (m labMember) awaitNoProblem() {
	m.host.T.Helper()
	rig.Eventually(m.host.T, "no problem", func() (bool, string) { text := m.problems(); return text == "", text })
}

func (m labMember) wantNoProblem() {
	m.host.T.Helper()
	if text := m.problems(); text != "" {
		m.host.T.Fatal(text)
	}
}

// awaitFrom calls send until a datagram comes from the source.
func (m labMember) awaitFrom(source string, send func()) {
	m.host.T.Helper()
	var last netip.Addr
	rig.Eventually(m.host.T, "a datagram from "+source, func() (bool, string) {
		send()
		for last.String() != source {
			select {
			case d := <-m.heard:
				last = d.From.Addr()
			case <-time.After(300 * time.Millisecond):
				return false, last.String()
			}
		}
		return true, ""
	})
}

func (m labMember) send() { _ = m.Write([]byte("anyone?")) }

func startOn(h *rig.Host, name, group string) *rig.Radio {
	h.T.Helper()
	return rig.StartRadio(h.T, rig.Setup{Name: name, Address: group, Host: h, Top: `timers = {t203 = "500ms", t233 = "100ms"}`})
}

// awaitContact has each radio talk until the other hears it. A press may fall into a rejoin, so it is repeated.
func awaitContact(a, b *rig.Radio) {
	a.T.Helper()
	for talker, listener := range map[*rig.Radio]*rig.Radio{a: b, b: a} {
		var pressed time.Time
		rig.Eventually(a.T, listener.Name+" to hear "+talker.Name, func() (bool, string) {
			if time.Since(pressed) > time.Second {
				talker.Do("release", "press")
				pressed = time.Now()
			}
			s := listener.Status()
			return s.Talker == rig.UserOf(talker.Name), fmt.Sprintf("%+v\n%+v", talker.Status(), s)
		})
		talker.Do("release")
		talker.AwaitSilence()
		listener.AwaitSilence()
	}
}

// awaitLinkProblem waits until status has the problem or, if shown is false, no longer has it.
func awaitLinkProblem(r *rig.Radio, problem string, shown bool) {
	r.T.Helper()
	r.Await(fmt.Sprintf("to have a link, with %q shown: %v", problem, shown), func(s rig.Status) bool {
		return s.Link && strings.Contains(fmt.Sprint(s.Problems), problem) == shown
	})
}

func TestARadioPrefersAWideAddressToALinkLocalOne(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, group, narrow, wide string
		wideComesLate             bool
	}{
		{"IPv4", rig.LabGroup4, "169.254.7.7/16 scope link", "10.70.0.77", false},
		{"IPv4 late", rig.LabGroup4, "169.254.7.7/16 scope link", "10.70.0.77", true},
		{"IPv6", rig.LabGroup6, "fe80::77/64 nodad", "fd70::77", false},
		{"IPv6 late", rig.LabGroup6, "fe80::77/64 nodad", "fd70::77", true},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			l := rig.NewLab(t)
			listener, h := joinFloor(l.Plugged(), c.group, 1), l.Plugged()
			h.IP("address flush dev air")
			h.IP("address add dev air " + c.narrow)
			addWide := func() { h.IP("address add dev air " + c.wide + "/24") }
			if !c.wideComesLate {
				addWide()
			}
			a := startOn(h, "a", c.group)
			a.AwaitSilence()
			if c.wideComesLate {
				addWide()
			}
			listener.awaitFrom(c.wide, func() { a.Do("release", "press") })
		})
	}
}

func TestALinkLocalSourceIsAProblemOnlyBeyondARouter(t *testing.T) {
	t.Parallel()
	h := rig.NewLab(t).Plugged()
	joinFloor(h, rig.LabGroup6, 1).wantNoProblem()
	joinFloor(h, "ff12::70:1", 3).wantNoProblem()
	joinFloor(h, rig.LabGroup6, 3).awaitProblem("air has only the link-local address fe80::")
	h.IP("address add fd70::1/64 dev air")
	joinFloor(h, rig.LabGroup6, 3).wantNoProblem()
}

func TestAnInterfaceInABridgeIsNamed(t *testing.T) {
	t.Parallel()
	const problem = "air is part of the bridge br0"
	l := rig.NewLab(t)
	peer, h := joinFloor(l.Plugged(), rig.LabGroup4, 1), l.Plugged()
	early := joinFloor(h, rig.LabGroup4, 1)
	early.wantNoProblem()
	h.IP("link add br0 up type bridge")
	h.IP("link set air master br0")
	early.awaitProblem(problem)
	joinFloor(h, rig.LabGroup4, 1).awaitProblem(problem)
	peer.awaitFrom(h.Address(), early.send) // a call for help still leaves

	h.IP("link set air nomaster")
	early.awaitNoProblem()
	early.awaitFrom(peer.host.Address(), peer.send)

	h.IP("link set air master br0")
	h.IP("address flush dev air")
	if problems := startOn(h, "a", rig.LabGroup4).Status().Problems; !strings.Contains(fmt.Sprint(problems), problem) {
		t.Errorf("without an address: %q", problems)
	}
}

func TestACloneWithTheSameIPv4AddressIsNamedWhileItIsThere(t *testing.T) {
	long.Only(t, "it waits for the clone to be forgotten")
	t.Parallel()
	const problem = "another radio has the same IP address, 10.70.0.1,"
	l := rig.NewLab(t)
	original, copied := l.Plugged(), l.Plugged()
	copied.IP("address flush dev air scope global")
	copied.IP("address add " + original.Address() + "/24 dev air")
	a, clone, bystander := joinFloor(original, rig.LabGroup4, 1), joinFloor(copied, rig.LabGroup4, 1), joinFloor(l.Plugged(), rig.LabGroup4, 1)

	clone.send()
	a.awaitProblem(problem)
	clone.awaitProblem(problem)
	bystander.wantNoProblem()

	original.Sysctl("ipv4/conf/air/accept_local", "1")
	a.awaitFrom(original.Address(), clone.send)
	a.wantNoProblem()
	original.Sysctl("ipv4/conf/air/accept_local", "0")
	a.awaitProblem(problem)

	l.IP("link set " + copied.Port() + " down")
	a.awaitNoProblem()
}

func TestStatusNamesABridgeUntilItIsMended(t *testing.T) {
	t.Parallel()
	const problem = "air is part of the bridge br0"
	l := rig.NewLab(t)
	peer, h := startOn(l.Plugged(), "peer", rig.LabGroup4), l.Plugged()
	a := startOn(h, "a", rig.LabGroup4)
	a.AwaitSilence()
	h.IP("link add br0 up type bridge")
	h.IP("link set air master br0")
	awaitLinkProblem(a, problem, true)

	h.IP("link set air nomaster")
	awaitLinkProblem(a, problem, false)
	awaitContact(a, peer)
}

func TestStatusNamesACloneUntilItIsMended(t *testing.T) {
	t.Parallel()
	const problem = "another radio has the same IP address"
	l := rig.NewLab(t)
	original, copied := l.Plugged(), l.Plugged()
	copied.IP("address flush dev air scope global")
	copied.IP("address add " + original.Address() + "/24 dev air")
	a, clone := startOn(original, "a", rig.LabGroup4), startOn(copied, "clone", rig.LabGroup4)
	a.AwaitSilence()
	clone.AwaitSilence()
	clone.Do("press")
	awaitLinkProblem(a, problem, true)
	awaitLinkProblem(clone, problem, true)
	clone.Do("release")

	copied.IP("address flush dev air scope global")
	copied.IP("address add " + copied.Address() + "/24 dev air")
	awaitLinkProblem(clone, problem, false)
	awaitContact(a, clone)
}

func TestNeitherAnEchoNorAMemberOnTheSameHostIsAClone(t *testing.T) {
	t.Parallel()
	for _, echo := range []bool{true, false} {
		l := rig.NewLab(t)
		h := l.Plugged()
		h.IP("address add fe80::1/64 dev air nodad") // so that the first hello leaves
		a := joinFloor(h, rig.LabGroup4, 1)
		witness := a
		if echo {
			l.IP("link set " + h.Port() + " type bridge_slave hairpin on")
		} else {
			witness = joinFloor(h, rig.LabGroup4, 1)
		}
		peer := joinFloor(l.Plugged(), rig.LabGroup4, 1)
		peer.awaitFrom(h.Address(), a.send)
		time.Sleep(100 * time.Millisecond) // for a hello to come back, if it does
		witness.wantNoProblem()
	}
}

func TestClonesWithTheSameIPv6AddressHearEachOther(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	original, copied := l.Plugged(), l.Plugged()
	original.IP("address flush dev air")
	copied.IP("address flush dev air")
	original.IP("address add fe80::70/64 dev air nodad")
	copied.IP("address add fe80::70/64 dev air")
	rig.Eventually(t, "the kernel to find the duplicate", func() (bool, string) {
		addresses := rig.Run(t, copied.Command("ip", "address")...)
		return strings.Contains(addresses, "dadfailed"), addresses
	})
	awaitContact(startOn(original, "a", rig.LabGroup6), startOn(copied, "clone", rig.LabGroup6))
}

func TestDropsByTheReversePathFilterAreNamed(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	strict, far := l.Plugged(), l.Plugged()
	strict.Sysctl("ipv4/conf/air/rp_filter", "1")
	far.IP("address flush dev air")
	far.IP("address add 10.71.0.2/24 dev air")
	a, near, stranger := joinFloor(strict, rig.LabGroup4, 1), joinFloor(l.Plugged(), rig.LabGroup4, 1), joinFloor(far, rig.LabGroup4, 1)
	a.awaitFrom(near.host.Address(), near.send)
	a.wantNoProblem()

	near.awaitFrom("10.71.0.2", stranger.send)
	a.awaitProblem("rp_filter is on for air")

	strict.Sysctl("ipv4/conf/all/rp_filter", "0")
	strict.Sysctl("ipv4/conf/air/rp_filter", "0")
	a.wantNoProblem()
	a.awaitFrom("10.71.0.2", stranger.send)
}

// The radio is stopped during each change, so that everything looks the same at its next look.
func TestAChangeBetweenTwoLooksLeavesNoRadioDeaf(t *testing.T) {
	t.Parallel()
	restore := func(h *rig.Host) {
		h.IP("address replace " + h.Address() + "/24 dev air")
		h.IP("link set air up")
		h.IP("address replace fd70::2/64 dev air nodad")
	}
	for name, c := range map[string]struct {
		change   func(h *rig.Host)
		harmless bool
	}{
		"down and up":     {func(h *rig.Host) { h.IP("link set air down") }, true},
		"address removed": {func(h *rig.Host) { h.IP("address flush dev air scope global") }, true},
		"tiny MTU": {func(h *rig.Host) {
			h.IP("link set air mtu 1000")
			h.IP("link set air mtu 1500")
		}, false},
		"another namespace": {func(h *rig.Host) {
			away := rig.NewHost(h.T)
			h.IP("link set air netns " + away.Namespace)
			away.IP("link set air netns " + h.Namespace)
		}, false},
		"made anew under its index": {func(h *rig.Host) {
			index := strings.TrimSpace(rig.Run(h.T, h.Command("cat", "/sys/class/net/air/ifindex")...))
			h.IP("link delete air")
			h.IP("link add air index " + index + " type veth peer name " + h.Port() + " netns " + h.Bridge.Namespace)
			h.Bridge.IP("link set " + h.Port() + " up master air")
		}, false},
	} {
		for _, group := range []string{rig.LabGroup4, rig.LabGroup6} {
			t.Run(name+" "+group, func(t *testing.T) {
				t.Parallel()
				l := rig.NewLab(t)
				peer, h := startOn(l.Plugged(), "peer", group), l.Plugged()
				restore(h)
				a := startOn(h, "a", group)
				awaitContact(a, peer)
				losses := a.Status().Counters.LinkLosses

				a.Freeze()
				c.change(h)
				restore(h)
				rig.Eventually(t, "the carrier", func() (bool, string) {
					link := rig.Run(t, h.Command("ip", "link", "show", "air")...)
					return strings.Contains(link, "state UP"), link
				})
				a.Signal(syscall.SIGCONT)

				awaitContact(a, peer)
				if c.harmless && a.Status().Counters.LinkLosses != losses {
					t.Errorf("it rejoined without need:\n%s", a.Log())
				}
			})
		}
	}
}
