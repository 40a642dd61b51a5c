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
	core "fad/internal/radio"
	"fad/internal/radio/call"
	"fad/internal/radio/driver"
)

// Status is what a radio's `status` answers.
type Status = core.Status

// Counters are a part of Status.
type Counters = driver.Counters

// Lines for Setup.Top.
const (
	// SlowMeshTimers are those of examples/batman-adv.toml, with which a free floor takes 360 ms to get.
	SlowMeshTimers = `timers = {t201 = "120ms", t204 = "240ms", t205 = "240ms"}`
	// PatientTimers keep a busy machine from making a stalled radio look dead, or a private call look unanswered.
	PatientTimers = `timers = {t203 = "20s", t206 = "1h", tfp1 = "400ms", tfp3 = "400ms", tfp4 = "400ms", tfe2 = "200ms", refresh_interval = "500ms"}`
	EndlessTalk   = `timers.t206 = "1h"`
)

// WithID, in Setup.Group, gives the group the ID OpsID, and so call control.
const (
	OpsID  = "sip:ops@example.org"
	WithID = "group_id = \"" + OpsID + "\"\n"
)

// Setup is a radio's config. Its texts are TOML, put at the top of the file and in its first group.
type Setup struct {
	Name, Address string
	Priority      int
	Top, Group    string
	Host          *Host  // nil for lo
	Binary        string // empty for this version
}

// Radio is a running `fad run`.
type Radio struct {
	Daemon
	Setup
}

// UserOf is the user ID of a radio with this name.
func UserOf(name string) wire.UserID { return wire.UserID("sip:" + name + "@example.org") }

// Text is the config file.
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

// StartRadio returns once the radio has started, which may be before it has a link.
func StartRadio(t testing.TB, s Setup) *Radio {
	t.Helper()
	return &Radio{startDaemon(t, s.Host.Command(cmp.Or(s.Binary, Fad), "run"), s.Text), s}
}

// Status asks the control socket.
func (r *Radio) Status() (s Status) {
	r.T.Helper()
	Check(r.T, json.Unmarshal(r.Do("status"), &s))
	return s
}

// Await polls the status until it is as wanted.
func (r *Radio) Await(what string, holds func(Status) bool) {
	r.T.Helper()
	Eventually(r.T, r.Name+" "+what, func() (bool, string) { s := r.Status(); return holds(s), fmt.Sprintf("%+v", s) })
}

// AwaitSilence waits for a free floor.
func (r *Radio) AwaitSilence() {
	r.T.Helper()
	r.Await("to be in silence", func(s Status) bool { return s.State == arbiter.Silence })
}

// AwaitMic waits until the microphone is open, or closed.
func (r *Radio) AwaitMic(open bool) {
	r.T.Helper()
	r.Await(fmt.Sprint("to have mic ", open), func(s Status) bool { return s.Mic == open })
}

// AwaitTalker waits until the radio listens to the talker.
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

// Queue presses the button and waits for a place in the queue.
func (r *Radio) Queue() {
	r.T.Helper()
	r.Do("press")
	r.Await("to be queued", func(s Status) bool { return s.Position > 0 })
}

// AwaitCall waits for a group call of this type.
func (r *Radio) AwaitCall(callType string) {
	r.T.Helper()
	r.Await("to be in a call that is "+callType, func(s Status) bool { return s.GroupCall != nil && s.GroupCall.Type == callType })
}

// AwaitPrivate waits for a state of the private call.
func (r *Radio) AwaitPrivate(state call.PrivateState) {
	r.T.Helper()
	r.Await("to have a private call that is "+string(state), func(s Status) bool {
		if s.Private == nil {
			return state == call.PrivateStateIdle
		}
		return s.Private.State == state
	})
}

// Port is a port at the group's address.
func (s Setup) Port(port uint16) netip.AddrPort { return At(s.Address, port) }

// AwaitProblem waits until the status has a problem with this text, or has none.
func (r *Radio) AwaitProblem(part string, present bool) {
	r.T.Helper()
	r.Await(fmt.Sprintf("to have the problem %q: %t", part, present), func(s Status) bool {
		return slices.ContainsFunc(s.Problems, func(problem string) bool { return strings.Contains(problem, part) }) == present
	})
}

// NewKey runs `fad keygen`.
func NewKey(t testing.TB) (path string) {
	path = filepath.Join(TempDir(t), "group.key")
	Run(t, Fad, "keygen", path)
	return path
}

// KeyedWith is the lines that give a group or a server's call its keys.
func KeyedWith(send string, accept ...string) string {
	text := fmt.Sprintf("key_file = %q\n", send)
	if len(accept) > 0 {
		text += fmt.Sprintf("accept_key_files = %q\n", accept)
	}
	return text
}

// Pair starts two radios in a group of their own.
func Pair(t testing.TB) (a, b *Radio) {
	address := NewGroup()
	return StartRadio(t, Setup{Name: "a", Address: address}), StartRadio(t, Setup{Name: "b", Address: address})
}

// AwaitMoreRTP waits for the talker's next keep-alive.
func (r *Radio) AwaitMoreRTP() {
	r.T.Helper()
	before := r.Status().Counters.KeepAlivesReceived
	r.Await("to get RTP", func(s Status) bool { return s.Counters.KeepAlivesReceived > before })
}
