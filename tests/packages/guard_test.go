package packages

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"fad/tests/rig"
)

// procd sends TERM to the guard and later KILL, and neither to fad.
func TestAHungFadDoesNotOutliveItsGuard(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			dir := rig.TempDir(t)
			config := rig.WriteFile(t, dir+"/fad.toml", rig.Setup{Name: "a", Address: rig.NewGroup()}.Text(dir+"/sock"))
			// The wrapper notes each command with its process ID, which fad then takes over.
			rig.WriteScript(t, dir+"/fad", fmt.Sprintf("echo $1 $$ >>%s/calls\nexec %s \"$@\"\n", dir, rig.Fad))
			startGuard := func() *rig.Process {
				guard := rig.Start(t, "env", "FAD="+dir+"/fad", "FAD_CONFIG="+config, "../../packaging/fad-guard")
				guard.AwaitLog("msg=started")
				return guard
			}

			guard := startGuard()
			pid, err := strconv.Atoi(strings.Fields(string(rig.ReadFile(t, dir, "calls")))[1])
			rig.Check(t, err)
			hung, err := os.FindProcess(pid)
			rig.Check(t, err)
			t.Cleanup(func() { _ = hung.Kill() })
			rig.Check(t, hung.Signal(syscall.SIGSTOP))
			guard.Stop(signal)

			rig.AwaitEnd(t, pid)
			rig.Eventually(t, "fad safe", func() (bool, string) {
				calls := string(rig.ReadFile(t, dir, "calls"))
				return strings.Contains(calls, "safe"), calls
			})
			if status := startGuard().Stop(syscall.SIGTERM); status != 0 {
				t.Errorf("the next fad ended with status %d", status)
			}
		})
	}
}
