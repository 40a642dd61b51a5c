package tests

import (
	"fmt"
	"net"
	"net/netip"
	"testing"
	"time"

	"fad/arbiter/wire"
)

// docs/performance.md has the targets of these benchmarks, and their figures.

const endlessTalk = `timers.t206 = "1h"`

func (s setup) port(port uint16) netip.AddrPort { return at(s.address, port) }

// voicePacket is 20 ms of Opus at 24 kbit/s.
func voicePacket() []byte { return append([]byte{0x80, 96}, make([]byte, 10+60)...) }

func hasVoice(packet []byte) bool { return len(packet) >= len(voicePacket()) }

func request(t testing.TB, name string, priority uint8) []byte {
	return encode(t, wire.Message{Type: wire.Request, Sender: 7, User: userOf(name), Priority: wire.Some(priority), Indicator: wire.Some(wire.NormalCall | wire.Queueing)})
}

func ofType(t wire.Type) func([]byte) bool {
	return func(datagram []byte) bool { return wire.Type(datagram[0]&0x0f) == t }
}

// voiced is a radio with probes for its encoder and its player.
type voiced struct {
	*radio
	capture netip.AddrPort
	codec   *probe
}

func startVoiced(t testing.TB, s setup) voiced {
	capture, playback := freeEndpoint(), freeEndpoint()
	s.top += fmt.Sprintf("\nmedia = {capture = %q, playback = %q}", capture, playback)
	return voiced{startRadio(t, s), capture, newProbe(t, playback)}
}

// startGate returns the trip of a voice packet from a talker's encoder to the air.
func startGate(t testing.TB, group string) (trip func()) {
	a := startVoiced(t, setup{name: "a", address: newGroup(), top: endlessTalk, group: group})
	a.talk()
	air, packet := newProbe(t, a.port(5004)), voicePacket()
	return func() { a.codec.send(a.capture, packet); air.await(hasVoice) }
}

func BenchmarkVoiceThroughTheGate(b *testing.B) {
	compare(b, startEcho(b, voicePacket()), startGate(b, ""))
}

func BenchmarkRequestToAnswer(b *testing.B) {
	a := startRadio(b, setup{name: "a", address: newGroup(), top: endlessTalk})
	a.talk()
	floor, datagram := newProbe(b, a.port(5006)), request(b, "b", 1)
	compare(b, startEcho(b, datagram), func() { floor.send(a.port(5006), datagram); floor.await(ofType(wire.QueuePositionInfo)) })
}

func BenchmarkIdle(b *testing.B) {
	b.Run("alone", func(b *testing.B) { measureIdle(b, "") })
	b.Run("watchdog", func(b *testing.B) {
		path := tempDir(b) + "/notify"
		systemd, err := net.ListenPacket("unixgram", path)
		check(b, err)
		defer systemd.Close()
		b.Setenv("NOTIFY_SOCKET", path)
		b.Setenv("WATCHDOG_USEC", "10000000") // as in fad.service
		measureIdle(b, "")
	})
	b.Run("server", func(b *testing.B) {
		own := newLoopback()
		measureIdle(b, startServer(b, nil, newLoopback(), listing("a", own)+"[timers]\nc7 = 1\n").membership(own))
	})
}

func measureIdle(b *testing.B, group string) {
	const seconds = 30
	a := startVoiced(b, setup{name: "a", address: newGroup(), group: group})
	time.Sleep(time.Second)
	before := a.wakeUps()
	time.Sleep(seconds * time.Second)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric((a.wakeUps()-before)/seconds, "wake-ups/s")
	b.ReportMetric(a.peakMiB(), "peak-MiB")
}

// BenchmarkAnHourOfTalk has two radios take turns, in 720 bursts of 5 s of voice, as fast as they pass it.
func BenchmarkAnHourOfTalk(b *testing.B) {
	address, packet := newGroup(), voicePacket()
	talker, listener := startVoiced(b, setup{name: "a", address: address}), startVoiced(b, setup{name: "b", address: address})
	talker.talk()
	for range 720 {
		listener.queue()
		for range 250 {
			talker.codec.send(talker.capture, packet)
			listener.codec.await(hasVoice)
		}
		talker.do("release")
		talker, listener = listener, talker
		listener.awaitTalker(talker.radio)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(max(talker.peakMiB(), listener.peakMiB()), "peak-MiB")
}
