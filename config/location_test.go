package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestLocationIsPrivateByDefaultAndPrintedAsRead(t *testing.T) {
	for keys, want := range map[string]Location{
		``:                                  {},
		`gpsd = "localhost:2947"`:           {GPSD: "localhost:2947"},
		`gpsd = "[::1]:2947", share = true`: {GPSD: "[::1]:2947", Share: true},
		`share = true`:                      {Share: true},
	} {
		c := mustParse(t, "location = {"+keys+"}\n"+minimal)
		if again := mustParse(t, c.String()); c.Location != want || again.Location != want {
			t.Errorf("%s: got %+v, and printed and read again %+v", keys, c.Location, again.Location)
		}
	}
}

func TestABadAddressOfGPSDIsNamed(t *testing.T) {
	for _, address := range []string{"127.0.0.1", ":2947", "127.0.0.1:0", "127.0.0.1:65536", "/dev/ttyACM0", "tcp://127.0.0.1:2947"} {
		_, _, err := parse(fmt.Sprintf("location.gpsd = %q\n%s", address, minimal))
		if !strings.Contains(fmt.Sprint(err), `like "127.0.0.1:2947"`) {
			t.Errorf("%s: got %v", address, err)
		}
	}
}
