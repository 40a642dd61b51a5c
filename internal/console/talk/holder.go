package talk

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"fad/internal/console/clock"
	"fad/internal/control"
)

// A holder is this program, run again with holderArgument and the control socket. It reads deadlines from its input,
// one on each line, and answers each with an empty line, or with why it cannot hold the button. It ends when its input
// closes, as it does when the console dies.
const holderArgument = "hold-the-button"

// holder is the console's end of that process.
type holder struct {
	process   *os.Process
	deadlines io.Writer
	answers   *bufio.Reader
	overdue   *time.Timer // for a holder that is never given a deadline, or is too slow to take it
	ended     chan struct{}
}

func startHolder(socket string) (*holder, error) {
	cmd := exec.Command("/proc/self/exe", holderArgument, socket)
	cmd.Args[0] = os.Args[0]
	deadlines, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	answers, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	err = cmd.Start()
	if err != nil {
		return nil, fmt.Errorf("the process that holds the button cannot start: %w", err)
	}
	h := &holder{process: cmd.Process, deadlines: deadlines, answers: bufio.NewReader(answers), ended: make(chan struct{})}
	h.overdue = time.AfterFunc(Lease, h.kill)
	go func() { _ = cmd.Wait(); close(h.ended) }()
	return h, nil
}

func (h *holder) holdUntil(deadline time.Duration) error {
	left := deadline - clock.Now()
	if left <= 0 || !h.overdue.Stop() {
		return ErrOver
	}
	h.overdue.Reset(left)
	_, _ = fmt.Fprintln(h.deadlines, int64(deadline)) // if it has ended, there is no answer either
	answer, err := h.answers.ReadString('\n')
	if err != nil {
		return ErrOver
	}
	if answer != "\n" {
		return errors.New(strings.TrimSpace(answer))
	}
	return nil
}

func (h *holder) kill() { _ = h.process.Kill() }

func (h *holder) hasEnded() bool {
	select {
	case <-h.ended:
		return true
	default:
		return false
	}
}

// RunIfHolder does not return in a process that was started to hold the button.
func RunIfHolder() {
	if len(os.Args) != 3 || os.Args[1] != holderArgument {
		return
	}
	err := hold(os.Args[2])
	if err != nil {
		fmt.Println(err)
		_, _ = io.Copy(io.Discard, os.Stdin) // to end now would close the pipe before the console has read why
	}
	os.Exit(0)
}

func hold(socket string) error {
	timer, err := newKillTimer()
	if err != nil {
		return err
	}
	radio, err := control.Dial(socket)
	if err != nil {
		return err
	}
	defer radio.Close()
	for isDown := false; ; isDown = true {
		var deadline time.Duration
		_, err := fmt.Scanln(&deadline)
		if err != nil || deadline <= clock.Now() {
			return ErrOver
		}
		err = timer.set(deadline)
		if err != nil {
			return err
		}
		// Any answer shows that the radio which took the press is still there. A second `hold` would do nothing more.
		command := "hold"
		if isDown {
			command = "status"
		}
		_, err = radio.Ask(command)
		if err != nil {
			return err
		}
		fmt.Println()
	}
}

// killTimer is a POSIX timer that sends SIGKILL, which ends even a process that is stopped or starved.
type killTimer int32

func newKillTimer() (killTimer, error) {
	const bySignal = 0 // SIGEV_SIGNAL
	// This is struct sigevent. The kernel reads 64 bytes of it.
	notice := struct {
		value          uintptr
		signal, method int32
		_              [64]byte
	}{signal: int32(unix.SIGKILL), method: bySignal}
	var timer killTimer
	_, _, errno := unix.Syscall(unix.SYS_TIMER_CREATE, clock.ID, uintptr(unsafe.Pointer(&notice)), uintptr(unsafe.Pointer(&timer)))
	if errno != 0 {
		return 0, fmt.Errorf("the button is not held without the kernel's timer: timer_create: %w", errno)
	}
	return timer, nil
}

func (t killTimer) set(deadline time.Duration) error {
	when := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(deadline))}
	_, _, errno := unix.Syscall6(unix.SYS_TIMER_SETTIME, uintptr(t), unix.TIMER_ABSTIME, uintptr(unsafe.Pointer(&when)), 0, 0, 0)
	if errno != 0 {
		return fmt.Errorf("the button is not held without the kernel's timer: timer_settime: %w", errno)
	}
	return nil
}
