package processes

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fad/tests/rig"
)

const (
	noisyMicrophone = `audio.capture_command = ["cat", "/dev/urandom"]` + "\n"
	quietSpeaker    = `audio.playback_command = ["dd", "of=/dev/null"]` + "\n"
	workingSound    = noisyMicrophone + quietSpeaker
)

// patient is a machine for `fad doctor`: a network namespace with an /etc of its own.
type patient struct {
	*rig.Host
	lab              *rig.Lab
	dir, etc, config string
	prepare          string // shell commands for the doctor's own mount namespace
}

func newPatient(t *testing.T) *patient {
	l := rig.NewLab(t)
	p := &patient{Host: l.Plugged(), lab: l, dir: rig.SharedDir(t), etc: rig.TempDir(t)}
	p.configure(workingSound, "")
	p.awaitWell("air is up")
	return p
}

func (p *patient) configure(top, group string) {
	text := rig.Setup{Name: "a", Address: rig.LabGroup4, Host: p.Host, Top: top, Group: group}.Text(p.dir + "/run/sock")
	p.config = rig.WriteFile(p.T, p.dir+"/fad.toml", text)
}

func (p *patient) doctor(flags ...string) rig.Result {
	script := fmt.Sprintf("mount --bind %s /etc\n%s\nexec \"$@\"", p.etc, p.prepare)
	return rig.Try(p.T, p.Command(slices.Concat([]string{"sh", "-ec", script, "sh", rig.Fad, "doctor", "-c", p.config}, flags)...)...)
}

// await runs the doctor until it ends with the status and has printed the text, since a link takes time to change.
func (p *patient) await(status int, text string, flags ...string) (output string) {
	p.T.Helper()
	rig.Eventually(p.T, fmt.Sprintf("status %d and %q", status, text), func() (bool, string) {
		r := p.doctor(flags...)
		output = r.Stdout + r.Stderr
		return r.Status == status && strings.Contains(output, text), output
	})
	return output
}

func (p *patient) awaitWell(text string) { p.T.Helper(); p.await(0, text) }

// mend waits for a fault, and runs the command that the doctor gives for it.
func (p *patient) mend(fault string) {
	p.T.Helper()
	_, rest, _ := strings.Cut(p.await(1, fault), fault)
	_, rest, _ = strings.Cut(rest, "mend:")
	command, _, _ := strings.Cut(rest, "\n")
	command = strings.NewReplacer(".N/", ".1/", "chown fad", "chown 970", "-o fad", "-o 970").Replace(command)
	rig.Run(p.T, p.Command("sh", "-ec", command)...)
}

func TestDoctorMendsTheNetwork(t *testing.T) {
	t.Parallel()
	p := newPatient(t)
	p.IP("link set air down")
	p.mend("air is down")
	p.lab.IP("link set " + p.Port() + " down")
	p.await(1, "air has no carrier")
	p.lab.IP("link set " + p.Port() + " up")
	p.IP("address flush dev air")
	p.await(1, "air has no IPv4 address")
	p.IP("address add 169.254.0.1/16 dev air")
	p.awaitWell("169.254.0.1/16")
	p.configure(workingSound+"network.ttl = 2", "")
	p.mend("only a link-local address")
	p.awaitWell("10.70.0.1/24")

	p.IP("link add br0 up type bridge")
	p.IP("link set air master br0")
	p.await(1, "air is part of br0")
	use := func(name string) {
		p.configure(workingSound, "")
		rig.WriteFile(t, p.config, strings.Replace(string(rig.ReadFile(t, p.config)), `"air"`, `"`+name+`"`, 1))
	}
	use("br0")
	p.IP("address add 10.70.0.9/24 dev br0")
	p.mend("br0 snoops and is no querier")
	p.awaitWell("br0 does not snoop")
	p.IP("link set br0 type bridge mcast_snooping 1 mcast_querier 1")
	p.awaitWell("is a querier")
	use("lo")
	p.await(1, "the interface is lo")
	use("wlan9")
	p.await(1, "there is no interface wlan9")
}

// A made-up sysfs and iw stand in for a Wi-Fi card below a mesh.
func TestDoctorFindsPowerSave(t *testing.T) {
	t.Parallel()
	p := newPatient(t)
	p.prepare = "mount -t tmpfs none /sys/class/net; mkdir -p /sys/class/net/air/lower_wlan0 /sys/class/net/wlan0/phy80211; PATH=" + p.dir + ":$PATH"
	for answer, want := range map[string]struct {
		status int
		text   string
	}{
		"Power save: on":  {1, "iw dev wlan0 set power_save off"},
		"Power save: off": {0, "power save is off for wlan0"},
		"command failed":  {0, "not checked Wi-Fi power save"},
	} {
		rig.WriteScript(t, p.dir+"/iw", "echo "+answer)
		p.await(want.status, want.text)
	}
}

