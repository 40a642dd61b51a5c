package rig

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/control"
	core "fad/internal/radio"
	"fad/internal/radio/call"
)

// What `status` answers. Here, a radio is a running process.
type (
	Status   = core.Status
	Counters = core.Counters
)

// Setup is a radio's config. Its texts are TOML, put at the top of the file and in its first group.
type Setup struct {
	Name, Address string
	Priority      int
	Top, Group    string
	Host          *Host // nil for lo
}

// Daemon is a running `fad run` or `fad serve`.
type Daemon struct {
	*Process
	Socket, Config string
}

type Radio struct {
	Daemon
	Setup
}

func UserOf(name string) wire.UserID { return wire.UserID("sip:" + name + "@example.org") }

func (s Setup) Text(socket string) string {
	link := "lo"
	if s.Host != nil {
		link = "air"
	}
	if s.Address != "" {
		s.Group = fmt.Sprintf("address = %q\n%s", s.Address, s.Group)
	}
	return fmt.Sprintf("radio.user_id = %q\nradio.priority = %d\nnetwork.interface = %q\ncontrol.socket = %q\n%s\n[[group]]\nname = \"ops\"\n%s\n",
		UserOf(s.Name), cmp.Or(s.Priority, 1), link, socket, s.Top, s.Group)
}

func StartRadio(t testing.TB, s Setup) *Radio {
	t.Helper()
	return &Radio{startDaemon(t, s.Host, "run", s.Text), s}
}

func startDaemon(t testing.TB, on *Host, command string, config func(socket string) string) Daemon {
	t.Helper()
	dir := TempDir(t)
	d := Daemon{Socket: filepath.Join(dir, "sock"), Config: filepath.Join(dir, "fad.toml")}
	WriteFile(t, d.Config, config(d.Socket))
	d.Launch(t, on, command)
	return d
}

func (d *Daemon) Launch(t testing.TB, on *Host, command string) {
	t.Helper()
	d.Process = Start(t, on.Command(Fad, command, "-c", d.Config)...)
	d.AwaitLog("msg=started")
}

func (d *Daemon) dial() *control.Conn {
	d.T.Helper()
	conn, err := control.Dial(d.Socket)
	Check(d.T, err)
	return conn
}

func (d *Daemon) Do(commands ...string) (answer control.Line) {
	d.T.Helper()
	conn := d.dial()
	defer conn.Close()
	for _, command := range commands {
		var err error
		answer, err = conn.Ask(command)
		Check(d.T, err)
	}
	return answer
}

// Ctl runs `fad ctl`.
func (d *Daemon) Ctl(words ...string) Result {
	return Try(d.T, slices.Concat([]string{Fad, "ctl", "-s", d.Socket}, words)...)
}

// Watch starts `fad ctl watch messages`.
func (d *Daemon) Watch() *Process {
	p := Start(d.T, Fad, "ctl", "-s", d.Socket, "watch", "messages")
	p.AwaitLog("\n")
	return p
}

func (r *Radio) Status() (s Status) {
	r.T.Helper()
	Check(r.T, json.Unmarshal(r.Do("status"), &s))
	return s
}

func (r *Radio) Await(what string, holds func(Status) bool) {
	r.T.Helper()
	Eventually(r.T, r.Name+" "+what, func() (bool, string) { s := r.Status(); return holds(s), fmt.Sprintf("%+v", s) })
}

func (r *Radio) AwaitSilence() {
	r.T.Helper()
	r.Await("to be in silence", func(s Status) bool { return s.State == arbiter.Silence })
}

func (r *Radio) AwaitMic(open bool) {
	r.T.Helper()
	r.Await(fmt.Sprint("to have mic ", open), func(s Status) bool { return s.Mic == open })
}

func (r *Radio) AwaitTalker(talker *Radio) {
	r.T.Helper()
	r.Await("to hear "+talker.Name, func(s Status) bool { return s.Talker == UserOf(talker.Name) && !s.Mic })
}

// Talk presses the button and waits for the floor.
func (r *Radio) Talk() {
	r.T.Helper()
	r.Do("press")
	r.AwaitMic(true)
}

func (r *Radio) Queue() {
	r.T.Helper()
	r.Do("press")
	r.Await("to be queued", func(s Status) bool { return s.Position > 0 })
}

// The timers of examples/batman-adv.toml, with which a free floor takes 360 ms to get.
const SlowMeshTimers = `timers = {t201 = "120ms", t204 = "240ms", t205 = "240ms"}`

const (
	OpsID   = "sip:ops@example.org"
	WithID  = "group_id = \"" + OpsID + "\"\n"
	MonpUDP = 8809

	// A busy machine must not make a stalled radio look dead, or a private call look unanswered.
	PatientTimers = `timers = {t203 = "20s", t206 = "1h", tfp1 = "400ms", tfp3 = "400ms", tfp4 = "400ms", tfe2 = "200ms", refresh_interval = "500ms"}`
)

func (r *Radio) AwaitCall(callType string) {
	r.T.Helper()
	r.Await("to be in a call that is "+callType, func(s Status) bool { return s.GroupCall != nil && s.GroupCall.Type == callType })
}

func (r *Radio) AwaitPrivate(state call.PrivateState) {
	r.T.Helper()
	r.Await("to have a private call that is "+string(state), func(s Status) bool {
		if s.Private == nil {
			return state == call.PrivateStateIdle
		}
		return s.Private.State == state
	})
}

// docs/performance.md has the targets of these benchmarks, and their figures.

const EndlessTalk = `timers.t206 = "1h"`

func (s Setup) Port(port uint16) netip.AddrPort { return At(s.Address, port) }

func (r *Radio) AwaitProblem(part string, present bool) {
	r.T.Helper()
	r.Await(fmt.Sprintf("to have the problem %q: %t", part, present), func(s Status) bool {
		return slices.ContainsFunc(s.Problems, func(problem string) bool { return strings.Contains(problem, part) }) == present
	})
}

func NewKey(t testing.TB) (path string) {
	path = filepath.Join(TempDir(t), "group.key")
	Run(t, Fad, "keygen", path)
	return path
}

func KeyedWith(send string, accept ...string) string {
	text := fmt.Sprintf("key_file = %q\n", send)
	if len(accept) > 0 {
		text += fmt.Sprintf("accept_key_files = %q\n", accept)
	}
	return text
}

func Pair(t testing.TB) (a, b *Radio) {
	address := NewGroup()
	return StartRadio(t, Setup{Name: "a", Address: address}), StartRadio(t, Setup{Name: "b", Address: address})
}

func (r *Radio) AwaitMoreRTP() {
	r.T.Helper()
	before := r.Status().Counters.KeepAlivesReceived
	r.Await("to get RTP", func(s Status) bool { return s.Counters.KeepAlivesReceived > before })
}
