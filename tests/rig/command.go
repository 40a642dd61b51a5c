package rig

import (
	"bytes"
	"errors"
	"os/exec"
	"testing"
)

// Result is how a command ended.
type Result struct {
	Stdout, Stderr string
	Status         int
}

// Try runs a command that may fail.
func Try(t testing.TB, argv ...string) Result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if _, exited := errors.AsType[*exec.ExitError](cmd.Run()); !exited && cmd.ProcessState == nil {
		t.Fatalf("%s did not start", argv[0])
	}
	return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// Run runs a command that must succeed, and returns its output.
func Run(t testing.TB, argv ...string) string {
	t.Helper()
	r := Try(t, argv...)
	if r.Status != 0 {
		t.Fatalf("%q: exit status %d\n%s%s", argv, r.Status, r.Stdout, r.Stderr)
	}
	return r.Stdout
}
