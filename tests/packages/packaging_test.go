package packages

import (
	"debug/buildinfo"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"fad/internal/testkit/long"
	"fad/tests/rig"
)

func TestSystemdHearsFromTheLoop(t *testing.T) {
	t.Parallel()
	dir := rig.TempDir(t)
	systemd, err := net.ListenPacket("unixgram", dir+"/notify")
	rig.Check(t, err)
	defer systemd.Close()
	cmd := exec.Command(rig.Fad, "run", "-c", rig.WriteFile(t, dir+"/fad.toml", rig.Setup{Name: "a", Address: rig.NewGroup()}.Text(dir+"/sock")))
	cmd.Env = []string{"NOTIFY_SOCKET=" + dir + "/notify", "WATCHDOG_USEC=50000"}
	rig.StartCommand(t, cmd)
	rig.Check(t, systemd.SetDeadline(time.Now().Add(rig.Patience)))
	for _, want := range []string{"READY=1", "WATCHDOG=1", "WATCHDOG=1"} {
		message := make([]byte, 64)
		if n, _, err := systemd.ReadFrom(message); string(message[:n]) != want {
			t.Fatalf("got %q, %v; want %s", message[:n], err, want)
		}
	}
}

// The guard is what procd runs.
func TestTheGuardRunsSafeHoweverFadEnds(t *testing.T) {
	t.Parallel()
	dir := rig.TempDir(t)
	config := rig.WriteFile(t, dir+"/fad.toml", rig.Setup{Name: "a", Address: rig.NewGroup(), Top: `output = {signal = "mic", gpio_line = "NoSuchLine"}`}.Text(dir+"/sock"))
	guard := rig.Start(t, "env", "--default-signal=HUP", "FAD="+rig.Fad, "FAD_CONFIG="+config, "../../packaging/fad-guard")
	t.Cleanup(func() { guard.Stop(syscall.SIGTERM) })
	guard.AwaitLog("msg=started")
	guard.Signal(syscall.SIGHUP)
	guard.AwaitLog("config reloaded")
	if status := guard.Stop(syscall.SIGTERM); status != 0 {
		t.Errorf("exit status %d", status)
	}
	rig.WantInOrder(t, guard.Log(), "msg=stopped", "fad safe: NOT SAFE")
}

// installScript runs in a mount namespace, where /etc, /usr and /var are overlays, so the machine stays as it is.
const installScript = `
ip link set lo up
mount -t tmpfs tmpfs "$1"
for d in etc usr var; do
	mkdir "$1/$d" "$1/$d.work"
	mount -t overlay overlay -o "lowerdir=/$d,upperdir=$1/$d,workdir=$1/$d.work" /$d
done
mount -t tmpfs tmpfs /run
rm -f /etc/dpkg/dpkg.cfg.d/*
cd /
dpkg -i "$2"
systemd-analyze verify /lib/systemd/system/fad.service /lib/systemd/system/fad-server.service 2>&1 | (! grep fad)
systemctl is-enabled fad
man --warnings -l /usr/share/man/man8/fad.8.gz 2>&1 >/dev/null | (! grep .)
sed -i s/radio1/mine/ /etc/fad/fad.toml
dpkg -i "$2"
install -d -o fad /run/fad
setpriv --reuid fad --regid fad --groups audio,input,gpio timeout 20 /usr/bin/fad run &
for _ in $(seq 200); do [ -S /run/fad/control.sock ] || sleep 0.1; done
/usr/bin/fad version
/usr/bin/fad ctl status
kill $!
dpkg -r fad
grep mine /etc/fad/fad.toml
`

func TestPackages(t *testing.T) {
	long.Only(t, "building and installing the packages is slow")
	rig.NeedRoot(t)
	rig.NeedTools(t, "dpkg", "systemd-analyze", "man", "unshare", "setpriv")
	dist := rig.Build(t, "amd64")
	name := filepath.Join(dist, "fad_1.2.3_amd64")
	if _, err := os.Stat(name + ".deb"); err != nil {
		rig.Lacks(t, "needs nfpm, or a network to fetch it")
	}
	rig.WantInOrder(t, rig.Run(t, "sh", "-c", `cd "$0" && sha256sum -c SHA256SUMS`, dist), ".deb: OK", ".ipk: OK", ".tar.gz: OK")
	rig.WantInOrder(t, rig.Run(t, "tar", "-tf", name+".tar.gz"), "/fad\n", "/fad-guard\n", "/fad.8.gz", "/fad.procd", "/fad.service", "/fad.sysv", "/fad.toml")
	rig.WantInOrder(t, rig.Run(t, "sh", "-c", `tar -xOf "$0" ./control.tar.gz | tar -xzO ./conffiles; tar -xOf "$0" ./data.tar.gz | tar -tz`, name+".ipk"),
		"/etc/fad/fad.toml", "etc/init.d/fad", "usr/bin/fad", "usr/libexec/fad-guard")

	notices := rig.Run(t, "tar", "-xOf", name+".tar.gz", "fad_1.2.3_amd64/NOTICES.txt")
	wantNotices(t, notices, filepath.Join(dist, "fad-amd64"))
	for _, unpack := range []string{`dpkg-deb --fsys-tarfile "$0.deb" | tar -xO`, `tar -xOf "$0.ipk" ./data.tar.gz | tar -xzO`} {
		if rig.Run(t, "sh", "-c", unpack+" --wildcards '*usr/share/doc/fad/copyright'", name) != notices {
			t.Errorf("%s gives other notices than the tarball", unpack)
		}
	}

	wantConsolePackages(t, dist)

	out := rig.Run(t, "unshare", "--mount", "--net", "sh", "-ec", installScript, "sh", rig.TempDir(t), name+".deb")
	rig.WantInOrder(t, out, "enabled", "fad 1.2.3", "sip:mine@example.org", "Removing fad", "sip:mine@example.org")
}

func TestOpenWrtGetsAPackageForEachRaspberryPi(t *testing.T) {
	long.Only(t, "building the packages is slow")
	name := filepath.Join(rig.Build(t, "arm64"), "fad_1.2.3_arm64")
	if _, err := os.Stat(name + ".ipk"); err != nil {
		rig.Lacks(t, "needs nfpm, or a network to fetch it")
	}
	for suffix, architecture := range map[string]string{"": "generic", ".cortex-a53": "cortex-a53", ".cortex-a72": "cortex-a72", ".cortex-a76": "cortex-a76"} {
		control := rig.Run(t, "sh", "-c", `tar -xOf "$0" ./control.tar.gz | tar -xzO ./control`, name+suffix+".ipk")
		rig.WantInOrder(t, control, "Architecture: aarch64_"+architecture+"\n")
	}
}

// wantNotices checks that Go and each library in the binary has a notice with a copyright line.
func wantNotices(t *testing.T, notices, binary string) {
	t.Helper()
	info, err := buildinfo.ReadFile(binary)
	rig.Check(t, err)
	parts := []string{"== Go: LICENSE", "The Go Authors"}
	for _, library := range info.Deps {
		parts = append(parts, "== "+library.Path+" "+library.Version, "opyright")
	}
	rig.WantInOrder(t, notices, parts...)
}
