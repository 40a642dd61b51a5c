//go:build guest

package inside

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"fad/tests/rig"
)

// station is a radio, and the other programs that carry its voice.
type station struct {
	*rig.Radio
	programs []*rig.Process
}

// BenchmarkCardToCard runs in the guest of BenchmarkVoiceOnAnARMKernel. Both radios share its one CPU.
func BenchmarkCardToCard(b *testing.B) {
	var pipelines []time.Duration
	for _, p := range players {
		b.Run(p.name, func(b *testing.B) {
			address := rig.NewGroup()
			talker, listener := startTalkingPipeline(b, address), p.start(b, address)
			_, settled := measureDelays(b, talker, false)
			pipelines = append(pipelines, settled)
			measureWork(b, talker, listener)
		})
	}
	for _, c := range []struct {
		name  string
		audio func(string) string
	}{{"card", onCard}, {"card-that-stops", onCardThatStops}, {"commands", throughCommands}} {
		b.Run(c.name, func(b *testing.B) {
			first, second := startPair(b, c.audio, "")
			talker, listener := station{Radio: first}, station{Radio: second}
			b.ReportMetric(talker.memoryMiB("VmRSS:"), "idle-MiB")
			firstSound, settled := measureDelays(b, talker, true)
			b.ReportMetric(firstSound.Seconds()*1e3, "ms-to-first-sound")
			if len(pipelines) > 0 {
				b.ReportMetric(float64(settled)/float64(slices.Min(pipelines)), "×fastest-pipeline")
			}
			measureWork(b, talker, listener)
			b.Logf("talker %+v, listener %+v", talker.Status().Counters.Counters, listener.Status().Counters.Counters)
		})
	}
}

// onCardThatStops is a card as fad runs one on USB.
func onCardThatStops(card string) string { return onCard(card) + "audio.keep_running = false\n" }

// measureDelays says a word each second, in three bursts. It returns the medians of the bursts' first and last words.
// Without a lead-in, the first word is not whole, and is not looked for.
func measureDelays(b *testing.B, talker station, hasLeadIn bool) (first, settled time.Duration) {
	const bursts, lastSaid = 3, 3 * time.Second
	word := spoken(b, "first")
	var firsts, lasts []time.Duration
	for burst := range bursts {
		press := 100*ms + time.Duration(burst)*7*ms // each meets the card's periods and the codec's frames at another phase
		ear := listen(b, "B")
		mouth := speak(b, "A", hush(press), slices.Repeat(slices.Concat(word, hush(time.Second-word.length())), int(lastSaid/time.Second)+1))
		mouth.reach(press)
		talker.Do("press")
		mouth.reach(press + lastSaid + time.Second)
		talker.Do("release")
		mouth.reach(press + lastSaid + 2500*ms)

		heard := ear.since(mouth)
		if hasLeadIn {
			firsts = append(firsts, delayOf(b, heard, word, press))
		}
		lasts = append(lasts, delayOf(b, heard, word, press+lastSaid))
	}
	b.Log("first words", firsts, "last words", lasts)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(lasts).Seconds()*1e3, "ms-mouth-to-ear")
	return median(firsts), median(lasts)
}

func median(times []time.Duration) time.Duration {
	if len(times) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(times))[len(times)/2]
}

// measureWork counts the instructions for a sentence without pauses, those of the kernel and of other programs too.
func measureWork(b *testing.B, talker, listener station) {
	const settled = time.Second
	speech := spoken(b, "speech")
	mouth := speak(b, "A", speech)
	talker.Do("press")
	mouth.reach(settled)
	talking, listening := talker.instructions(), listener.instructions()
	mouth.reach(speech.length())
	seconds := (speech.length() - settled).Seconds()
	b.ReportMetric((talker.instructions()-talking)/seconds/1e6, "M-instructions/s-to-talk")
	b.ReportMetric((listener.instructions()-listening)/seconds/1e6, "M-instructions/s-to-listen")
	b.ReportMetric(talker.memoryMiB("VmHWM:"), "talker-peak-MiB")
	b.ReportMetric(listener.memoryMiB("VmHWM:"), "listener-peak-MiB")
	talker.Do("release")
}

