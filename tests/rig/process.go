package rig

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Process is a child that ends with its test at the latest.
type Process struct {
	T      testing.TB
	Cmd    *exec.Cmd
	exited chan struct{}

	lock   sync.Mutex
	output bytes.Buffer
}

// Start starts a command, and keeps its output. A test that fails prints it.
func Start(t testing.TB, argv ...string) *Process {
	t.Helper()
	return StartCommand(t, exec.Command(argv[0], argv[1:]...))
}

// StartCommand is Start for a command that needs more than arguments.
func StartCommand(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{T: t, Cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = p, p, time.Second
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	Check(t, cmd.Start())
	go func() { _ = cmd.Wait(); close(p.exited) }()
	t.Cleanup(func() {
		if p.Stop(syscall.SIGKILL); t.Failed() {
			log := p.Log()
			t.Logf("%q said:\n%s", cmd.Args, log[max(0, len(log)-8000):])
		}
	})
	return p
}

func (p *Process) Write(text []byte) (int, error) {
	p.lock.Lock()
	defer p.lock.Unlock()
	return p.output.Write(text)
}

// Log is all the output so far.
func (p *Process) Log() string {
	p.lock.Lock()
	defer p.lock.Unlock()
	return p.output.String()
}

// AwaitLog waits until the output has the text.
func (p *Process) AwaitLog(text string) {
	p.T.Helper()
	Eventually(p.T, text, func() (bool, string) { return strings.Contains(p.Log(), text), p.Log() })
}

// Signal does not wait for any effect.
func (p *Process) Signal(signal syscall.Signal) { _ = p.Cmd.Process.Signal(signal) }

// Freeze waits until every thread stands still, which is some time after the signal has been sent.
func (p *Process) Freeze() {
	p.T.Helper()
	p.Signal(syscall.SIGSTOP)
	Eventually(p.T, "the process to stand still", func() (bool, string) {
		threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", p.Cmd.Process.Pid))
		for _, path := range threads {
			if status, _ := os.ReadFile(path); !bytes.Contains(status, []byte("State:\tT")) {
				return false, string(status)
			}
		}
		return len(threads) > 0, "no thread"
	})
}

// Stop returns the exit status.
func (p *Process) Stop(signal syscall.Signal) int {
	p.Signal(signal)
	select {
	case <-p.exited:
	case <-time.After(Patience):
		p.T.Fatalf("%q ignores %v", p.Cmd.Args, signal)
	}
	return p.Cmd.ProcessState.ExitCode()
}

// StatusSum adds up the numbers that follow a pattern in files of /proc/PID.
func (p *Process) StatusSum(files, field string) (sum float64) {
	paths, _ := filepath.Glob(fmt.Sprintf("/proc/%d/%s", p.Cmd.Process.Pid, files))
	for _, path := range paths {
		for _, match := range regexp.MustCompile(field+`\s*(\d+)`).FindAllSubmatch(ReadFile(p.T, path), -1) {
			value, err := strconv.ParseFloat(string(match[1]), 64)
			Check(p.T, err)
			sum += value
		}
	}
	return sum
}

// PeakMiB is the most memory that has been resident.
func (p *Process) PeakMiB() float64 { return p.StatusSum("status", "VmHWM:") / 1024 }

// WakeUps counts the context switches of all threads.
func (p *Process) WakeUps() float64 { return p.StatusSum("task/*/status", "ctxt_switches:") }

// CPUSeconds is the time for which the process's threads have run.
func (p *Process) CPUSeconds() float64 { return p.StatusSum("task/*/schedstat", `^`) / 1e9 }

// AwaitEnd waits for the end of a process that is no child of the test.
func AwaitEnd(t testing.TB, pid int) {
	t.Helper()
	Eventually(t, fmt.Sprint("the end of process ", pid), func() (bool, string) {
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		isZombie := bytes.Contains(stat, []byte(") Z "))
		return err != nil || isZombie, string(stat)
	})
}
