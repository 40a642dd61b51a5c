package console

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/tests/rig"
)

func report(b *testing.B, times []time.Duration) {
	slices.Sort(times)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(times[len(times)/2].Milliseconds()), "median-ms")
	b.ReportMetric(float64(times[len(times)-1].Milliseconds()), "worst-ms")
}

// BenchmarkAlertToPage times from one radio's `alert on` to the frame in which another radio's page shows it.
func BenchmarkAlertToPage(b *testing.B) {
	browser := startBrowser(b)
	radios := startCrew(b, "lead", "anna")
	c := startConsole(b, radios[0].Socket)
	p := openPage(browser, b, c)
	const awaitFrame = `window.shownAt = new Promise((resolve) => {
		const look = () => (document.getElementById("alerts").hidden ? requestAnimationFrame(look) : resolve(Date.now()));
		look();
	}), 0`
	var times []time.Duration
	for b.Loop() {
		evaluate[int](p, awaitFrame)
		time.Sleep(500*time.Millisecond + rand.N(500*time.Millisecond))
		raised := time.Now()
		radios[1].Do("alert on")
		times = append(times, time.UnixMilli(evaluate[int64](p, "shownAt")).Sub(raised))
		radios[1].Do("alert off")
		p.awaitNone("#alerts")
	}
	report(b, times)
	b.ReportMetric(c.PeakMiB(), "console-MiB")
}

// BenchmarkLettingGo times from each end of a press to the closing of the radio's microphone.
func BenchmarkLettingGo(b *testing.B) {
	browser := startBrowser(b)
	for name, end := range endsOfAPress {
		b.Run(strings.TrimPrefix(name, "the "), func(b *testing.B) {
			var times []time.Duration
			for b.Loop() {
				p := startTalker(browser, b)
				time.Sleep(rand.N(200 * time.Millisecond))
				ended := time.Now()
				end(p)
				p.radio.Await("to let go", func(s rig.Status) bool { return !s.Mic })
				times = append(times, time.Since(ended))
				p.close()
			}
			report(b, times)
		})
	}
}
