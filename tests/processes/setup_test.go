package processes

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"fad/tests/rig"
)

// setupRig runs `fad setup` on a host whose interfaces are lo and air, with the config in a folder of its own.
type setupRig struct {
	*rig.Host
	dir, config string
}

func newSetupRig(l *rig.Lab) setupRig {
	dir := rig.TempDir(l.T)
	return setupRig{l.Plugged(), dir, filepath.Join(dir, "fad.toml")}
}

// argv leaves the card out, since a network namespace does not hide this machine's own.
func (r setupRig) argv(flags ...string) []string {
	return r.Command(slices.Concat([]string{rig.Fad, "setup", "-c", r.config, "--card", "none"}, flags)...)
}

// answer has a umask that would hide the files from the service.
func (r setupRig) answer(input string, flags ...string) rig.Result {
	r.T.Helper()
	return rig.Try(r.T, slices.Concat([]string{"sh", "-c", `umask 077; printf %s "$0" | "$@"`, input}, r.argv(flags...))...)
}

func (r setupRig) succeed(input string, flags ...string) (said, checked string) {
	r.T.Helper()
	got := r.answer(input, flags...)
	check := rig.Try(r.T, rig.Fad, "check", "-c", r.config)
	if got.Status != 0 || check.Status != 0 || check.Stderr != "" {
		r.T.Fatalf("setup: %+v\ncheck: %+v", got, check)
	}
	return got.Stdout, check.Stdout
}

func (r setupRig) wantFiles(names ...string) {
	r.T.Helper()
	if got := strings.Fields(rig.Run(r.T, "env", "LC_ALL=C", "ls", "-A", r.dir)); !slices.Equal(got, names) {
		r.T.Fatalf("the folder has %q, want %q", got, names)
	}
}

func TestSetupMakesTwoRadiosThatHearEachOther(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	first, second := newSetupRig(l), newSetupRig(l)
	sockets := []string{filepath.Join(first.dir, "s"), filepath.Join(second.dir, "s")}

	// Each question gets a bad answer first.
	answers := "\nwlan9\nair\ntwo words\nsip:first@example.org\n10.0.0.1\n239.255.70.9\nlever\nnone\n/no/such.key\nnew\n"
	said, _ := first.succeed(answers, "--socket", sockets[0])
	rig.WantInOrder(t, said, "air", first.Address(), "from the list", `no interface "wlan9"`, "not a multicast", "names no button",
		"no such file", "fad run -c "+first.config, "fad doctor -c", "--address 239.255.70.9 --key ops.key")
	second.succeed("", "--yes", "--interface", "air", "--socket", sockets[1], "--address", "239.255.70.9", "--key", filepath.Join(first.dir, "ops.key"))
	second.wantFiles("fad.toml", "ops.key")

	for _, r := range []setupRig{first, second} {
		rig.Start(t, r.Command(rig.Fad, "run", "-c", r.config)...).AwaitLog("started")
	}
	rig.Eventually(t, "the second radio to hear of the first", func() (bool, string) {
		rig.Try(t, rig.Fad, "ctl", "-s", sockets[0], "press")
		status := rig.Try(t, rig.Fad, "ctl", "-s", sockets[1], "--json", "status").Stdout
		return strings.Contains(status, "sip:first@example.org"), status
	})
}

func TestSetupGivesClonesDifferentIDsAndTheServiceAReadableConfig(t *testing.T) {
	t.Parallel()
	r := newSetupRig(rig.NewLab(t))
	r.config = filepath.Join(r.dir, "etc", "fad.toml")
	_, first := r.succeed("", "--yes", "--interface", "air")
	_, second := r.succeed("", "--yes", "--interface", "air", "--overwrite")
	if first == second {
		t.Errorf("one machine got the same config twice:\n%s", first)
	}
	if modes := rig.Run(t, "stat", "-c", "%a", filepath.Dir(r.config), r.config); modes != "755\n644\n" {
		t.Errorf("the folder and the config have the modes %q", modes)
	}
}

func TestSetupOffersRelaying(t *testing.T) {
	t.Parallel()
	r := newSetupRig(rig.NewLab(t))
	for _, c := range []struct{ answers, flags, said, config string }{
		{"y\n", "", "Relay for other radios? [y/N]", "relay = true"},
		{"\n", "", "Relay for other radios? [y/N]", "relay = false"},
		{"", "--yes", "", "relay = false"},
		{"", "--relay", "fad setup --address 239.255.70.1 --relay", "relay = true"},
		{"y\n", "--relay=false", "", "relay = false"},
	} {
		const allElse = "--overwrite --interface air --user sip:a --address 239.255.70.1 --button none --key none "
		said, checked := r.succeed(c.answers, strings.Fields(allElse+c.flags)...)
		rig.WantInOrder(t, said, c.said)
		rig.WantInOrder(t, checked, c.config)
	}
}

