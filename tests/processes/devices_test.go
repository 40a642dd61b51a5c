package processes

import (
	"strings"
	"testing"

	"fad/arbiter"
	"fad/tests/rig"
)

func TestARadioThatCannotUnmuteGivesTheFloorUp(t *testing.T) {
	t.Parallel()
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Top: `output = {signal = "mic", card = "NoSuchCard", control = "Mic"}`})
	watch := a.Watch()
	a.Do("press")
	watch.AwaitLog("the microphone cannot be unmuted: there is no such card")
	a.Await("to be silent, and say why", func(s rig.Status) bool {
		return s.State == arbiter.Silence && !s.Mic && strings.Contains(s.Problems[0], "NoSuchCard")
	})
	if r := rig.Try(t, rig.Fad, "safe", "-c", a.Config); r.Status != 1 || !strings.Contains(r.Stderr, "NOT SAFE") {
		t.Errorf("fad safe: %+v", r)
	}
}
