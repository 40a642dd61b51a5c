package benchmarks

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/tests/rig"
)

// fleet is a server of many calls, each with its own ports and 20 participants, of whom the first is the probe.
type fleet struct {
	*rig.Server
	user        *rig.Probe
	calls, next int
	ask, letGo  []byte
}

func startFleet(t testing.TB, calls int) *fleet {
	own, crowd := rig.NewLoopback(), rig.NewLoopback()
	var text strings.Builder
	for n := range calls {
		if n > 0 {
			fmt.Fprintf(&text, "[[call]]\nname = 'call%d'\n", n)
		}
		fmt.Fprintf(&text, "media_port = %d\nfloor_port = %d\n%s", 20000+2*n, 20001+2*n, rig.Listing("first", own))
		for i := range 19 {
			fmt.Fprintf(&text, "[[call.participant]]\nuser_id = 'sip:u%d-%d@example.org'\nfloor_address = '%s:%d'\nmedia_address = '%[3]s:%[4]d'\n", n, i, crowd, 8000+i)
		}
	}
	for i := range uint16(19) {
		rig.NewProbe(t, rig.At(crowd, 8000+i)) // so that the kernel delivers, and sends no ICMP error
	}
	f := &fleet{Server: rig.StartServer(t, nil, rig.NewLoopback(), text.String()+"[timers]\nc7 = 1\n"), calls: calls, ask: rig.Request(t, "first", 1)}
	f.user, f.letGo = rig.NewProbe(t, rig.At(own, rig.OwnFloorPort)), rig.Encode(t, wire.Message{Type: wire.Release, Sender: 7})
	return f
}

func (f *fleet) exchange(datagram []byte, answer wire.Type) {
	f.user.Send(rig.At(f.Address, uint16(20001+2*f.next)), datagram)
	f.user.Await(rig.OfType(answer))
}

func (f *fleet) request() { f.exchange(f.ask, wire.Granted) }

func (f *fleet) release() {
	f.exchange(f.letGo, wire.Idle)
	f.next = (f.next + 1) % f.calls
}

// BenchmarkServer takes the floor of each call in turn, in servers of 100 and of 1,000 calls.
func BenchmarkServer(b *testing.B) {
	small, large := startFleet(b, 100), startFleet(b, 1000)
	time.Sleep(time.Second)
	smallBefore, largeBefore := small.CPUSeconds(), large.CPUSeconds()
	times := usualPace.race(startEcho(b, large.ask), large.request, large.release, small.request, small.release)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[0].at(50)/1e3, "yardstick-µs")
	b.ReportMetric(times[1].at(50)/times[0].at(50), "×median")
	b.ReportMetric((large.CPUSeconds()-largeBefore)/(small.CPUSeconds()-smallBefore), "×cpu-at-1000")
	b.ReportMetric(large.PeakMiB(), "peak-MiB")
	b.ReportMetric(large.PeakMiB()/1000/(small.PeakMiB()/100), "×memory-per-call")
}
