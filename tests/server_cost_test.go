package tests

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"fad/arbiter/wire"
)

// fleet is a server of many calls, each with its own ports and 20 participants, of whom the first is the probe.
type fleet struct {
	*floorServer
	user        *probe
	calls, next int
	ask, letGo  []byte
}

func startFleet(t testing.TB, calls int) *fleet {
	own, crowd := newLoopback(), newLoopback()
	var text strings.Builder
	for n := range calls {
		if n > 0 {
			fmt.Fprintf(&text, "[[call]]\nname = 'call%d'\n", n)
		}
		fmt.Fprintf(&text, "media_port = %d\nfloor_port = %d\n%s", 20000+2*n, 20001+2*n, listing("first", own))
		for i := range 19 {
			fmt.Fprintf(&text, "[[call.participant]]\nuser_id = 'sip:u%d-%d@example.org'\nfloor_address = '%s:%d'\nmedia_address = '%[3]s:%[4]d'\n", n, i, crowd, 8000+i)
		}
	}
	for i := range uint16(19) {
		newProbe(t, at(crowd, 8000+i)) // so that the kernel delivers, and sends no ICMP error
	}
	f := &fleet{floorServer: startServer(t, nil, newLoopback(), text.String()+"[timers]\nc7 = 1\n"), calls: calls, ask: request(t, "first", 1)}
	f.user, f.letGo = newProbe(t, at(own, ownFloorPort)), encode(t, wire.Message{Type: wire.Release, Sender: 7})
	return f
}

func (f *fleet) exchange(datagram []byte, answer wire.Type) {
	f.user.send(at(f.address, uint16(20001+2*f.next)), datagram)
	f.user.await(ofType(answer))
}

func (f *fleet) request() { f.exchange(f.ask, wire.Granted) }

func (f *fleet) release() {
	f.exchange(f.letGo, wire.Idle)
	f.next = (f.next + 1) % f.calls
}

func (f *fleet) cpu() (seconds float64) { return f.statusSum("task/*/schedstat", `^`) / 1e9 }

// BenchmarkServer takes the floor of each call in turn, in servers of 100 and of 1,000 calls.
func BenchmarkServer(b *testing.B) {
	small, large := startFleet(b, 100), startFleet(b, 1000)
	time.Sleep(time.Second)
	smallBefore, largeBefore := small.cpu(), large.cpu()
	times := race(startEcho(b, large.ask), large.request, large.release, small.request, small.release)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[0].at(50)/1e3, "yardstick-µs")
	b.ReportMetric(times[1].at(50)/times[0].at(50), "×median")
	b.ReportMetric((large.cpu()-largeBefore)/(small.cpu()-smallBefore), "×cpu-at-1000")
	b.ReportMetric(large.peakMiB(), "peak-MiB")
	b.ReportMetric(large.peakMiB()/1000/(small.peakMiB()/100), "×memory-per-call")
}
