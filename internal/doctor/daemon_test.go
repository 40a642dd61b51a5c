package doctor

import (
	"bufio"
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"fad/config"
)

// examine lets the doctor ask a made-up fad. The doctor's clock is simulated, and peers gets the number of each question.
func examine(t *testing.T, peers func(question int) string) (faults int, took time.Duration, output string) {
	socket := filepath.Join(t.TempDir(), "s")
	listener, err := net.Listen("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		var questions int
		for lines := bufio.NewScanner(conn); lines.Scan(); {
			if lines.Text() == "status" {
				fmt.Fprintln(conn, "{}")
			} else {
				questions++
				fmt.Fprintf(conn, `{"peers":[%s]}`+"\n", peers(questions))
			}
		}
	}()
	synctest.Test(t, func(*testing.T) {
		var out strings.Builder
		e, began := &exam{cfg: &config.Config{Socket: socket}, out: &out, said: map[string]bool{}}, time.Now()
		e.askDaemon()
		e.checkDaemon()
		faults, took, output = e.faults, time.Since(began), out.String()
	})
	return faults, took, output
}

func peer(number int, hearsMe bool) string {
	return fmt.Sprintf(`{"user_id":"r%d","ssrc":%[1]d,"hears_me":%t}`, number, hearsMe)
}

func TestAPeerIsAtFaultOnlyIfItStaysDeaf(t *testing.T) {
	for name, c := range map[string]struct {
		peers  func(question int) string
		faults int
		took   time.Duration
		text   string
	}{
		"hears":          {func(int) string { return peer(1, true) }, 0, 0, "and hears this radio"},
		"hears at last":  {func(q int) string { return peer(1, q > 40) }, 0, 10 * time.Second, "and hears this radio"},
		"never hears":    {func(int) string { return peer(1, false) }, 1, 15 * time.Second, "does not hear this radio"},
		"starts halfway": {func(q int) string { return peer(1+q/21, false) }, 0, 5 * time.Second, "has not said so"},
		"in a large group": {func(q int) string {
			return strings.Repeat(peer(1, true)+",", 20) + peer(2, q > 160)
		}, 0, 40 * time.Second, "r2"},
	} {
		faults, took, output := examine(t, c.peers)
		if faults != c.faults || took != c.took || !strings.Contains(output, c.text) {
			t.Errorf("%s: %d faults after %v:\n%s", name, faults, took, output)
		}
	}
}