func TestDoctorChecksPermissionsAsTheServiceUser(t *testing.T) {
	t.Parallel()
	p := newPatient(t)
	key := p.dir + "/it's a.key"
	rig.Run(t, rig.Fad, "keygen", key)
	rig.Run(t, rig.Fad, "keygen", p.dir+"/old.key")
	p.configure(workingSound, fmt.Sprintf("key_file = %q\naccept_key_files = [%q]", key, p.dir+"/old.key"))
	rig.Run(t, "chown", "0:0", key, p.dir+"/old.key")
	p.awaitWell("can read the key")

	rig.WriteFile(t, p.etc+"/passwd", "root:x:0:0::/:\nfad:x:970:970::/:\n")
	p.mend("kept from the config by " + p.dir + " ")
	p.mend("kept from the config by " + p.config)
	p.mend("kept from the key by " + key)
	p.mend("kept from the key by " + p.dir + "/old.key")
	p.mend("kept from the control socket")
	p.awaitWell("user fad can make the control socket")

	rig.Run(t, "chown", "0:971", p.config)
	rig.Run(t, "chmod", "640", p.config)
	rig.WriteFile(t, p.etc+"/group", "crew:x:971:ann,fad\n")
	p.awaitWell("user fad can read the config")
	rig.WriteFile(t, p.etc+"/group", "crew:x:971:ann\n")
	p.await(1, "owner root:crew, mode 0640")
	rig.Check(t, os.MkdirAll(p.etc+"/systemd/system", 0o755))
	rig.WriteFile(t, p.etc+"/systemd/system/fad.service", "[Service]\nSupplementaryGroups=audio crew\n")
	p.awaitWell("user fad can read the config")
}

func TestDoctorChecksSoundAndDevices(t *testing.T) {
	t.Parallel()
	p := newPatient(t)
	const silent = `audio.capture_command = ["cat", "/dev/zero"]` + "\n" + quietSpeaker
	for top, fault := range map[string]string{
		"":              "no sound is configured",
		noisyMicrophone: "no speaker is configured",
		quietSpeaker:    "no microphone is configured",
		silent:          "is dead",
		quietSpeaker + `audio.capture_command = ["no-such-program"]`:                         `"no-such-program" cannot be run`,
		quietSpeaker + `audio.capture_command = ["sh", "-c", "echo no card >&2"]`:            `gave only 0 of 24000 samples; it last said "no card"`,
		noisyMicrophone + `audio.playback_command = ["false"]`:                               "ended with exit status 1",
		noisyMicrophone + `audio.playback_command = ["true"]`:                                "does not take its samples",
		`audio.card = "NoSuchCard"`:                                                          "no such card",
		workingSound + `input = [{role = "ptt", gpio_line = "NO_SUCH_LINE"}]`:                "no such line",
		workingSound + `input = [{role = "ptt", evdev_name = "No such", key = "KEY_F13"}]`:   "no such device",
		workingSound + `input = [{role = "ptt", hidraw_id = "0d8c:ffff", pin = 1}]`:          "0d8c:ffff",
		workingSound + `output = [{signal = "capture", card = "NoSuchCard", control = "M"}]`: "no such card",
	} {
		p.configure(top, "")
		p.await(1, fault, "--tone")
	}
	p.configure("audio.volume = 900", "")
	p.await(78, "volume")

	spoken, played := rig.WriteFile(t, p.dir+"/spoken", strings.Repeat("speech", 60000)), p.dir+"/played"
	p.configure(fmt.Sprintf("audio.capture_command = [\"cat\", %q]\naudio.playback_command = [\"dd\", \"of=%s\"]", spoken, played), "")
	p.awaitWell("gives sound")
	if files, _ := filepath.Glob(p.dir + "/*"); len(files) != 2 {
		t.Errorf("the doctor left files, or ran the speaker unasked: %q", files)
	}
	const second = 2 * 48000
	p.await(0, "has played 3 s", "--record")
	if !bytes.Equal(rig.ReadFile(t, played), rig.ReadFile(t, spoken)[:3*second]) {
		t.Error("what was played is not what was recorded")
	}
	p.await(0, "has played 1 s", "--tone")
	tone, cycles := rig.ReadFile(t, played), 0
	for high := 3; high < len(tone); high += 2 {
		if int8(tone[high-2]) >= 0 && int8(tone[high]) < 0 {
			cycles++
		}
	}
	if len(tone) != second || cycles != 440 {
		t.Errorf("the tone has %d bytes and %d cycles", len(tone), cycles)
	}
}

func TestDoctorAsksTheRunningRadio(t *testing.T) {
	t.Parallel()
	p := newPatient(t)
	address, starts := rig.NewGroup(), p.dir+"/starts"
	microphone := fmt.Sprintf(`audio.capture_command = ["sh", "-c", "echo >>%s; exec cat /dev/zero"]`, starts)
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Host: p.Host, Top: microphone})
	p.config = a.Config
	p.await(1, "no speaker is configured")
	p.await(1, "not checked the recording", "--record")
	if started, restarts := len(rig.ReadFile(t, starts)), a.Status().Counters.CommandRestarts; uint64(started) > 1+restarts {
		t.Errorf("the doctor ran the microphone of a running fad: %d starts", started)
	}
	b := rig.StartRadio(t, rig.Setup{Name: "b", Address: address, Host: p.lab.Plugged()})
	b.Talk()
	p.await(1, "sip:b@example.org at 10.70.0.2 is heard, and hears this radio")
	rig.StartRadio(t, rig.Setup{Name: "c", Address: address, Host: p.lab.Plugged(), Group: "floor_port = 5010"})
	p.await(1, "FAULT       peer sip:c@example.org at 10.70.0.3: ")
}

func TestDoctorMendsTheReversePathFilter(t *testing.T) {
	t.Parallel()
	rig.NeedTools(t, "sysctl")
	p := newPatient(t)
	rig.Run(t, p.Command("sysctl", "-w", "net.ipv4.conf.air.rp_filter=1")...)
	p.awaitWell("rp_filter is on and has dropped nothing")
	stranger, address := p.lab.Plugged(), rig.NewGroup()
	stranger.IP("address flush dev air")
	stranger.IP("address add 10.99.0.2/24 dev air")
	rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Host: p.Host})
	rig.StartRadio(t, rig.Setup{Name: "b", Address: address, Host: stranger}).Talk()
	p.mend("rp_filter is on for air")
	p.awaitWell("rp_filter is off")
}
