package sim

import (
	"encoding/xml"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

func svgOf(pictures ...*Picture) string {
	var out strings.Builder
	return must(&out, WriteSVG(&out, pictures...)).String()
}

// wordsIn is what a viewer shows as text.
func wordsIn(t *testing.T, svg string) []string {
	t.Helper()
	var parsed struct {
		Words []string `xml:"g>text"`
	}
	if err := xml.Unmarshal([]byte(svg), &parsed); err != nil {
		t.Fatal(err)
	}
	return parsed.Words
}

func TestThePictureShowsWhatHappenedAndWhen(t *testing.T) {
	const pixel = 10 * time.Millisecond
	pic := parse(t, `duration = '7600ms'
		radio = [{name = 'a'}, {name = 'b'}, {name = 'c'}]
		group.recovery = false
		event = [{at = '0s', do = 'partition', sides = [['a', 'b'], ['b', 'c']]},
			{at = '1s', do = 'press', radio = 'a'},
			{at = '2s', do = 'emergency', radio = 'c'}, {at = '2s', do = 'press', radio = 'c'},
			{at = '3s', do = 'release', radio = 'a'}, {at = '4s', do = 'crash', radio = 'c'},
			{at = '5s', do = 'heal'}, {at = '5s', do = 'press', radio = 'b'}, {at = '5100ms', do = 'release', radio = 'b'},
			{at = '6s', do = 'deafen', radio = 'b', to = 'a'}, {at = '7s', do = 'boot', radio = 'c'}]`).Picture()
	words := wordsIn(t, svgOf(pic))
	a, b, c := pic.lanes[0], pic.lanes[1], pic.lanes[2]
	for _, want := range []struct {
		lane *lane
		ink  ink
		ms   []int64 // where each bar begins and ends
	}{
		{a, inkWaited, []int64{1000, 1120}}, {a, inkTalked, []int64{1120, 2120}}, {a, inkCollision, []int64{2120, 3000}},
		{c, inkEmergency, []int64{2000, 4000}}, {c, inkCrash, []int64{4000, 4010}}, {c, inkOff, []int64{4000, 7000}},
		{b, inkHeld, []int64{5000, 5100}}, {a, inkCutOff, []int64{0, 5000}}, {b, inkCutOff, []int64{6000, 7600}},
		{a, inkMissedHelp, []int64{2120, 4000}}, {a, inkHeardHelp, nil},
		{&pic.channel, inkCollision, []int64{2120, 3000}}, {&pic.channel, inkDeadAir, []int64{1000, 1120, 5000, 5100}},
	} {
		var got []int64
		for first, end := range runs(want.lane.painted[want.ink][:]) {
			got = append(got, int64(first)*pixel.Milliseconds(), int64(end)*pixel.Milliseconds())
		}
		if !slices.Equal(got, want.ms) {
			t.Errorf("%s, %s: at %v ms, want %v", want.lane.name, pens[want.ink].legend, got, want.ms)
		}
	}
	for _, want := range []string{"Without recovery", "heard 38%, collisions 0.88 s, dead air 0.22 s", "cannot hear c", "7 s"} {
		if !slices.Contains(words, want) {
			t.Errorf("%q is not among %q", want, words)
		}
	}
}

func TestThePictureShowsWhoHearsTheCallForHelp(t *testing.T) {
	sc := open(t, "../../examples/scenarios/building.toml")
	for scenario, roofHears := range map[*Scenario]bool{sc: true, sc.WithoutRecovery(): false} {
		pic := scenario.Picture()
		roof, stairs, x := pic.lanes[0], pic.lanes[1], pic.column(18*time.Second)
		if roof.painted[inkHeardHelp][x] != roofHears || !stairs.painted[inkHeardHelp][x] {
			t.Errorf("%s: the stairs should hear it, and for the roof that should be %v", scenario.heading(), roofHears)
		}
	}
}

func TestNamesInThePictureStayText(t *testing.T) {
	const name = `</text><a b="&amp;">]]>`
	words := wordsIn(t, svgOf(parse(t, `duration = '1ms'
		radio = [{name = '`+name+`'}, {name = 'b'}]
		event = [{at = '0s', do = 'deafen', radio = 'b'}]`).Picture()))
	if !slices.Contains(words, name) || !slices.Contains(words, "cannot hear "+name) {
		t.Errorf("the name is not twice among %q", words)
	}
}

func TestThePictureOfACrowdStaysSmall(t *testing.T) {
	svg := svgOf(parse(t, "duration = '10m'\nload = {radios = 40, idle = '60s', talk = '500ms'}").Picture())
	if words := wordsIn(t, svg); len(svg) > 50_000 || !slices.Contains(words, "25 others") || slices.Contains(words, "r16") {
		t.Errorf("%d bytes, with %q", len(svg), words)
	}
}

func TestWithoutRecoveryOverridesEachRadioAndLeavesTheScenarioAlone(t *testing.T) {
	sc := parse(t, "duration = '1s'\nradio = [{name = 'a', recovery = true}]\nload = {radios = 1, idle = '1s'}")
	for _, r := range sc.WithoutRecovery().Start().Radios {
		if r.Group().Floor.Recovery {
			t.Errorf("%s still recovers", r.Name)
		}
	}
	if !sc.Floor.Recovery || !sc.Radios[0].Recovery.Value {
		t.Error("the scenario itself has changed")
	}
}

func TestTheReadmesPictureIsCurrent(t *testing.T) {
	sc := open(t, "../../examples/scenarios/building.toml")
	if svgOf(sc.WithoutRecovery().Picture(), sc.Picture()) != string(must(os.ReadFile("../../docs/building.svg"))) {
		t.Error("docs/building.svg is stale. Run this at the project's top, and look at the result:\n" +
			"go run ./cmd/fad sim --svg docs/building.svg --compare examples/scenarios/building.toml")
	}
}
