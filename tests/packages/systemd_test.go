package packages

import (
	"testing"

	"fad/internal/testkit/long"
	"fad/tests/rig"
)

// These tests use the Debian package as an admin does, under a real systemd. Booting is heavy, so no other test
// runs beside them.
func TestUnderSystemd(t *testing.T) {
	long.Only(t, "booting Debian is slow")
	t.Run("TheRadioOutlivesAKillAndAHang", theRadioOutlivesAKillAndAHang)
	t.Run("TheRadioReloads", theRadioReloads)
	t.Run("AudioCommandsRun", audioCommandsRun)
	t.Run("RemovingAndInstallingChangesNothing", removingAndInstallingChangesNothing)
	t.Run("TheServerRunsBesideARadio", theServerRunsBesideARadio)
	t.Run("TheConsoleIsOffUntilEnabled", theConsoleIsOffUntilEnabled)
	t.Run("AnUpgradeKeepsTheConfigAndTheKey", anUpgradeKeepsTheConfigAndTheKey)
}

const installPackage = "dpkg --force-confold --install /mnt/2.0.deb"

func debianWithFad(t *testing.T) *debian {
	t.Helper()
	pack(t, "../..", rig.Fad, "2.0")
	d := bootDebian(t)
	d.want(installPackage, "fad setup", "systemctl restart fad", "fad doctor")
	return d
}

func theRadioReloads(t *testing.T) {
	t.Parallel()
	d := debianWithFad(t)
	d.wantFailure("test -e /bin/kill")
	d.want("systemctl start fad; systemctl reload fad")
	d.awaitJournal("fad", "info", "config reloaded")
	d.wantFailure("journalctl | grep -F '[radio]'")

	d.want(`fad keygen /etc/fad/ops.key; sed -i 's/^# key_file/key_file/' /etc/fad/fad.toml; systemctl reload fad`)
	d.want("stat -c '%a %U:%G' /etc/fad/ops.key", "640 root:fad")
	d.awaitRadio("the key to be in use", func(s rig.Status) bool { return s.KeyID != "" })

	// A key that was copied carelessly is refused, and the advice, taken word for word, mends it.
	for _, mode := range []string{"644", "600"} {
		d.want("chown root:root /etc/fad/ops.key; chmod " + mode + " /etc/fad/ops.key")
		d.wantFailure("systemctl reload fad")
		d.want(`eval "$(runuser -u fad fad check 2>&1 | sed -n 's/.*: run //p')"; systemctl reload fad`)
	}

	d.want("echo 'no_such_key = 1' >>/etc/fad/fad.toml")
	d.wantFailure("systemctl reload fad")
	d.awaitJournal("fad", "warning", "no_such_key")
	d.want("fad ctl status; systemctl show fad -p NRestarts", "NRestarts=0")
	d.wantFailure("journalctl --priority warning | grep 'config reloaded'")

	d.want("sed -i s/no_such_key/another_mistake/ /etc/fad/fad.toml")
	d.wantFailure("systemctl restart fad")
	d.await("systemctl is-failed fad")
	d.awaitJournal("fad", "warning", "another_mistake")
}

func theRadioOutlivesAKillAndAHang(t *testing.T) {
	t.Parallel()
	d := debianWithFad(t)
	d.want(`printf '[[group]]\nname = "command"\naddress = "239.255.70.2"\n' >>/etc/fad/fad.toml
		systemctl start fad; fad ctl select command; fad ctl emergency on`)
	const isAsBefore = `fad ctl status | grep '^group  *command' && fad ctl status | grep 'emergency call)'`
	d.await("grep '\"emergency\":true' /run/fad/control.sock.state")

	d.want("kill -KILL $(systemctl show fad -p MainPID --value)")
	d.await("systemctl show fad -p NRestarts | grep =1 && systemctl is-active fad")
	d.await(isAsBefore)

	// A short watchdog would bite a healthy fad on a busy machine, so this waits for the real one.
	d.want("kill -STOP $(systemctl show fad -p MainPID --value)")
	d.awaitJournal("systemd", "warning", "fad.service: Watchdog timeout")
	d.await("systemctl show fad -p NRestarts | grep =2 && systemctl is-active fad")
	d.await(isAsBefore)
}

