package gpsd

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

const (
	goodFix  = `{"class":"TPV","mode":3,"time":"2026-03-01T12:00:00.000Z","lat":48.25,"lon":-11.5,"eph":9.5}`
	roughFix = `{"class":"TPV","mode":2,"lat":48.5,"lon":-11.25,"eph":1898}`
	noFix    = `{"class":"TPV","mode":1}`

	good, rough, none = "48.25,-11.5 at 12:00:00; ", "48.5,-11.25 at 00:00:00; ", "it has no fix; "
	closed            = "it has closed the connection"
)

// play has a scripted gpsd send a line each second, and returns the reports and how the connection ended.
func play(t *testing.T, lines ...string) string {
	var got strings.Builder
	synctest.Test(t, func(t *testing.T) {
		client, server := net.Pipe()
		done := make(chan struct{})
		go func() {
			defer close(done)
			defer server.Close()
			if command, _ := bufio.NewReader(server).ReadString('\n'); command != watchCommand {
				t.Errorf("the command is %q", command)
			}
			for _, line := range lines {
				time.Sleep(1001 * time.Millisecond)
				_, _ = io.WriteString(server, line+"\r\n") // the client may have gone
			}
		}()
		err := read(client, func(r Report) {
			if r.Trouble != nil {
				fmt.Fprintf(&got, "%v; ", r.Trouble)
			} else {
				fmt.Fprintf(&got, "%v,%v at %s; ", r.Latitude, r.Longitude, r.Time.Format(time.TimeOnly))
			}
		})
		fmt.Fprint(&got, err)
		_ = client.Close()
		<-done
	})
	return got.String()
}

func TestWhatIsNoPositionIsNeverTakenForOne(t *testing.T) {
	for line, want := range map[string]string{
		noFix:                      none,
		`{"class":"TPV","mode":3}`: none,
		`{"class":"TPV","mode":1,"lat":48,"lon":11}`:    none,
		`{"class":"TPV","mode":2,"lat":48}`:             none,
		`{"class":"TPV","mode":2,"lat":null,"lon":11}`:  none,
		`{"class":"TPV","mode":3,"lat":0,"lon":0}`:      none,
		`{"class":"TPV","mode":3,"lat":90.1,"lon":11}`:  none,
		`{"class":"TPV","mode":3,"lat":48,"lon":-181}`:  none,
		`{"class":"TPV","mode":3,"lat":"48","lon":11}`:  "",
		`{"class":"TPV","mode":3,"lat":nan,"lon":nan}`:  "",
		`{"class":"TPV","mode":3,"lat":1e999,"lon":11}`: "",
		`{"class":"TPV","mode":3,"lat":48,"lon":1`:      "",
		`{"class":"AIS","mode":3,"lat":48,"lon":11}`:    "",
		"$GPGGA,\xff\x00": "",
		"":                "",
	} {
		if got := play(t, line, goodFix); got != want+good+closed {
			t.Errorf("%q gives %q", line, got)
		}
	}
}

func TestScripts(t *testing.T) {
	repeat := func(line string, times int) []string {
		return strings.Split(strings.Repeat("\n"+line, times)[1:], "\n")
	}
	for name, c := range map[string]struct {
		lines []string
		want  string
	}{
		"the equator is a place":          {[]string{`{"class":"TPV","mode":2,"lat":0,"lon":11,"time":"noon"}`}, "0,11 at 00:00:00; " + closed},
		"a lost fix is named":             {[]string{goodFix, noFix, noFix, goodFix}, good + none + good + closed},
		"a second receiver searches":      {[]string{goodFix, noFix, goodFix, noFix}, good + good + closed},
		"a rough fix is better than none": {[]string{roughFix}, rough + closed},
		"a good fix outlasts rough ones":  {append([]string{goodFix}, repeat(roughFix, 30)...), good + rough + closed},
		"gpsd has no receiver":            {repeat(`{"class":"DEVICES","devices":[]}`, 12), "it has reported no position for 10s: is its receiver plugged in?"},
		"it is another program":           {[]string{strings.Repeat("x", longestLine)}, "it has sent a line too long for gpsd: is this gpsd's port?"},
	} {
		if got := play(t, c.lines...); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
