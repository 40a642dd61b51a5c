package benchmarks

import (
	"net"
	"os"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/tests/rig"
)

// startGate returns the trip of a voice packet from a talker's encoder to the air.
func startGate(t testing.TB, group string) (trip func()) {
	a := rig.StartVoiced(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Top: rig.EndlessTalk, Group: group})
	a.Talk()
	air, packet := rig.NewProbe(t, a.Port(5004)), rig.VoicePacket()
	return func() { a.Codec.Send(a.Capture, packet); air.Await(rig.HasVoice) }
}

func BenchmarkVoiceThroughTheGate(b *testing.B) {
	compare(b, startEcho(b, rig.VoicePacket()), startGate(b, ""))
}

// askTalker makes a radio talk, and returns the trip from another radio's Request to its answer.
func askTalker(b *testing.B, talker *rig.Radio) (trip func()) {
	talker.Talk()
	at, datagram := talker.Port(5006), rig.Request(b, "b", 1)
	floor := rig.NewProbe(b, at)
	return func() { floor.Send(at, datagram); floor.Await(rig.OfType(wire.QueuePositionInfo)) }
}

func startEndlessTalker(b *testing.B, binary string) *rig.Radio {
	return rig.StartRadio(b, rig.Setup{Name: "a", Binary: binary, Address: rig.NewGroup(), Top: rig.EndlessTalk})
}

func BenchmarkRequestToAnswer(b *testing.B) {
	compare(b, startEcho(b, rig.Request(b, "b", 1)), askTalker(b, startEndlessTalker(b, rig.Fad)))
}

// BenchmarkRequestAgainstAnotherBinary has for its yardstick the binary at $FAD_OTHER, or else the last release.
func BenchmarkRequestAgainstAnotherBinary(b *testing.B) {
	other := os.Getenv("FAD_OTHER")
	if other == "" {
		other = rig.BuildRelease(b, rig.LastRelease).Fad
	}
	compare(b, askTalker(b, startEndlessTalker(b, other)), askTalker(b, startEndlessTalker(b, rig.Fad)))
}

func BenchmarkIdle(b *testing.B) {
	b.Run("alone", func(b *testing.B) { measureIdle(b, "") })
	b.Run("watchdog", func(b *testing.B) {
		path := rig.TempDir(b) + "/notify"
		systemd, err := net.ListenPacket("unixgram", path)
		rig.Check(b, err)
		defer systemd.Close()
		b.Setenv("NOTIFY_SOCKET", path)
		b.Setenv("WATCHDOG_USEC", "10000000") // as in fad.service
		measureIdle(b, "")
	})
	b.Run("server", func(b *testing.B) {
		own := rig.NewLoopback()
		measureIdle(b, rig.StartServer(b, nil, rig.NewLoopback(), rig.Listing("a", own)+"[timers]\nc7 = 1\n").Membership(own))
	})
}

func measureIdle(b *testing.B, group string) {
	const seconds = 30
	a := rig.StartVoiced(b, rig.Setup{Name: "a", Address: rig.NewGroup(), Group: group})
	time.Sleep(time.Second)
	before := a.WakeUps()
	time.Sleep(seconds * time.Second)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric((a.WakeUps()-before)/seconds, "wake-ups/s")
	b.ReportMetric(a.PeakMiB(), "peak-MiB")
}

// BenchmarkAnHourOfTalk has two radios take turns, in 720 bursts of 5 s of voice, as fast as they pass it.
func BenchmarkAnHourOfTalk(b *testing.B) {
	address, packet := rig.NewGroup(), rig.VoicePacket()
	talker, listener := rig.StartVoiced(b, rig.Setup{Name: "a", Address: address}), rig.StartVoiced(b, rig.Setup{Name: "b", Address: address})
	talker.Talk()
	for range 720 {
		listener.Queue()
		for range 250 {
			talker.Codec.Send(talker.Capture, packet)
			listener.Codec.Await(rig.HasVoice)
		}
		talker.Do("release")
		talker, listener = listener, talker
		listener.AwaitTalker(talker.Radio)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(max(talker.PeakMiB(), listener.PeakMiB()), "peak-MiB")
}

func BenchmarkKeyedVoice(b *testing.B) {
	compare(b, startGate(b, ""), startGate(b, rig.KeyedWith(rig.NewKey(b))))
}
