package radio_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
	"fad/internal/sim"
)

// slowCrowd is radios that have measured a link with this delay each way, 40 ms of jitter and 3% loss.
func slowCrowd(t *testing.T, size int, delay time.Duration) (g *rig, radios []*sim.Radio) {
	g = newRig(t)
	random := rand.New(rand.NewPCG(1, 1))
	g.Medium = func(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
		if to != p.From && p.Link != driver.Player && random.Float64() >= 0.03 {
			arrive(delay + time.Duration(random.Int64N(int64(40*ms))))
		}
	}
	for i := range size {
		radios = append(radios, g.radio(fmt.Sprint("r", i), withPresence, func(r *sim.Radio) { r.Config.Adapt = true }))
	}
	g.wait(15*time.Second + 3*time.Duration(size)*time.Second)
	g.packets = nil
	return g, radios
}

func TestATalkersQuestionsWaitForTheirAnswers(t *testing.T) {
	for size, delay := range map[int]time.Duration{2: 70 * ms, 4: 150 * ms, 12: 230 * ms, 24: 70 * ms, 32: 30 * ms} {
		g, radios := slowCrowd(t, size, delay)
		for i := range 4 {
			talker := radios[i%size]
			g.hold(talker, 10*time.Second)
			g.wait(time.Second)
			if g.count(talker, event.Unheard) > 0 {
				t.Errorf("%d radios, %v: a talker was told that nobody hears", size, delay)
			}
		}
		var voice, reports int
		for _, p := range g.packets {
			switch {
			case p.Link.Kind() == driver.Reports:
				reports++
			case p.Link == driver.Mesh && p.Kind == keyed.Voice:
				voice++
			}
		}
		if 4*reports >= voice {
			t.Errorf("%d radios, %v: %d reports beside %d packets of voice", size, delay, reports, voice)
		}
	}
}

func TestOnASlowLinkOneListenerIsEnoughAndNoneIsNoticed(t *testing.T) {
	g, radios := slowCrowd(t, 24, 70*ms)
	talker := radios[0]
	g.Partition(radios[:2], radios[2:])
	talker.SetButton("button", true)
	g.wait(15 * time.Second)
	if g.count(talker, event.Unheard) > 0 {
		t.Error("the talker was told that nobody hears, although one does")
	}
	g.Partition(radios[:1], radios[1:])
	g.wait(2 * time.Second)
	if g.count(talker, event.Unheard) != 1 {
		t.Error("the talker was not told within 2 s that nobody hears")
	}
}
