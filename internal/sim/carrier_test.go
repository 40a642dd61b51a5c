package sim

import (
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"

	"fad/internal/radio/driver"
)

// sendAtOnce gives radios so many packets of 130 octets each, and returns when b has received one intact.
func sendAtOnce(t *testing.T, sides string, count int, senders ...string) (arrivals []time.Duration) {
	t.Helper()
	p := parse(t, threeRadios+"group.presence = false\nchannel.bit_rate = 1_000_000\nevent = [{at = '0s', do = 'partition', sides = "+sides+"}]").Start()
	p.Medium = func(_ Packet, to *Radio, _ func(time.Duration)) {
		if to.Name == "b" {
			arrivals = append(arrivals, p.Now())
		}
	}
	p.RunUntil(0)
	for range count {
		for _, name := range senders {
			to := netip.AddrPortFrom(groupAddress, mediaPort)
			p.Transmit(Packet{From: p.byName[name], Port: driver.Port{Link: driver.Mesh}, To: to, Bytes: make([]byte, 130-ipAndUDP)})
		}
	}
	p.RunUntil(time.Second)
	return arrivals
}

const oneRoom, hiddenEnds = "[['a', 'b', 'c']]", "[['a', 'b'], ['b', 'c']]"

// 802.11 takes 1520 µs for the frame, 50 for DIFS and a mean of 310 for backoff.
func TestASecondOfTalkTakesItsTimeOnTheAir(t *testing.T) {
	arrivals := sendAtOnce(t, oneRoom, 50, "a")
	if len(arrivals) != 50 || (arrivals[49]-94*time.Millisecond).Abs() > 4*time.Millisecond {
		t.Errorf("50 frames should take about 94 ms: %v", arrivals)
	}
}

func TestAFullQueueDropsFrames(t *testing.T) {
	if got := len(sendAtOnce(t, oneRoom, 2*sendQueue, "a")); got != sendQueue {
		t.Errorf("%d frames arrived", got)
	}
}

// Two who hear each other pick the same slot once in 32 times. Hidden ones overlap always, since a frame outlasts a backoff.
func TestSendersTakeTurnsUnlessTheyAreHidden(t *testing.T) {
	near, hidden := len(sendAtOnce(t, oneRoom, 64, "a", "c")), len(sendAtOnce(t, hiddenEnds, 64, "a", "c"))
	if near < 110 || near == 128 || hidden > 8 {
		t.Errorf("of 128 frames, %d arrived from senders in range, and %d from hidden ones", near, hidden)
	}
}

const talkAtOneEnd = `duration = '11s'
	radio = [{name = 'a'}, {name = 'b'}, {name = 'c'}]
	group.presence = false
	event = [{at = '0s', do = 'partition', sides = ` + hiddenEnds + `},
		{at = '1s', do = 'press', radio = 'a'}, {at = '10s', do = 'release', radio = 'a'}]
	`

func TestWhatIsHeardInAChainAndAtWhatCost(t *testing.T) {
	for setting, want := range map[string]struct{ heard, frames float64 }{
		"": {50, 1}, "channel.duplicate = 1.0": {50, 1}, "channel.flood = true": {100, 3}, "group.relay = true": {100, 2},
		"channel = {flood = true, bit_rate = 1_000_000}": {100, 3},
	} {
		p := parse(t, talkAtOneEnd+setting).Start()
		reach := p.Listen()
		p.Finish()
		if math.Abs(reach.HeardPercent()-want.heard) > 0.5 || math.Abs(reach.FramesForEachSpoken()/want.frames-1) > 0.06 {
			t.Errorf("%q: %.1f%% heard at %.2f frames, want %v", setting, reach.HeardPercent(), reach.FramesForEachSpoken(), want)
		}
	}
}

func TestOnlyAScenarioAboutReachEndsItsJSONWithFigures(t *testing.T) {
	for setting, want := range map[string]bool{"": false, "group.relay = true": true, "channel.flood = true": true} {
		var out strings.Builder
		text := must(&out, parse(t, talkAtOneEnd+setting).Start().WriteJSON(&out)).String()
		if strings.Contains(text, `{"t_ms":11000,"event":"reach","heard_pct":100,"frames_per_spoken":`) != want {
			t.Errorf("%q ends with %s", setting, text[len(text)-200:])
		}
	}
}
