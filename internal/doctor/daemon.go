package doctor

import (
	"encoding/json"
	"errors"
	"io/fs"
	"net"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"fad/internal/control"
)

// daemon is what is known of the fad on the config's socket.
type daemon struct {
	mayRun   bool          // it runs, or that cannot be ruled out
	pid      int           // 0 if it is not known
	conn     *control.Conn // nil unless it has given its status
	problems []string      // those that the doctor has not found by itself
	isWell   bool          // it has listed none
}

func (d *daemon) dropProblems(phrases ...string) {
	for _, phrase := range phrases {
		d.problems = slices.DeleteFunc(d.problems, containing(phrase))
	}
}

func containing(phrase string) func(string) bool {
	return func(text string) bool { return strings.Contains(text, phrase) }
}

func (e *exam) askDaemon() {
	conn, err := control.Dial(e.cfg.Socket)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, unix.ECONNREFUSED):
		e.unchecked("fad's own problems and its peers: no fad runs on %s", e.cfg.Socket)
		return
	case err != nil:
		e.daemon.mayRun = true
		e.unchecked("fad's own problems and its peers: %v", err)
		return
	}
	e.daemon.mayRun = true
	if process := processBehind(conn); process != nil {
		e.daemon.pid = int(process.Pid)
		if process.Uid != e.service.uid {
			e.service = accountOf(process)
		}
	}
	var status struct {
		Problems []string `json:"problems"`
	}
	if err := ask(conn, "status", &status); err != nil {
		_ = conn.Close()
		e.fault("fad runs, but gives no status: "+err.Error(), "systemctl restart fad  # or as your init does it")
		return
	}
	e.daemon.conn, e.daemon.problems, e.daemon.isWell = conn, status.Problems, len(status.Problems) == 0
}

// waitingReload is in the one problem that a healthy radio may list.
const waitingReload = "a reloaded config waits"

func (e *exam) checkDaemon() {
	if e.daemon.conn == nil {
		return
	}
	defer e.daemon.conn.Close()
	e.checkPeers()
	for _, problem := range e.daemon.problems {
		if strings.Contains(problem, waitingReload) {
			e.unchecked("the reload: %s", problem)
		} else {
			e.fault("the running fad says: "+problem, "remove that cause, until this no longer lists it: fad ctl -s "+quoted(e.cfg.Socket)+" status")
		}
	}
	if e.daemon.isWell {
		e.well("fad runs, and knows of no problem")
	}
}

func ask[Answer any](conn *control.Conn, command string, answer *Answer) error {
	line, err := conn.Ask(command)
	if err != nil {
		return err
	}
	return json.Unmarshal(line, answer)
}

// processBehind is nil if the kernel does not tell.
func processBehind(conn *control.Conn) (process *unix.Ucred) {
	socket, isUnix := conn.Conn.(*net.UnixConn)
	if !isUnix {
		return nil
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return nil
	}
	_ = raw.Control(func(fd uintptr) {
		if peer, err := unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED); err == nil {
			process = peer
		}
	})
	return process
}
