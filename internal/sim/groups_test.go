package sim

import (
	"slices"
	"strings"
	"testing"

	"fad/internal/event"
)

func TestScanAndPrivateCallsDecideWhoHearsWhom(t *testing.T) {
	p := open(t, "../../examples/scenarios/scan.toml").Start()
	heard := map[string][]string{}
	p.Observe(func(e event.Event) {
		if e.Kind == event.Talker {
			heard[e.Radio] = append(heard[e.Radio], string(e.Talker))
		}
	})
	score := p.Judge()
	p.Finish()
	for listener, want := range map[string][]string{"chief": {"engine", "medic", "engine"}, "medic": {"chief"}, "engine": {"chief"}} {
		if got := slices.Compact(heard[listener]); !slices.Equal(got, want) {
			t.Errorf("%s hears %q, want %q", listener, got, want)
		}
	}
	if score.DoubleTalk+score.Collision > 0 {
		t.Errorf("talk in a group and in a private call counts as double: %+v", score)
	}
}

func TestAPrivateEmergencyAndARefusedCommandAreShown(t *testing.T) {
	out := jsonOf(parse(t, `duration = "3s"
radio = [{name = "a"}, {name = "b"}]
group.group_id = "sip:crew@example.org"
event = [
  {at = "500ms", do = "answer", radio = "b"},
  {at = "1s", do = "call", radio = "a", to = "b"},
  {at = "2s", do = "private-emergency", radio = "a"},
]`))
	for _, want := range []string{`{"t_ms":500,"radio":"b","event":"refused"`, `"radio":"b","event":"private-emergency"`} {
		if !strings.Contains(out, want) {
			t.Errorf("no %s in\n%s", want, out)
		}
	}
}
