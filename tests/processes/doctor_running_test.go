package processes

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"fad/internal/testkit/long"
	"fad/tests/rig"
)

// An idle radio has no problem with these, however busy the machine is.
const (
	encoderPort = `media.capture = "127.0.0.1:6000"` + "\n"
	gatePorts   = encoderPort + `media.playback = "127.0.0.1:6002"` + "\n"
)

// run starts the radio that the doctor examines.
func (p *patient) run(top, group string) *rig.Radio {
	a := rig.StartRadio(p.T, rig.Setup{Name: "a", Address: rig.NewGroup(), Host: p.Host, Top: top, Group: group})
	p.config = a.Config
	return a
}

// wantFaults runs the doctor once. It must find one fault for each text, and no other.
func (p *patient) wantFaults(texts ...string) (output string) {
	p.T.Helper()
	r := p.doctor()
	var faults []string
	for line := range strings.Lines(r.Stdout) {
		if strings.HasPrefix(line, "FAULT") {
			faults = append(faults, line)
		}
	}
	isRight := len(faults) == len(texts) && r.Status == min(len(texts), 1)
	for _, text := range texts {
		isRight = isRight && strings.Contains(strings.Join(faults, ""), text)
	}
	if !isRight {
		p.T.Errorf("want the faults %q, got status %d and:\n%s%s", texts, r.Status, r.Stdout, r.Stderr)
	}
	return r.Stdout
}

func TestDoctorNamesEachFaultOfARunningRadioOnce(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ top, ip, problem, fault string }{
		{"", "", "no voice is configured", "no sound is configured"},
		{encoderPort, "", "plays no voice", "no speaker is configured"},
		{quietSpeaker, "", "sends no voice", "no microphone is configured"},
		{quietSpeaker + `audio.capture_command = ["no-such-program"]`, "", "no-such-program", "cannot be run"},
		{quietSpeaker + `audio.capture_command = ["false"]`, "", "false", "the running fad says: microphone"},
		{`audio.card = "NoSuchCard"` + "\n" + `output = [{signal = "capture", card = "NoSuchCard", control = "M"}]`, "", "microphone", "no such card"},
		{gatePorts + `input = [{role = "ptt", gpio_line = "NO_SUCH_LINE"}]`, "", "NO_SUCH_LINE", "no such line"},
		{gatePorts + `input = [{role = "ptt", evdev_name = "No such", key = "KEY_F13"}, {role = "emergency", evdev_name = "No such", key = "KEY_F14"}]`, "", "KEY_F14", "no such device"},
		{gatePorts + `input = [{role = "ptt", hidraw_id = "0d8c:ffff", pin = 1}, {role = "emergency", hidraw_id = "0d8c:ffff", pin = 2}]`, "", "pin 2", "0d8c:ffff"},
		{gatePorts, "link set air down", "is down", "air is down"},
		{gatePorts, "address flush dev air", "has no address", "air has no IPv4 address"},
		{gatePorts, "link delete air", "no interface", "there is no interface air"},
		{gatePorts, "link add br0 up type bridge; link set air master br0", "is part of", "air is part of br0"},
	} {
		t.Run(c.fault, func(t *testing.T) {
			p := newPatient(t)
			a := p.run(c.top, "")
			for command := range strings.SplitSeq(c.ip, "; ") {
				if command != "" {
					p.IP(command)
				}
			}
			a.AwaitProblem(c.problem, true)
			p.wantFaults(c.fault)
		})
	}
}

func TestDoctorNamesAClashOnce(t *testing.T) {
	t.Parallel()
	for fault, other := range map[string]rig.Setup{
		"user_id: it is this radio's too": {Name: "a"},
		"key: it has none":                {Name: "b"},
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			p, key := newPatient(t), rig.KeyedWith(rig.NewKey(t))
			if other.Name == "a" {
				other.Group = key
			}
			a := p.run(gatePorts, key)
			other.Address, other.Host = a.Address, p.lab.Plugged()
			b := rig.StartRadio(t, other)
			b.Talk()
			b.Do("release")
			p.await(1, fault)
			p.wantFaults(fault)
		})
	}
}

func TestDoctorNamesAClosedFolderOnce(t *testing.T) {
	t.Parallel()
	p := newPatient(t)
	key := p.dir + "/key"
	rig.Run(t, rig.Fad, "keygen", key)
	p.configure(workingSound, fmt.Sprintf("key_file = %q", key))
	rig.WriteFile(t, p.etc+"/passwd", "fad:x:970:970::/:\n")
	p.wantFaults("kept from the config by " + p.dir + " ")
}

func TestDoctorJudgesARunningRadioAsItsOwnUser(t *testing.T) {
	t.Parallel()
	p := newPatient(t)
	a := p.run(gatePorts, "")
	rig.Check(t, os.Chmod(a.Config, 0o600))
	rig.WriteFile(t, p.etc+"/passwd", "root:x:0:0::/:\nfad:x:970:970::/:\n")
	if output := p.wantFaults(); !strings.Contains(output, "user root can read the config") {
		t.Error(output)
	}
}

// Until its firewall opens, b says what a radio says that has only just started.
func TestDoctorWaitsForAPeerToHearThisRadio(t *testing.T) {
	long.Only(t, "it waits out the doctor's patience")
	t.Parallel()
	p := newPatient(t)
	a, host := p.run(gatePorts, ""), p.lab.Plugged()
	host.Ignore(p.Host)
	rig.StartRadio(t, rig.Setup{Name: "b", Address: a.Address, Host: host})
	rig.Eventually(t, "b to say that it does not hear a", func() (bool, string) {
		peers := string(a.Do("peers"))
		return strings.Contains(peers, `"hears_me":false`), peers
	})
	host.Nft("flush ruleset")
	if output := p.wantFaults(); !strings.Contains(output, "is heard, and hears this radio") {
		t.Error(output)
	}
}

func TestDoctorFindsNoFaultInAReloadThatWaits(t *testing.T) {
	t.Parallel()
	p := newPatient(t)
	a := p.run(gatePorts, "")
	a.Talk()
	rig.WriteFile(t, a.Config, string(rig.ReadFile(t, a.Config))+"queue_size = 3\n")
	a.Signal(syscall.SIGHUP)
	a.AwaitProblem("waits", true)
	if output := p.doctor().Stdout; !strings.Contains(output, "not checked the reload") || strings.Contains(output, "says: a reloaded") {
		t.Error(output)
	}
}

func TestDoctorForgivesWhatRPFilterDroppedBeforeTheStart(t *testing.T) {
	t.Parallel()
	p := newPatient(t)
	p.Sysctl("ipv4/conf/air/rp_filter", "1")
	stranger := p.lab.Plugged()
	stranger.IP("address flush dev air")
	stranger.IP("address add 10.99.0.2/24 dev air")
	a := p.run(gatePorts, "")
	b := rig.StartRadio(t, rig.Setup{Name: "b", Address: a.Address, Host: stranger})
	b.Talk()
	a.AwaitProblem("rp_filter", true)
	p.wantFaults("rp_filter is on for air")

	b.Stop(syscall.SIGTERM)
	a.Stop(syscall.SIGTERM)
	a.StartAgain()
	p.wantFaults()
}
