package rig

import (
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// Host is a network namespace. A nil host is this machine.
type Host struct {
	T         testing.TB
	Namespace string
	number    int
	Bridge    *Host
}

// Lab is a bridge in a namespace of its own, so that nothing reaches a real interface.
type Lab struct {
	*Host
	hosts int
}

// NewLab makes a lab without hosts. It needs root.
func NewLab(t testing.TB) *Lab {
	NeedRoot(t)
	NeedTools(t, "ip")
	l := &Lab{Host: NewHost(t)}
	l.IP("link add air up type bridge mcast_snooping 0")
	return l
}

// NewHost makes a namespace that has only lo.
func NewHost(t testing.TB) *Host {
	h := &Host{T: t, Namespace: fmt.Sprintf("fad-%08x", rand.Uint32())}
	if r := Try(t, "ip", "netns", "add", h.Namespace); r.Status != 0 {
		Lacks(t, "needs network namespaces: %s", r.Stderr)
	}
	t.Cleanup(func() { Run(t, "ip", "netns", "delete", h.Namespace) })
	h.IP("link set lo up")
	return h
}

// Unplugged makes a host that has no interface until Plug.
func (l *Lab) Unplugged() *Host {
	l.hosts++
	h := NewHost(l.T)
	h.number, h.Bridge = l.hosts, l.Host
	return h
}

// Plugged makes a host whose interface "air" is on the bridge.
func (l *Lab) Plugged() *Host {
	h := l.Unplugged()
	h.Plug()
	return h
}

// Port is the name of the host's port on the bridge.
func (h *Host) Port() string { return fmt.Sprint("port", h.number) }

// Address is the host's IPv4 address.
func (h *Host) Address() string { return fmt.Sprint("10.70.0.", h.number) }

// Plug gives the host its interface.
func (h *Host) Plug() {
	h.Bridge.IP("link add " + h.Port() + " up master air type veth peer name air netns " + h.Namespace)
	h.IP("address add " + h.Address() + "/24 dev air")
	h.IP("link set air up")
}

// IP runs ip(8) on the host.
func (h *Host) IP(arguments string) {
	h.T.Helper()
	Run(h.T, append([]string{"ip", "-n", h.Namespace}, strings.Fields(arguments)...)...)
}

// AwaitUsableAddresses waits for IPv6 to have tested the host's addresses. Until then, no unicast reaches them.
func (h *Host) AwaitUsableAddresses() {
	h.T.Helper()
	Eventually(h.T, "the addresses to be tested", func() (bool, string) {
		tentative := Run(h.T, "ip", "-n", h.Namespace, "address", "show", "tentative")
		return tentative == "", tentative
	})
}

// Command makes a command run on the host.
func (h *Host) Command(argv ...string) []string {
	if h == nil {
		return argv
	}
	return slices.Concat([]string{"ip", "netns", "exec", h.Namespace}, argv)
}

// Group addresses for a lab, where no other test can hear them.
const (
	LabGroup4 = "239.255.70.1"
	LabGroup6 = "ff15::70:1"
)

// Sysctl sets a file below /proc/sys/net.
func (h *Host) Sysctl(path, value string) {
	h.T.Helper()
	Run(h.T, h.Command("sh", "-c", "echo "+value+" >/proc/sys/net/"+path)...)
}

// Inside runs a function in the host's namespace.
func (h *Host) Inside(do func()) {
	if h == nil {
		do()
		return
	}
	h.T.Helper()
	namespace, err := os.Open("/run/netns/" + h.Namespace)
	Check(h.T, err)
	defer namespace.Close()
	Check(h.T, visit(namespace, do))
}

// visit lends a thread to a namespace. The thread comes back and lives on: if it ended,
// Pdeathsig would kill every process that it had started for another test.
func visit(namespace *os.File, do func()) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if unix.Gettid() == unix.Getpid() {
		// /proc/net follows the main thread, for all tests. Keep that one waiting, and use another.
		done := make(chan error)
		go func() { done <- visit(namespace, do) }()
		return <-done
	}
	home, err := os.Open("/proc/thread-self/ns/net")
	if err != nil {
		return err
	}
	defer home.Close()
	if err := unix.Setns(int(namespace.Fd()), unix.CLONE_NEWNET); err != nil {
		return err
	}
	do()
	return unix.Setns(int(home.Fd()), unix.CLONE_NEWNET)
}

// Nft runs an nftables script on the host.
func (h *Host) Nft(script string) {
	NeedTools(h.T, "nft")
	Run(h.T, h.Command("nft", script)...)
}

// Ignore makes the host deaf to another, until its rules are flushed.
func (h *Host) Ignore(other *Host) {
	h.Nft("add table ip air; add chain ip air in { type filter hook input priority 0; }; add rule ip air in ip saddr " + other.Address() + " drop")
}

// BehindNAT has a host's own firewall stand in for a NAT: it lets in only answers, and its packets leave from other ports.
func (h *Host) BehindNAT(floorPort, mediaPort int) {
	h.Nft(fmt.Sprintf(`flush ruleset; table ip nat {
		chain in { type filter hook input priority 0; iifname "air" ct state new drop; }
		chain out { type filter hook postrouting priority 200; udp sport %d udp sport set %d; udp sport %d udp sport set %d; }
		chain back { type filter hook prerouting priority -300; udp dport { %[1]d, %[3]d } drop; udp dport %[2]d udp dport set %[1]d; udp dport %[4]d udp dport set %[3]d; }
	}`, OwnFloorPort, floorPort, OwnMediaPort, mediaPort))
}
