package benchmarks

import (
	"fmt"
	"slices"
	"syscall"
	"testing"
	"time"

	"fad/tests/rig"
)

// BenchmarkLateEntry times a radio from the start of its process to the first voice at its player, while another talks.
// The yardstick is the same without a group_id.
func BenchmarkLateEntry(b *testing.B) {
	var plain, inCall timings
	b.Run("plain", func(b *testing.B) { plain = timeLateEntries(b, "") })
	b.Run("call", func(b *testing.B) {
		if inCall = timeLateEntries(b, rig.WithID); plain != nil {
			b.ReportMetric(inCall.at(50)/plain.at(50), "×median")
		}
	})
}

func timeLateEntries(b *testing.B, group string) (times timings) {
	const entries, frame = 20, 20 * time.Millisecond
	address := rig.NewGroup()
	talker := &rig.Speaker{Voiced: rig.StartVoiced(b, rig.Setup{Name: "a", Address: address, Top: rig.EndlessTalk, Group: group})}
	talker.Talk()
	done, ended := make(chan struct{}), make(chan struct{})
	defer func() { close(done); <-ended }()
	go func() {
		defer close(ended)
		for frames := time.Tick(frame); ; {
			select {
			case <-frames:
				talker.Say("")
			case <-done:
				return
			}
		}
	}()
	for range entries {
		playback, dir := rig.FreeEndpoint(), rig.TempDir(b)
		late := rig.Setup{Name: "late", Address: address, Group: group, Top: fmt.Sprintf("media = {capture = %q, playback = %q}", rig.FreeEndpoint(), playback)}
		config, player := rig.WriteFile(b, dir+"/fad.toml", late.Text(dir+"/sock")), rig.NewProbe(b, playback)
		began := time.Now()
		p := rig.Start(b, rig.Fad, "run", "-c", config)
		player.Await(rig.HasVoice)
		times = append(times, time.Since(began))
		p.Stop(syscall.SIGTERM)
	}
	slices.Sort(times)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times.at(50)/1e6, "median-ms")
	b.ReportMetric(float64(slices.Max(times))/1e6, "longest-ms")
	return times
}

func BenchmarkIdleWithAGroupID(b *testing.B) { measureIdle(b, rig.WithID) }
