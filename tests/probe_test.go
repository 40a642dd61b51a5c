package tests

import (
	"flag"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"fad/internal/udp"
)

// What the benchmarks measure with.

var echoAt = flag.String("echo", "", "be the benchmarks' bare UDP echo, at this address")

// serveEcho is the yardstick: the least that a Go program can do with a datagram.
func serveEcho(at string) error {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.MustParseAddrPort(at)))
	fmt.Println("ready")
	for buffer := make([]byte, 2048); err == nil; {
		n, from, _ := conn.ReadFromUDPAddrPort(buffer)
		_, err = conn.WriteToUDPAddrPort(buffer[:n], from)
	}
	return err
}

// probe is a socket that waits in the kernel, so that it adds as little as it can to what it times.
type probe struct {
	t      testing.TB
	fd     int
	buffer [udp.MaxDatagram]byte
}

func sockaddr(at netip.AddrPort) *unix.SockaddrInet4 {
	return &unix.SockaddrInet4{Addr: at.Addr().As4(), Port: int(at.Port())}
}

// newProbe binds an address. It joins a multicast one, and sends to groups, on lo.
func newProbe(t testing.TB, at netip.AddrPort) *probe {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	check(t, err)
	t.Cleanup(func() { _ = unix.Close(fd) })
	lo := [4]byte{127, 0, 0, 1}
	check(t, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1))
	check(t, unix.SetsockoptTimeval(fd, unix.SOL_SOCKET, unix.SO_RCVTIMEO, &unix.Timeval{Sec: 5}))
	check(t, unix.SetsockoptInet4Addr(fd, unix.IPPROTO_IP, unix.IP_MULTICAST_IF, lo))
	check(t, unix.Bind(fd, sockaddr(at)))
	if at.Addr().IsMulticast() {
		check(t, unix.SetsockoptIPMreq(fd, unix.IPPROTO_IP, unix.IP_ADD_MEMBERSHIP, &unix.IPMreq{Multiaddr: at.Addr().As4(), Interface: lo}))
	}
	return &probe{t: t, fd: fd}
}

func (p *probe) send(to netip.AddrPort, datagram []byte) {
	check(p.t, unix.Sendto(p.fd, datagram, 0, sockaddr(to)))
}

// await returns at the next datagram that is wanted.
func (p *probe) await(wanted func([]byte) bool) {
	for {
		n, err := unix.Read(p.fd, p.buffer[:])
		if err != unix.EINTR { //nolint:errorlint // a bare errno
			if check(p.t, err); wanted(p.buffer[:n]) {
				return
			}
		}
	}
}

func anything([]byte) bool { return true }

// startEcho returns a round trip to the bare echo, in a process of its own.
func startEcho(t testing.TB, datagram []byte) (trip func()) {
	at, p := freeEndpoint(), newProbe(t, freeEndpoint())
	startCommand(t, exec.Command(os.Args[0], "-echo", at.String())).awaitLog("ready")
	return func() { p.send(at, datagram); p.await(anything) }
}

type timings []time.Duration

func (ts timings) at(percentile int) float64 { return float64(ts[len(ts)*percentile/100]) }

// race times trips in turns, so that all meet the same noise. Between trips the other process goes to sleep, as in real use.
func race(trips ...func()) []timings {
	const rounds = 10000
	all := make([]timings, len(trips))
	for range rounds {
		for i, trip := range trips {
			_ = unix.Nanosleep(&unix.Timespec{Nsec: 200e3}, nil)
			began := time.Now()
			trip()
			all[i] = append(all[i], time.Since(began))
		}
	}
	for _, ts := range all {
		slices.Sort(ts)
	}
	return all
}

// compare reports how much longer a trip takes than its yardstick.
func compare(b *testing.B, yardstick, trip func()) {
	times := race(yardstick, trip)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[0].at(50)/1e3, "yardstick-µs")
	b.ReportMetric(times[1].at(50)/times[0].at(50), "×median")
	b.ReportMetric(times[1].at(99)/times[0].at(99), "×p99")
}

// statusSum adds up the numbers that follow a pattern in files of /proc/PID.
func (p *process) statusSum(files, field string) (sum float64) {
	paths, _ := filepath.Glob(fmt.Sprintf("/proc/%d/%s", p.cmd.Process.Pid, files))
	for _, path := range paths {
		for _, match := range regexp.MustCompile(field+`\s*(\d+)`).FindAllSubmatch(readFile(p.t, path), -1) {
			value, err := strconv.ParseFloat(string(match[1]), 64)
			check(p.t, err)
			sum += value
		}
	}
	return sum
}

func (p *process) peakMiB() float64 { return p.statusSum("status", "VmHWM:") / 1024 }

func (p *process) wakeUps() float64 { return p.statusSum("task/*/status", "ctxt_switches:") }
