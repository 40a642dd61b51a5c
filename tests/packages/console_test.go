package packages

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"fad/internal/testkit/long"
	"fad/tests/rig"
)

func wantConsolePackages(t *testing.T, dist string) {
	t.Helper()
	name := filepath.Join(dist, "fad-console_1.2.3_amd64")
	rig.WantInOrder(t, string(rig.ReadFile(t, dist, "SHA256SUMS")), "fad-console_1.2.3_amd64.deb")
	rig.WantInOrder(t, rig.Run(t, "tar", "-tf", name+".tar.gz"), "/fad-console\n", "/fad-console.8.gz", "/fad-console.conf", "/fad-console.procd", "/fad-console.service", "/fad-console.sysv")
	rig.WantInOrder(t, rig.Run(t, "dpkg-deb", "--field", name+".deb"), "Package: fad-console\n", "Depends: fad")
	rig.WantInOrder(t, fileInIPK(t, name+".ipk", "control", "conffiles"), "/etc/fad/console.conf")
	rig.WantInOrder(t, fileInIPK(t, name+".ipk", "data", "etc/init.d/fad-console"), "USE_PROCD=1")
	wantNotices(t, fileInIPK(t, name+".ipk", "data", "usr/share/doc/fad-console/copyright"), filepath.Join(dist, "fad-console-amd64"))
	const showPage = `dpkg-deb --fsys-tarfile "$0" | tar -xO --wildcards '*usr/share/man/man8/fad-console.8.gz' | gunzip | man --warnings -l - 2>&1`
	if page := rig.Run(t, "sh", "-c", showPage, name+".deb"); !strings.HasPrefix(page, "FAD-CONSOLE(8)") || strings.Contains(page, "warning:") {
		t.Errorf("the console's man page is missing or has a mistake:\n%s", page)
	}
	if files := rig.Run(t, "dpkg-deb", "--contents", filepath.Join(dist, "fad_1.2.3_amd64.deb")); strings.Contains(files, "fad-console") {
		t.Errorf("fad's own package has a part of the console:\n%s", files)
	}
}

func theConsoleIsOffUntilEnabled(t *testing.T) {
	t.Parallel()
	pack(t, "../..", rig.BuildConsole(t), "2.0+console")
	d := debianWithFad(t)
	const (
		install = "dpkg --install /mnt/2.0+console.deb"
		link    = ". /etc/fad/console.conf; fad-console $CONSOLE_FLAGS --link"
		// The minimal Debian has no HTTP client but bash.
		showsRadio = `bash -c 'exec 3<>/dev/tcp/127.0.0.1/8471
			printf "GET /api/crew HTTP/1.0\r\nHost: 127.0.0.1:8471\r\nAuthorization: Bearer %s\r\n\r\n" "$(cat /var/lib/fad-console/token)" >&3
			grep "\"connected\":true" <&3'`
	)
	d.want(install, "is off", "systemctl enable --now fad-console", link)
	d.wantFailure("systemctl is-enabled fad-console || systemctl is-active fad-console")
	d.wantFailure("systemd-analyze verify /lib/systemd/system/fad-console.service 2>&1 | grep fad")

	d.want(`echo 'CONSOLE_FLAGS="--listen 127.0.0.1:8471 --allow-control"' >>/etc/fad/console.conf; systemctl enable --now fad-console`)
	d.awaitJournal("fad-console", "warning", "no radio")
	d.want("fad keygen /etc/fad/ops.key; systemctl start fad")
	d.await(showsRadio)
	d.want("stat -c '%a %U' /var/lib/fad-console/token; "+link, "600 fad-console", "http://127.0.0.1:8471/#")
	d.wantFailure("journalctl | grep -F -f /var/lib/fad-console/token")
	const asConsole = `nsenter --mount --target "$(systemctl show --value -p MainPID fad-console)" setpriv --reuid fad-console --regid fad --clear-groups `
	d.want(asConsole + "cat /var/lib/fad-console/token")
	d.wantFailure(asConsole + "cat /etc/fad/ops.key")

	d.want("cp /var/lib/fad-console/token /root/token; systemctl kill --signal KILL fad-console; systemctl restart fad")
	d.await(showsRadio)
	d.want("dpkg --remove fad-console; " + install + "; cmp /root/token /var/lib/fad-console/token")
	d.await(showsRadio)
	d.want("dpkg --purge fad-console; systemctl is-active fad")
	d.wantFailure("test -e /var/lib/fad-console || test -L /etc/systemd/system/multi-user.target.wants/fad-console.service")
}

