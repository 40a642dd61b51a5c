package benchmarks

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fad/tests/rig"
)

func reportMedianAndWorst(b *testing.B, name string, delays timings) {
	slices.Sort(delays)
	b.ReportMetric(delays.at(50)/1e6, name+"-ms")
	b.ReportMetric(float64(slices.Max(delays))/1e6, "worst-"+name+"-ms")
}

// BenchmarkVoiceThroughCommands has ten bursts of six words, with pauses of 300 ms. The first word starts at the
// press. By the last, the lead-in is worked off.
func BenchmarkVoiceThroughCommands(b *testing.B) {
	for name, timers := range map[string]string{"default": "", "slow-mesh": rig.SlowMeshTimers} {
		b.Run(name, func(b *testing.B) {
			talker, listener := rig.StartHandsets(b, timers)
			var firstWords, lastWords []rig.Word
			for range 10 {
				time.Sleep(time.Second + rand.N(20*time.Millisecond)) // a press may fall anywhere in a period
				pressed := time.Now()
				talker.Do("press")
				first := talker.Say(rig.Pitches[0], rig.ShortWord)
				first.From = pressed
				var last rig.Word
				for _, p := range rig.Pitches[1:] {
					time.Sleep(300 * time.Millisecond)
					last = talker.Say(p, rig.ShortWord)
				}
				talker.Do("release")
				firstWords, lastWords = append(firstWords, first), append(lastWords, last)
			}
			time.Sleep(time.Second)

			var firstSound, mouthToEar timings
			for i := range firstWords {
				firstSound = append(firstSound, listener.DelayOf(firstWords[i]))
				mouthToEar = append(mouthToEar, listener.DelayOf(lastWords[i]))
			}
			b.ReportMetric(0, "ns/op")
			reportMedianAndWorst(b, "first-sound", firstSound)
			reportMedianAndWorst(b, "mouth-to-ear", mouthToEar)
		})
	}
}

// BenchmarkMemoryWithVoice has two radios take turns for a minute, so each has both encoded and decoded.
func BenchmarkMemoryWithVoice(b *testing.B) {
	talker, listener := rig.StartHandsets(b, "")
	time.Sleep(5 * time.Second)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(talker.PeakMiB(), "idle-MiB")
	for range 4 {
		talker.Talk()
		for i := range 50 {
			talker.Say(rig.Pitches[i%len(rig.Pitches)], 200*time.Millisecond)
			time.Sleep(100 * time.Millisecond)
		}
		talker.Do("release")
		listener.AwaitSilence()
		talker, listener = listener, talker
	}
	b.ReportMetric(max(talker.PeakMiB(), listener.PeakMiB()), "talking-MiB")
	time.Sleep(5 * time.Second)
	b.ReportMetric(max(talker.StatusSum("status", "VmRSS:"), listener.StatusSum("status", "VmRSS:"))/1024, "idle-again-MiB")
}

// BenchmarkRequestToAnswerWhileEncoding asks two talkers in turns: one without built-in voice, and one that encodes.
func BenchmarkRequestToAnswerWhileEncoding(b *testing.B) {
	plain := startEndlessTalker(b, rig.Fad)
	encoding := rig.StartHandset(b, rig.Setup{Name: "encoding", Address: rig.NewGroup(), Top: rig.EndlessTalk})
	encoding.Begin(rig.Pitches[0], rig.AllTheTime)
	times := usualPace.race(askTalker(b, plain), askTalker(b, encoding.Radio))
	if encoding.Status().Counters.VoiceSent < 100 {
		b.Fatalf("the radio has hardly encoded: %+v", encoding.Status())
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[0].at(99)/1e3, "p99-without-µs")
	b.ReportMetric(times[1].at(99)/1e3, "p99-encoding-µs")
}
