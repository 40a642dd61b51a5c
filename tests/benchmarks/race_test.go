package benchmarks

import (
	"flag"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"fad/tests/rig"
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

// startEcho returns a round trip to the bare echo, in a process of its own.
func startEcho(t testing.TB, datagram []byte) (trip func()) {
	at, p := rig.FreeEndpoint(), rig.NewProbe(t, rig.FreeEndpoint())
	rig.StartCommand(t, exec.Command(os.Args[0], "-echo", at.String())).AwaitLog("ready")
	return func() { p.Send(at, datagram); p.Await(rig.Anything) }
}

type timings []time.Duration

func (ts timings) at(percentile int) float64 { return float64(ts[len(ts)*percentile/100]) }

// pace is how often each trip is made, and the pause before it.
type pace struct {
	rounds int
	pause  time.Duration
}

var usualPace = pace{10000, 200 * time.Microsecond}

// race times trips in turns, so that all meet the same noise. Between trips the other process goes to sleep, as in real use.
func (p pace) race(trips ...func()) []timings {
	pause := unix.NsecToTimespec(p.pause.Nanoseconds())
	all := make([]timings, len(trips))
	for range p.rounds {
		for i, trip := range trips {
			_ = unix.Nanosleep(&pause, nil)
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
func compare(b *testing.B, yardstick, trip func()) { report(b, usualPace.race(yardstick, trip)) }

// report takes the yardstick's times first.
func report(b *testing.B, times []timings) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[0].at(50)/1e3, "yardstick-µs")
	b.ReportMetric(times[1].at(50)/times[0].at(50), "×median")
	b.ReportMetric(times[1].at(99)/times[0].at(99), "×p99")
}
