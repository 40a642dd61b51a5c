package rig

import (
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"fad/internal/control"
)

// Daemon is a running `fad run` or `fad serve`.
type Daemon struct {
	*Process
	Socket, Config string
	command        []string
}

func startDaemon(t testing.TB, command []string, config func(socket string) string) Daemon {
	t.Helper()
	dir := TempDir(t)
	d := Daemon{Socket: filepath.Join(dir, "sock"), Config: filepath.Join(dir, "fad.toml"), command: command}
	WriteFile(t, d.Config, config(d.Socket))
	d.launch(t)
	return d
}

func (d *Daemon) launch(t testing.TB) {
	t.Helper()
	d.Process = Start(t, slices.Concat(d.command, []string{"-c", d.Config})...)
	d.AwaitLog("msg=started")
}

// StartAgain follows a Stop.
func (d *Daemon) StartAgain() {
	d.T.Helper()
	d.launch(d.T)
}

// Reload edits the config, and waits until it is in force.
func (d *Daemon) Reload(old, replacement string) {
	d.T.Helper()
	reloads := func() int { return strings.Count(d.Log(), "config reloaded") }
	before := reloads()
	config := string(ReadFile(d.T, d.Config))
	if !strings.Contains(config, old) {
		d.T.Fatalf("the config has no %q:\n%s", old, config)
	}
	WriteFile(d.T, d.Config, strings.Replace(config, old, replacement, 1))
	d.Signal(syscall.SIGHUP)
	Eventually(d.T, "the reload", func() (bool, string) { return reloads() > before, d.Log() })
}

func (d *Daemon) dial() *control.Conn {
	d.T.Helper()
	conn, err := control.Dial(d.Socket)
	Check(d.T, err)
	return conn
}

// Do sends commands that must succeed to the control socket, and returns the last answer.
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
