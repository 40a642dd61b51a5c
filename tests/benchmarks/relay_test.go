package benchmarks

import (
	"flag"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"fad/arbiter/wire"
	"fad/tests/rig"
)

const (
	relayCalls     = 1000
	relayListeners = 9 // and one talker
)

var fanOutAt = flag.String("fan-out", "", "be the benchmarks' bare relay: its own address, a comma, and the listeners'")

func relayPort(call int) uint16 { return uint16(20000 + 2*call) }

func listenerPort(listener int) uint16 { return uint16(8000 + listener) }

// serveFanOut is the yardstick: for each call, a goroutine that reads a datagram and writes it to each listener.
func serveFanOut(addresses string) error {
	own, crowd, _ := strings.Cut(addresses, ",")
	var listeners []netip.AddrPort
	for i := range relayListeners {
		listeners = append(listeners, rig.At(crowd, listenerPort(i)))
	}
	failure := make(chan error)
	for call := range relayCalls {
		conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(rig.At(own, relayPort(call))))
		if err != nil {
			return err
		}
		go func() {
			for buffer := make([]byte, 2048); ; {
				n, _, err := conn.ReadFromUDPAddrPort(buffer)
				if err != nil {
					failure <- err
				}
				for _, to := range listeners {
					_, _ = conn.WriteToUDPAddrPort(buffer[:n], to)
				}
			}
		}()
	}
	fmt.Println("ready")
	return <-failure
}

// startRelayServer returns a server in which the talker has the floor of every call.
func startRelayServer(t testing.TB, talker, crowd string) *rig.Server {
	var text strings.Builder
	for call := range relayCalls {
		if call > 0 {
			fmt.Fprintf(&text, "[[call]]\nname = 'call%d'\n", call)
		}
		fmt.Fprintf(&text, "media_port = %d\nfloor_port = %d\n%s", relayPort(call), relayPort(call)+1, rig.Listing("first", talker))
		for i := range relayListeners {
			fmt.Fprintf(&text, "[[call.participant]]\nuser_id = 'sip:u%d'\nfloor_address = '%s:9000'\nmedia_address = '%s:%d'\n", i, fmt.Sprint("127.0.70.", i+1), crowd, listenerPort(i))
		}
	}
	s := rig.StartServer(t, nil, rig.NewLoopback(), text.String()+"[timers]\nc7 = 1\nt1 = '1h'\nt2 = '1h'\n")
	floor := rig.NewProbe(t, rig.At(talker, rig.OwnFloorPort))
	for call := range relayCalls {
		floor.Send(rig.At(s.Address, relayPort(call)+1), rig.Request(t, "first", 1))
		floor.Await(rig.OfType(wire.Granted))
	}
	return s
}

// BenchmarkRelay keeps the server and the bare relay busy in turns, and counts what the last listener gets.
// The other listeners' sockets are never read. A relay that keeps more cores busy passes more packets in a second of
// the clock, so the ratio is given both by the clock and by CPU time.
func BenchmarkRelay(b *testing.B) {
	const turns, packetsPerTurn, inFlight = 21, 5 * relayCalls, 200
	own, crowd, bareAddress := rig.NewLoopback(), rig.NewLoopback(), rig.NewLoopback()
	var listener *rig.Probe
	for i := range relayListeners {
		listener = rig.NewProbe(b, rig.At(crowd, listenerPort(i)))
	}
	rig.Check(b, unix.SetsockoptInt(listener.FD, unix.SOL_SOCKET, unix.SO_RCVBUF, 1<<20))
	s := startRelayServer(b, own, crowd)
	bare := rig.StartCommand(b, exec.Command(os.Args[0], "-fan-out", bareAddress+","+crowd))
	bare.AwaitLog("ready")

	talker, packet := rig.NewProbe(b, rig.At(own, rig.OwnMediaPort)), rig.VoicePacket()
	packet[11] = 7 // the SSRC of the request
	turn := func(relay *rig.Process, address string) (seconds, cpuSeconds float64) {
		host, cpuBefore, began := netip.MustParseAddr(address), relay.CPUSeconds(), time.Now()
		for n := range packetsPerTurn + inFlight {
			if n >= inFlight {
				listener.Await(rig.Anything)
			}
			if n < packetsPerTurn {
				talker.Send(netip.AddrPortFrom(host, relayPort(n%relayCalls)), packet)
			}
		}
		return time.Since(began).Seconds(), relay.CPUSeconds() - cpuBefore
	}
	var rates, byClock, byCPU, cores, bareCores []float64
	for range turns {
		bareSeconds, bareCPU := turn(bare, bareAddress)
		seconds, cpu := turn(s.Process, s.Address)
		rates = append(rates, packetsPerTurn*relayListeners/seconds)
		byClock, byCPU = append(byClock, bareSeconds/seconds), append(byCPU, bareCPU/cpu)
		cores, bareCores = append(cores, cpu/seconds), append(bareCores, bareCPU/bareSeconds)
	}
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(rates), "packets/s")
	b.ReportMetric(median(byClock), "×packets-per-clock-second")
	b.ReportMetric(median(byCPU), "×packets-per-CPU-second")
	b.ReportMetric(median(cores), "cores-busy")
	b.ReportMetric(median(bareCores), "yardstick-cores-busy")
}
