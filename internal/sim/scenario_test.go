package sim

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"fad/internal/settings"
	"fad/internal/testkit/long"
)

func parse(t testing.TB, text string) *Scenario {
	t.Helper()
	sc, _, err := read(settings.Parse("f", []byte(text)))
	if err != nil {
		t.Fatal(err)
	}
	return sc
}

func jsonOf(sc *Scenario) string {
	var out bytes.Buffer
	return must(&out, sc.Start().WriteJSON(&out)).String()
}

func TestExamplesPlayAlikeForOneSeedOnly(t *testing.T) {
	long.Only(t, "playing each example several times is slow")
	for _, path := range must(filepath.Glob("../../examples/scenarios/*.toml")) {
		sc := open(t, path)
		first, again := jsonOf(sc), jsonOf(open(t, path))
		if sc.Seed++; first != again || first == jsonOf(sc) || !strings.Contains(first, `"event":"mic","open":true}`) {
			t.Errorf("%s does not follow its seed, or nobody talks", path)
		}
	}
}

func TestMistakes(t *testing.T) {
	const head = "duration = '1s'\nradio = [{name = 'r1'}]\n"
	for text, want := range map[string]string{
		head + "event = [{at = '0s', do = 'press', radio = 'R1'}]":                  `f:3: event: there is no radio "R1": the nearest name is r1`,
		head + "event = [{at = '0s', do = 'partition'}]":                            "f:3: event.sides: missing",
		head + "event = [{at = '0s', do = 'heal', radio = 'r1'}]":                   "has no meaning for heal",
		head + "event = [{at = '0s', do = 'alert', radio = 'r1'}]":                  "alert has no meaning without call control",
		head + "event = [{at = '0s', do = 'deafen', radio = 'r1', to = 'r2'}]":      `there is no radio "r2"`,
		head + "event = [{at = '0s', do = 'deafen', radio = 'r1', to = 'r1'}]":      "is the radio itself",
		head + "event = [{at = '0s', do = 'crash', radio = 'r1', to = 'r1'}]":       "event.to: has no meaning for crash",
		head + "group.may_alert = false":                                            "group.may_alert: has no meaning without call control",
		"duration = '1s'\nradio = [{name = 'r1', clock = 'noon'}]":                  "no date or offset",
		"duration = '1s'\nradio = [{name = 'r1', clock = '-61y'}]":                  "the years are 1970 to 9999",
		head + "event = [{at = '0s', do = 'hang-up', radio = 'r1'}]":                "hang-up has no meaning without call control",
		head + "event = [{at = '0s', do = 'call', radio = 'r1'}]":                   "event.to: missing",
		head + "event = [{at = '0s', do = 'select', radio = 'r1', group = 'fire'}]": `r1 has no group "fire": it has sim`,
		head + "private_calls.answer = 'manual'":                                    "private_calls: has no meaning without call control",
		head + "group = [{name = 'ops'}, {scan = true}]":                            "group.name: missing",
		head + "group = [{name = 'ops'}, {name = 'ops'}]":                           "ops is already used",
		"duration = '1s'\nradio = [{name = 'r1', groups = ['fire']}]":               `there is no group "fire"`,
		"duration = '1s'\nradio = [{name = 'r1', groups = ['sim', 'sim']}]":         "has sim twice",
		head + "channel.loss = 30":                                                  "the range is 0 to 1",
		head + "load.radios = 3":                                                    "load.idle: missing",
		"duration = '24h'\nload = {radios = 1000, idle = '1s'}":                     "shorten duration",
		"duration = '1s'": "radio: missing",
		"duration = '1s'\nradio = [{name = 'r1'}, {name = 'r1'}]": "r1 is already used",
	} {
		if _, _, err := read(settings.Parse("f", []byte(text))); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTheChannelDoesWhatItsKeysSay(t *testing.T) {
	for keys, want := range map[string]struct{ copies, meanMs float64 }{
		"loss = 0.3": {0.7, 10}, "burst_loss = 0.2": {0.8, 10}, "duplicate = 0.5": {1.5, 10},
		"jitter = '20ms'": {1, 20}, "reorder = 0.5": {1, 25}, "buffer = '200ms'": {1, 120},
	} {
		p := parse(t, "duration = '1s'\nradio = [{name = 'r1'}]\n[channel]\n"+keys).Start()
		const packets = 50_000
		var copies, total float64
		for range packets {
			p.RunUntil(p.Now() + VoiceFrame)
			p.Medium(Packet{}, p.Radios[0], func(after time.Duration) { copies, total = copies+1, total+after.Seconds()*1000 })
		}
		if math.Abs(copies/packets-want.copies) > 0.02 || math.Abs(total/copies-want.meanMs) > 0.5 {
			t.Errorf("%s: %.3f copies after %.1f ms, want %v", keys, copies/packets, total/copies, want)
		}
	}
}

// Wi-Fi power save delivers multicast in bursts.
func TestBufferedMulticast(t *testing.T) {
	const load = "duration = '30m'\nload = {radios = 8, idle = '40s'}\nchannel.buffer = '200ms'\n"
	for timers, most := range map[string]float64{"": 0.5, "timers = {t201 = '420ms', t204 = '840ms', t205 = '840ms'}": 0} {
		score := scoreOf(parse(t, load+timers))
		if t.Logf("%q: double talk %.2f%%", timers, score.DoubleTalkPercent()); score.DoubleTalkPercent() > most || score.Bursts < 200 {
			t.Errorf("over %v%%, or only %d bursts", most, score.Bursts)
		}
	}
}

// crowd offers the same talk whatever the group's size.
func crowd(t testing.TB, radios int) *Scenario {
	return parse(t, fmt.Sprintf("duration = '5m'\nchannel.loss = 0.1\nload = {radios = %d, idle = '%ds'}", radios, 5*radios))
}

// The smaller group is already too large for polls, whose answers would hide any growth.
func TestSignallingDoesNotGrowWithTheGroup(t *testing.T) {
	long.Only(t, "a large group is slow to simulate")
	perBurst := func(s *Score) float64 { return float64(s.Messages) / float64(s.Bursts) }
	small, large := scoreOf(crowd(t, 20)), scoreOf(crowd(t, 250))
	if t.Logf("messages for each burst: %.1f, %.1f", perBurst(small), perBurst(large)); perBurst(large) > 1.5*perBurst(small) || large.DoubleTalkPercent() > 0.1 {
		t.Errorf("250 radios: %+v", large)
	}
}