func TestSetupTakesButtonsFromFlags(t *testing.T) {
	t.Parallel()
	r := newSetupRig(rig.NewLab(t))
	for button, want := range map[string][]string{
		"gpio:GPIO17":            {`gpio_line = "GPIO17"`, `bias = "pull-up"`, "active_low = true"},
		"cm108:0d8c:0012:3":      {`hidraw_id = "0d8c:0012"`, "pin = 3", "active_low = true"},
		"evdev:HID 1:2:key_mute": {`evdev_name = "HID 1:2"`, `key = "KEY_MUTE"`},
	} {
		_, checked := r.succeed("", "--yes", "--overwrite", "--interface", "air", "--button", button, "--toggle")
		rig.WantInOrder(t, checked, want...)
		rig.WantInOrder(t, checked, "toggle = true")
	}
}

func TestSetupRefusesBadFlagsAndWritesNothing(t *testing.T) {
	t.Parallel()
	r := newSetupRig(rig.NewLab(t))
	for flags, want := range map[string]string{
		"":                                       r.Address(), // in the list of interfaces
		"--interface wlan9":                      r.Address(),
		"--interface air --address 10.0.0.1":     "not a multicast address",
		"--interface air --card Absent":          "--card",
		"--interface air --button evdev:a:KEY_?": "not a key's name",
		"--interface air --toggle":               "needs a button",
		"--interface air --button gpio:" + strings.Repeat("x", 40): "gpio_line", // found last, when the key is written
	} {
		got := r.answer("", strings.Fields("--yes --key new "+flags)...)
		if got.Status != 2 || !strings.Contains(got.Stderr, want) {
			t.Errorf("%s: %+v", flags, got)
		}
		r.wantFiles()
	}
}

func TestSetupReplacesOnlyThePlaceholderUnasked(t *testing.T) {
	t.Parallel()
	r := newSetupRig(rig.NewLab(t))
	placeholder := rig.ReadFile(t, "../../packaging/fad.toml")
	rig.WriteFile(t, r.config, string(placeholder))
	r.succeed("", "--yes", "--interface", "air", "--key", "new")
	own, key := rig.ReadFile(t, r.config), rig.ReadFile(t, r.dir, "ops.key")

	for _, got := range []rig.Result{r.answer("", "--yes", "--interface", "air"), r.answer("\nair\n\n\nnone\n\n")} {
		if got.Status != 1 || !strings.Contains(got.Stderr, "--overwrite") || !bytes.Equal(rig.ReadFile(t, r.config), own) {
			t.Fatalf("%+v", got)
		}
	}
	_, checked := r.succeed("y\nair\n\n\nnone\n\n")
	rig.WantInOrder(t, checked, "key_file", "ops.key")
	r.succeed("", "--yes", "--overwrite", "--interface", "air", "--key", "new")
	r.wantFiles("fad.toml", "fad.toml.bak", "fad.toml.bak.2", "fad.toml.bak.3", "ops.key", "ops.key.2")
	for name, want := range map[string][]byte{"fad.toml.bak": placeholder, "fad.toml.bak.2": own, "ops.key": key} {
		if !bytes.Equal(rig.ReadFile(t, r.dir, name), want) {
			t.Errorf("%s does not hold what was there before", name)
		}
	}
}

func TestSetupLosesNothingWhenItIsStopped(t *testing.T) {
	t.Parallel()
	r := newSetupRig(rig.NewLab(t))
	rig.WriteFile(t, r.config, "mine")
	answers := []string{"y\n", "air\n", "\n", "\n", "none\n"}
	for n := range len(answers) + 1 {
		if got := r.answer(strings.Join(answers[:n], "")); got.Status != 1 || !strings.Contains(got.Stderr, "nothing was changed") {
			t.Errorf("after %d answers: %+v", n, got)
		}
	}
	argv := r.argv()
	cmd := exec.Command(argv[0], argv[1:]...)
	keyboard, err := cmd.StdinPipe()
	rig.Check(t, err)
	p := rig.StartCommand(t, cmd)
	_, err = keyboard.Write([]byte(strings.Join(answers, "")))
	rig.Check(t, err)
	p.AwaitLog("Key: ")
	if status := p.Stop(syscall.SIGINT); status != 1 || string(rig.ReadFile(t, r.config)) != "mine" {
		t.Errorf("exit status %d, and the config is %q", status, rig.ReadFile(t, r.config))
	}
	r.wantFiles("fad.toml")
}

func TestSetupWithoutRootSaysWhatToDo(t *testing.T) {
	t.Parallel()
	rig.NeedTools(t, "setpriv")
	h := rig.NewLab(t).Plugged()
	dir := rig.SharedDir(t)
	rig.Check(t, os.Chmod(dir, 0o755))
	rig.Run(t, "install", "-m", "755", rig.Fad, dir+"/fad")
	got := rig.Try(t, h.Command("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", dir+"/fad", "setup", "-c", dir+"/etc/fad.toml")...)
	if got.Status != 1 || got.Stdout != "" || !strings.Contains(got.Stderr, "sudo fad setup") {
		t.Errorf("%+v", got)
	}
}