func audioCommandsRun(t *testing.T) {
	t.Parallel()
	d := debianWithFad(t)
	d.want(`cat >>/etc/fad/fad.toml <<END
[audio]
capture_command = ["sh", "-c", "arecord -q -D null -t raw -f S16_LE -r 48000 -s 960 /run/fad/recorded && exec sleep 600"]
playback_command = ["aplay", "-q", "-D", "tee:null,/run/fad/played,raw", "-t", "raw", "-f", "S16_LE", "-r", "48000"]
END
		systemctl start fad; fad ctl press`)
	d.await("test -s /run/fad/recorded")
	d.await("fad ctl release; fad ctl press; test -s /run/fad/played")
}

func removingAndInstallingChangesNothing(t *testing.T) {
	t.Parallel()
	d := debianWithFad(t)
	const show = "systemctl show -p ActiveState -p UnitFileState "
	d.want("systemctl start fad; dpkg --remove fad")
	d.want(show+"fad", "=inactive")
	d.want(installPackage)
	d.want(show+"fad", "=active", "=enabled")
	d.want(show+"fad-server", "=inactive", "=disabled")

	d.want("systemctl disable --now fad; systemctl enable --now fad-server; dpkg --remove fad; " + installPackage)
	d.want(show+"fad", "=inactive", "=disabled")
	d.want(show+"fad-server", "=active", "=enabled")

	d.want("dpkg --purge fad")
	d.wantFailure("find /etc/systemd /run -name 'fad*' | grep .")
}

func theServerRunsBesideARadio(t *testing.T) {
	t.Parallel()
	d := debianWithFad(t)
	const status = "fad ctl -s /run/fad-server/control.sock status"
	d.want("systemctl start fad fad-server; " + status)
	// This takes the sample call out of its comments.
	d.want(`sed -i -E 's/^# (\[\[|[a-z_]+ = )/\1/; s/192.0.2.11/127.0.0.1/' /etc/fad/server.toml; systemctl reload fad-server`)
	d.await(status + " | grep ops")
	d.want("echo 'no_such_key = 1' >>/etc/fad/server.toml")
	d.wantFailure("systemctl reload fad-server")
	d.awaitJournal("fad-server", "warning", "no_such_key")
	d.want(status+"; systemctl stop fad-server; fad ctl status", "ops", "sip:radio1@example.org")
}

func anUpgradeKeepsTheConfigAndTheKey(t *testing.T) {
	t.Parallel()
	rig.EachRelease(t, upgrade)
}

func upgrade(t *testing.T, old rig.Release) {
	version := "1.0+" + string(old.Commit)
	pack(t, old.Tree, old.Fad, version)
	pack(t, "../..", rig.Fad, "2.0")
	d := bootDebian(t)
	d.want("dpkg --install /mnt/" + version + ".deb")
	d.want(`fad keygen /etc/fad/ops.key; chown fad /etc/fad/ops.key
		sed -i 's/^# key_file/key_file/; s/radio1/mine/' /etc/fad/fad.toml
		systemctl start fad`)
	before := d.awaitRadio("the release to use its key", func(s rig.Status) bool { return s.KeyID != "" })

	d.want(installPackage)
	d.want("cmp /usr/bin/fad /proc/$(systemctl show fad -p MainPID --value)/exe")
	d.want("systemctl is-enabled fad; systemctl reload fad; fad ctl status", "sip:mine@example.org")
	d.awaitRadio("the same key", func(s rig.Status) bool { return s.KeyID == before.KeyID })
	d.wantFailure("systemctl is-enabled fad-server || systemctl is-active fad-server")
}
