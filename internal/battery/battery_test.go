package battery

import (
	"testing"
	"testing/fstest"
)

func TestOnlyTheMachinesOwnBatteriesCount(t *testing.T) {
	supplies := fstest.MapFS{}
	add := func(name string, facts map[string]string) {
		for file, text := range facts {
			supplies[name+"/"+file] = &fstest.MapFile{Data: []byte(text + "\n")}
		}
	}
	add("AC", map[string]string{"type": "Mains", "capacity": "100"})
	add("hid-mouse", map[string]string{"type": "Battery", "scope": "Device", "capacity": "5"})
	add("empty-bay", map[string]string{"type": "Battery", "present": "0", "capacity": "0"})
	add("no-gauge", map[string]string{"type": "Battery"})
	if percent, isKnown := Charge(supplies); isKnown {
		t.Errorf("got %d%% with no battery", percent)
	}
	add("BAT0", map[string]string{"type": "Battery", "capacity": "40"})
	add("BAT1", map[string]string{"type": "Battery", "scope": "System", "capacity": "104"})
	if percent, isKnown := Charge(supplies); percent != 70 || !isKnown {
		t.Errorf("got %d%%, %t, want 70%%", percent, isKnown)
	}
}