var consoleLink = regexp.MustCompile(`(http://\S+/)#(\S+)\n`)

// awaitCrew follows the link in a text, and waits until what the page shows matches.
func awaitCrew(t *testing.T, withLink, pattern string) {
	t.Helper()
	link := consoleLink.FindStringSubmatch(withLink)
	if link == nil {
		t.Fatalf("there is no link in %q", withLink)
	}
	request, err := http.NewRequest(http.MethodGet, link[1]+"api/crew", nil)
	rig.Check(t, err)
	request.Header.Set("Authorization", "Bearer "+link[2])
	rig.Eventually(t, pattern, func() (bool, string) {
		answer, err := http.DefaultClient.Do(request)
		if err != nil {
			return false, err.Error()
		}
		defer answer.Body.Close()
		crew, _ := io.ReadAll(answer.Body) // a part will not match
		return regexp.MustCompile(pattern).Match(crew), string(crew)
	})
}

// No OpenWrt is at hand, so the script's calls of procd are only printed.
func TestTheProcdScriptStartsTheConsoleOnlyOnceEnabled(t *testing.T) {
	const script = `procd_open_instance() { :; }; procd_close_instance() { :; }; procd_set_param() { echo "$@"; }
		. ../../packaging/console/fad-console.procd; start_service`
	start := func(config string) string { return rig.Run(t, "env", "CONSOLE_CONFIG="+config, "sh", "-ec", script) }
	if calls := start("../../packaging/console/fad-console.conf"); calls != "" {
		t.Errorf("as installed, it starts:\n%s", calls)
	}
	enabled := rig.WriteFile(t, rig.TempDir(t)+"/conf", "CONSOLE_ENABLED=yes CONSOLE_FLAGS=--allow-control")
	rig.WantInOrder(t, start(enabled), "command /usr/bin/fad-console --token-file /etc/fad/console.token --allow-control\n", "respawn")
}

func TestTheConsoleDemoTellsItsStoryAndCleansUp(t *testing.T) {
	long.Only(t, "the story takes half a minute")
	t.Parallel()
	dir := rig.TempDir(t)
	cmd := exec.Command("env", "--default-signal=INT", "TMPDIR="+dir, "../../examples/console-demo.sh", "--listen", rig.FreeEndpoint().String())
	cmd.Env = append(os.Environ(), "FAD="+rig.Fad, "FAD_CONSOLE="+rig.BuildConsole(t))
	demo := rig.StartCommand(t, cmd)
	t.Cleanup(func() { demo.Stop(syscall.SIGTERM) })
	demo.AwaitLog("The radios find each other")
	for _, shown := range []string{
		`("contact":"heard"[^{]*"location":{.*){4}`,
		`"talkers":\["sip:engine7@example.org"\],"queue":\["sip:ladder2@example.org"\]`,
		`"alerts":\[{"user_id":"sip:rescue1@example.org","kind":"alert"[^}]*"latitude":47.42`,
		`"user_id":"sip:medic4@example.org","group":"ops","contact":"quiet"`,
	} {
		awaitCrew(t, demo.Log(), shown)
	}

	pidfiles, _ := filepath.Glob(dir + "/*/*.pid")
	var pids []int
	for _, path := range pidfiles {
		pids = append(pids, readPID(t, path))
	}
	status := demo.Stop(syscall.SIGINT)
	if left, _ := os.ReadDir(dir); status != 0 || len(left) > 0 || len(pids) < 5 {
		t.Errorf("exit status %d, with %d processes, and it leaves %v", status, len(pids), left)
	}
	for _, pid := range pids {
		rig.AwaitEnd(t, pid)
	}
}
