//go:build !novoice

package sound

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	bytesPerSample = 2
	// exitPatience is how long a command has to exit, once its pipe is closed.
	exitPatience = 100 * time.Millisecond
)

// command is a running program with a pipe for samples.
type command struct {
	cmd    *exec.Cmd
	pipe   *os.File // our end
	stderr lastLine
	exited chan struct{}
}

// launch gives the command a pipe: as its output if it is a microphone, and else as its input.
func launch(argv []string, isMicrophone bool, gone func()) (*command, error) {
	ours, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(argv[0], argv[1:]...)
	if isMicrophone {
		cmd.Stdout = theirs
	} else {
		ours, theirs = theirs, ours
		cmd.Stdin = theirs
	}
	defer theirs.Close()
	c := &command{cmd: cmd, pipe: ours, exited: make(chan struct{})}
	cmd.Stderr, cmd.WaitDelay = &c.stderr, exitPatience/2
	// A group of its own lets us end a script's children too, and keeps the terminal's Ctrl-Z from it.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		_ = ours.Close()
		return nil, fmt.Errorf("cannot be started: %w", err)
	}
	go func() {
		_ = cmd.Wait() // check reads the outcome
		gone()
		close(c.exited)
	}()
	return c, nil
}

func (c *command) stop() error { return nil }

func (c *command) check() error {
	select {
	case <-c.exited:
		return fmt.Errorf("ended with %v%s", c.cmd.ProcessState, c.stderr.quote())
	default:
		return nil
	}
}

// explain prefers the command's death, which is the likely cause, to what went wrong with its pipe.
func (c *command) explain(symptom string) error {
	c.awaitExit()
	if err := c.check(); err != nil {
		return err
	}
	return errors.New(symptom + c.stderr.quote())
}

func (c *command) awaitExit() {
	select {
	case <-c.exited:
	case <-time.After(exitPatience):
	}
}

func (c *command) close() {
	_ = c.pipe.Close()
	c.awaitExit()
	_ = syscall.Kill(-c.cmd.Process.Pid, syscall.SIGKILL)
	c.awaitExit()
}

// backlog is how many samples wait in the pipe.
func (c *command) backlog() (samples int) {
	raw, err := c.pipe.SyscallConn()
	if err != nil {
		return 0
	}
	_ = raw.Control(func(fd uintptr) {
		size, _ := unix.IoctlGetUint32(int(fd), unix.TIOCINQ) // FIONREAD, which works on either end of a pipe
		samples = int(size) / bytesPerSample
	})
	return samples
}

// lastLine keeps the end of what a command has said.
type lastLine struct {
	lock sync.Mutex
	tail []byte
}

func (l *lastLine) Write(text []byte) (int, error) {
	const kept = 200
	l.lock.Lock()
	defer l.lock.Unlock()
	l.tail = append(l.tail, text[max(0, len(text)-kept):]...)
	l.tail = l.tail[max(0, len(l.tail)-kept):]
	return len(text), nil
}

func (l *lastLine) quote() string {
	l.lock.Lock()
	defer l.lock.Unlock()
	text := strings.TrimSpace(string(l.tail))
	if text == "" {
		return ""
	}
	return fmt.Sprintf("; it last said %q", text[strings.LastIndexAny(text, "\r\n")+1:])
}