// pids has those of fad's commands too.
func (s station) pids() []int {
	pids := []int{s.Cmd.Process.Pid}
	for _, program := range s.programs {
		pids = append(pids, program.Cmd.Process.Pid)
	}
	for line := range strings.Lines(rig.Run(s.T, "ps", "-o", "pid,ppid")) {
		var pid, parent int
		if _, err := fmt.Sscan(line, &pid, &parent); err == nil && parent == s.Cmd.Process.Pid {
			pids = append(pids, pid)
		}
	}
	return pids
}

// memoryMiB adds up a field of /proc/PID/status.
func (s station) memoryMiB(field string) (sum float64) {
	for _, pid := range s.pids() {
		_, rest, _ := strings.Cut(string(rig.ReadFile(s.T, fmt.Sprintf("/proc/%d/status", pid))), field)
		var kiB float64
		_, err := fmt.Sscan(rest, &kiB)
		rig.Check(s.T, err)
		sum += kiB / 1024
	}
	return sum
}

// instructions is the CPU time in nanoseconds, which in this guest is the same.
func (s station) instructions() (sum float64) {
	for _, pid := range s.pids() {
		var used unix.Timespec
		rig.Check(s.T, unix.ClockGettime(int32(^pid<<3|2), &used)) // as clock_getcpuclockid(3) names a process's clock
		sum += float64(used.Nano())
	}
	return sum
}

// startTalkingPipeline gives libopus the settings of fad's encoder.
func startTalkingPipeline(b *testing.B, address string) station {
	capture := rig.FreeEndpoint()
	r := rig.StartRadio(b, rig.Setup{Name: "a", Address: address, Top: fmt.Sprintf("media.capture = '%v'", capture)})
	return station{r, []*rig.Process{startPipeline(b, "alsasrc device=plughw:A buffer-time=40000 latency-time=5000 ! audio/x-raw,format=S16LE,rate=48000,channels=1 ! "+
		"opusenc audio-type=voice bandwidth=wideband frame-size=20 bitrate=24000 complexity=5 inband-fec=true packet-loss-percentage=20 ! "+
		"rtpopuspay ! udpsink host=%v port=%d sync=false", capture.Addr(), capture.Port())}}
}

// player is a tuned listening pipeline. Like fad, each allows 20 ms for a late packet.
type player struct{ name, decoderOptions, sinkOptions string }

// With FEC, opusdec declares a latency of 120 ms, which a sink that keeps time adds in full.
var players = []player{
	{"gstreamer-fec", "use-inband-fec=true", "processing-deadline=0"},
	{"gstreamer-no-fec", "", "processing-deadline=0"},
	{"gstreamer-fec-no-sync", "use-inband-fec=true", "sync=false"},
}

func (p player) start(b *testing.B, address string) station {
	playback := rig.FreeEndpoint()
	r := rig.StartRadio(b, rig.Setup{Name: "b", Address: address, Top: fmt.Sprintf("media.playback = '%v'", playback)})
	return station{r, []*rig.Process{startPipeline(b, "udpsrc address=%v port=%d caps=application/x-rtp,media=audio,payload=96,clock-rate=48000,encoding-name=OPUS ! "+
		"rtpjitterbuffer latency=20 do-lost=true ! rtpopusdepay ! opusdec plc=true %s ! audio/x-raw,channels=1 ! "+
		"alsasink device=plughw:B buffer-time=20000 latency-time=5000 %s", playback.Addr(), playback.Port(), p.decoderOptions, p.sinkOptions)}}
}

func startPipeline(b *testing.B, format string, args ...any) *rig.Process {
	p := rig.Start(b, strings.Fields("gst-launch-1.0 "+fmt.Sprintf(format, args...))...)
	p.AwaitLog("New clock")
	return p
}
