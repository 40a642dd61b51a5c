package benchmarks

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/tests/rig"
)

type shot struct {
	port   uint16
	packet []byte
}

// junk is noise, voice from ever new sources, well-formed messages from strangers, and mangled copies of a real packet.
// It lacks what nothing but a key can stop: a Request of higher rank.
func junk(t testing.TB, recorded []byte) (shots []shot) {
	random := rand.New(rand.NewPCG(1, 2))
	noise := func(size int) (b []byte) {
		for range size {
			b = append(b, byte(random.Uint32()))
		}
		return b
	}
	for range 4000 {
		m := wire.Message{Type: []wire.Type{wire.Taken, wire.Granted, wire.Deny, wire.Release, wire.QueuePositionRequest}[random.IntN(5)], Sender: wire.SSRC(random.Uint32()), User: wire.UserID(noise(40))}
		mangled := slices.Clone(recorded)
		copy(mangled[4:], noise(6))
		shots = append(shots, shot{5004, noise(random.IntN(1400))}, shot{5006, noise(random.IntN(1400))},
			shot{5004, append([]byte{0x80, 96}, noise(70)...)}, shot{5006, rig.Encode(t, m)}, shot{5006, mangled})
	}
	return shots
}

// relayJunk adds a copy of each packet from an ever new origin, and noise that begins as a hello does.
func relayJunk(shots []shot) (mixed []shot) {
	for i, s := range shots {
		mixed = append(mixed, s, copyOf(s, [4]byte{127, 254, byte(i >> 8), byte(i)}), shot{copyPort, append([]byte{'H'}, s.packet...)})
	}
	return mixed
}

// flood sends 20,000 packets a second until the time is up, and then gives the rate that it reached.
func flood(p *rig.Probe, to func(port uint16) netip.AddrPort, shots []shot, length time.Duration) <-chan float64 {
	rate := make(chan float64, 1)
	go func() {
		began, sent := time.Now(), 0
		for ; time.Since(began) < length; time.Sleep(time.Millisecond) {
			for ; sent < int(time.Since(began)/(50*time.Microsecond)); sent++ {
				p.Send(to(shots[sent%len(shots)].port), shots[sent%len(shots)].packet)
			}
		}
		rate <- float64(sent) / time.Since(began).Seconds()
	}()
	return rate
}

// BenchmarkFlood has a talker answer a second radio, and let go, again and again under a flood.
func BenchmarkFlood(b *testing.B) {
	key := rig.KeyedWith(rig.NewKey(b))
	for name, group := range map[string]string{"plain": "", "keyed": key, "relay,keyed": withRelay + key} {
		b.Run(name, func(b *testing.B) {
			address := rig.NewGroup()
			talker, asker := rig.StartRadio(b, rig.Setup{Name: "a", Address: address, Group: group}), rig.StartRadio(b, rig.Setup{Name: "b", Address: address, Group: group})
			var recorded []byte
			listener := rig.NewProbe(b, talker.Port(5006))
			talker.Talk()
			listener.Await(func(datagram []byte) bool { recorded = slices.Clone(datagram); return true })
			asker.Queue()
			shots := junk(b, recorded)
			if strings.Contains(group, withRelay) {
				shots = relayJunk(shots)
			}
			rate := flood(rig.NewProbe(b, rig.FreeEndpoint()), talker.Port, shots, 30*time.Second)
			var answers, mutes timings
			for ; len(rate) == 0; time.Sleep(time.Second) {
				began := time.Now()
				if talker.Do("release"); talker.Status().Mic {
					b.Fatal("open after the release")
				}
				mutes = append(mutes, time.Since(began))
				talker, asker = asker, talker
				talker.AwaitMic(true)
				began = time.Now()
				asker.Do("press")
				talker.Await("to queue the request", func(s rig.Status) bool { return slices.Contains(s.Queue, rig.UserOf(asker.Name)) })
				answers = append(answers, time.Since(began))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(<-rate, "packets/s")
			b.ReportMetric(max(talker.PeakMiB(), asker.PeakMiB()), "peak-MiB")
			b.ReportMetric(slices.Max(answers).Seconds()*1000, "worst-answer-ms")
			b.ReportMetric(slices.Max(mutes).Seconds()*1000, "worst-mute-ms")
			b.ReportMetric(float64(strings.Count(talker.Log(), "\n")), "log-lines")
		})
	}
}

// BenchmarkFloodedRelay has a neighbour need all of the flood. The group is plain, since a key would let none of it in.
func BenchmarkFloodedRelay(b *testing.B) {
	const seconds = 30
	r := rig.StartRadio(b, rig.Setup{Name: "a", Address: rig.NewGroup(), Group: withRelay})
	far := farNeighbour{Probe: rig.NewProbe(b, rig.FreeEndpoint())}
	rate := flood(rig.NewProbe(b, rig.FreeEndpoint()), r.Port, relayJunk(junk(b, rig.Request(b, "b", 1))), seconds*time.Second)
	for ; len(rate) == 0; time.Sleep(time.Second) {
		far.sayHello(r)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(<-rate, "packets/s")
	b.ReportMetric(float64(r.Status().Counters.Relayed)/seconds, "copies/s")
	b.ReportMetric(r.PeakMiB(), "peak-MiB")
}
