package presence

import (
	"testing"

	"fad/arbiter/wire"
)

func TestAMalformedPositionIsNoPosition(t *testing.T) {
	for word, want := range map[string]string{
		"pos=4825000,-1150000,600":        "48.25000, -11.50000 (1m0s old)",
		"pos=4825000,-1150000,600,future": "48.25000, -11.50000 (1m0s old)",
		"pos=":                            "", "pos=7": "", "pos=,,": "", "pos=1,2": "", "pos=1,2,-3": "", "pos=48.25,11.5,0": "",
		"pos=9000001,0,0": "", "pos=0,-18000001,0": "", "pos=99999999999,0,0": "",
	} {
		told, _ := parseExtension(extensionPrefix + word + " seq=5")
		got := ""
		if at := (&peer{extension: wire.Some(told)}).locationAt(0); at != nil {
			got = at.Describe()
		}
		if got != want || told.sequence != 5 {
			t.Errorf("%s gives %q, and the number %d", word, got, told.sequence)
		}
	}
}
