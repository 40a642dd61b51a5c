package packages

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"fad/tests/rig"
)

// sysvService runs an init script as on a slow board, where what it starts in the background is late.
type sysvService struct {
	t           *testing.T
	script      string
	dir         string
	environment []string
}

func newSysVService(t *testing.T, script string) *sysvService {
	rig.NeedTools(t, "setsid")
	setsid, err := exec.LookPath("setsid")
	rig.Check(t, err)
	s := &sysvService{t: t, script: "../../packaging/" + script, dir: rig.TempDir(t)}
	rig.WriteScript(t, s.dir+"/setsid", "sleep 0.3\nexec "+setsid+` "$@"`)
	rig.WriteScript(t, s.dir+"/logger", "exec cat >>"+s.dir+"/log")
	s.environment = []string{"PATH=" + s.dir + ":" + os.Getenv("PATH")}
	t.Cleanup(func() {
		if s.run("stop"); t.Failed() {
			log, _ := os.ReadFile(s.dir + "/log") // there is none before a start
			t.Logf("%s logged:\n%s", script, log)
		}
	})
	return s
}

func (s *sysvService) run(command string) rig.Result {
	return rig.Try(s.t, slices.Concat([]string{"env"}, s.environment, []string{s.script, command})...)
}

// want runs a command that must succeed, and returns its output.
func (s *sysvService) want(command string) string {
	s.t.Helper()
	r := s.run(command)
	if r.Status != 0 {
		s.t.Fatalf("%s: exit status %d\n%s%s", command, r.Status, r.Stdout, r.Stderr)
	}
	return r.Stdout
}

// supervisor is the process that the script leaves in the background.
func (s *sysvService) supervisor() int { return readPID(s.t, s.dir, "pid") }

func readPID(t *testing.T, path ...string) int {
	t.Helper()
	pid, err := strconv.Atoi(strings.TrimSpace(string(rig.ReadFile(t, path...))))
	rig.Check(t, err)
	return pid
}

// A stop that missed the supervisor would leave a radio on the air.
func TestTheSysVScriptStopsARadioThatItHasJustStarted(t *testing.T) {
	t.Parallel()
	s := newSysVService(t, "fad.sysv")
	config := rig.WriteFile(t, s.dir+"/fad.toml", rig.Setup{Name: "a", Address: rig.NewGroup()}.Text(s.dir+"/sock"))
	s.environment = append(s.environment, "FAD="+rig.Fad, "FAD_GUARD=../../packaging/fad-guard", "FAD_CONFIG="+config, "FAD_PIDFILE="+s.dir+"/pid")

	s.want("start")
	s.want("status")
	first := s.supervisor()
	s.want("start")
	if second := s.supervisor(); second != first {
		t.Errorf("a second start put supervisor %d beside %d", second, first)
	}
	s.want("stop")
	rig.AwaitEnd(t, first)
	rig.WantInOrder(t, s.run("status").Stdout, "is not running")
	if r := rig.Try(t, rig.Fad, "ctl", "-s", s.dir+"/sock", "status"); r.Status == 0 {
		t.Errorf("the radio still answers:\n%s", r.Stdout)
	}
}

func TestTheSysVScriptKeepsTheConsoleRunningOnceEnabled(t *testing.T) {
	t.Parallel()
	s := newSysVService(t, "console/fad-console.sysv")
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup()})
	off := fmt.Sprintf("%sCONSOLE_FLAGS='--token-file %s/token --socket %s --listen %s'\n",
		rig.ReadFile(t, "../../packaging/console/fad-console.conf"), s.dir, a.Socket, rig.FreeEndpoint())
	config := rig.WriteFile(t, s.dir+"/conf", off)
	s.environment = append(s.environment, "FAD_CONSOLE="+rig.BuildConsole(t), "CONSOLE_PIDFILE="+s.dir+"/pid", "CONSOLE_CONFIG="+config)
	rig.WantInOrder(t, s.want("start")+s.run("status").Stdout, "is off", "is not running")

	rig.WriteFile(t, config, off+"CONSOLE_ENABLED=yes\n")
	s.want("start")
	pidOfConsole := func() int {
		awaitCrew(t, s.want("link"), `"connected":true`)
		loop := strconv.Itoa(s.supervisor())
		return readPID(t, "/proc", loop, "task", loop, "children")
	}
	first := pidOfConsole()
	rig.Check(t, syscall.Kill(first, syscall.SIGKILL))
	rig.AwaitEnd(t, first)
	second := pidOfConsole()
	rig.WantInOrder(t, s.want("status")+s.want("stop")+s.run("status").Stdout, "is running", "is not running")
	rig.AwaitEnd(t, second)
}
