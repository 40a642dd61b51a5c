package control

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode"

	"go.uber.org/goleak"

	"fad/internal/event"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// serve runs a loop with two commands. "flood" publishes far more events than a socket holds.
func serve(t testing.TB) (path string) {
	path = filepath.Join(t.TempDir(), "s")
	s, err := Listen(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	var watchers Watchers
	commands := []Command{
		{"watch [messages]", func(c *Client, args []string) (Line, error) { return OK, watchers.Add(c, args) }},
		{"flood", func(*Client, []string) (Line, error) {
			for range 100_000 {
				watchers.Publish(event.Event{Kind: event.Reload})
			}
			return OK, nil
		}},
	}
	go func() {
		for {
			select {
			case r := <-s.Requests:
				if r.Words != nil {
					r.Client.Answer(Dispatch(commands, r))
				}
			case <-s.open.Done():
				return
			}
		}
	}()
	return path
}

func dial(t *testing.T, path string) *Conn {
	conn, err := Dial(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func TestTheSocketIsForOwnerAndGroup(t *testing.T) {
	if info, err := os.Stat(serve(t)); err != nil || info.Mode().Perm() != 0o660 {
		t.Error(info, err)
	}
}

func TestOnlyAStaleSocketIsReplaced(t *testing.T) {
	_, err := Listen(serve(t))
	wantError(t, err, "another fad is running")

	path := filepath.Join(t.TempDir(), "s")
	stale, err := net.ListenUnix("unix", &net.UnixAddr{Name: path})
	if err != nil {
		t.Fatal(err)
	}
	stale.SetUnlinkOnClose(false)
	_ = stale.Close()
	s, err := Listen(path)
	if err != nil {
		t.Fatal(err)
	}
	_ = s.Close()

	_ = os.WriteFile(path, nil, 0o600)
	_, err = Listen(path)
	wantError(t, err, "is not a socket")
}

func TestASlowWatcherLosesEventsAndIsTold(t *testing.T) {
	path := serve(t)
	watcher := dial(t, path)
	for _, step := range []struct {
		conn    *Conn
		command string
	}{{watcher, "watch"}, {dial(t, path), "flood"}} {
		if _, err := step.conn.Ask(step.command); err != nil {
			t.Fatal(err)
		}
	}
	for line, err := watcher.Next(); !strings.Contains(string(line), `"overflow"`); line, err = watcher.Next() {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestRefusals(t *testing.T) {
	path := serve(t)
	conn := dial(t, path)
	for _, c := range [][2]string{
		{"fly \x1b[2J", `unknown command "fly"; there are: watch [messages], flood`},
		{"FLOOD now", "usage: flood"},
		{"watch all", "usage: watch [messages]"},
		{strings.Repeat("x", MaxLine), "line too long: the limit is 4096"},
	} {
		_, err := conn.Ask(c[0])
		wantError(t, err, c[1])
	}
	path = serve(t)
	for range MaxClients {
		dial(t, path)
	}
	_, err := dial(t, path).Ask("flood")
	wantError(t, err, "too many clients: the limit is 64")
}

func FuzzConversation(f *testing.F) {
	for _, seed := range []string{"", "watch messages\nmore\n", "\x1b[2J \xff\r\n\n \nWATCH all", strings.Repeat("x ", MaxLine)} {
		f.Add([]byte(seed))
	}
	path := serve(f)
	f.Fuzz(func(t *testing.T, said []byte) {
		conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: path})
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		go func() {
			_, _ = conn.Write(bytes.ReplaceAll(bytes.ToLower(said), []byte("flood"), nil))
			_ = conn.CloseWrite()
		}()
		_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
		answers := bufio.NewScanner(conn)
		for answers.Scan() && answers.Text()+"\n" != string(OK) { // a watcher stays connected
			var refusal Error
			if err := json.Unmarshal(answers.Bytes(), &refusal); err != nil || refusal.Text == "" || strings.ContainsFunc(refusal.Text, unicode.IsControl) {
				t.Fatalf("the answer is %q", answers.Text())
			}
		}
		if errors.Is(answers.Err(), os.ErrDeadlineExceeded) {
			t.Fatal("no end to the conversation")
		}
	})
}
