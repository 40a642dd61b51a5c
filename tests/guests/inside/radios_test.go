//go:build guest

package inside

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"fad/arbiter"
	"fad/hw/evdev"
	"fad/tests/rig"
)

// bootedRadio is one of the two that init has started from ../root/etc.
func bootedRadio(t *testing.T, name string) *rig.Radio {
	d := rig.Daemon{Process: &rig.Process{T: t}, Socket: "/run/" + name + ".sock", Config: "/etc/fad/" + name + ".toml"}
	r := &rig.Radio{Daemon: d, Setup: rig.Setup{Name: name}}
	awaitOutput(t, "state", rig.Fad, "ctl", "-s", r.Socket, "status")
	return r
}

func kill(r *rig.Radio, signal syscall.Signal) {
	pid := 0
	_, err := fmt.Sscan(rig.Run(r.T, "sh", "-c", `ps -o pid,args | grep "[f]ad run -c $0"`, r.Config), &pid)
	rig.Check(r.T, err)
	rig.Check(r.T, unix.Kill(pid, signal))
}

type desk struct {
	*testing.T
	a, b    *rig.Radio
	panel   chip
	handset keyboard
}

// TestGuest runs in the guest of TestOnAnARMKernel. Each part plugs the handset in anew.
func TestGuest(t *testing.T) {
	bootedRadio(t, "a").AwaitProblem("there is no such line", true)
	chip{t}.plug()
	for _, part := range []struct {
		name string
		run  func(*desk)
	}{
		{"a GPIO button talks and an evdev key pre-empts", talkAndPreempt},
		{"unplugging is a release", unplugWhilePressed},
		{"lost events and autorepeat", loseEvents},
		{"the mixer is moved, unplugged and replugged", disturbTheMixer},
		{"fad devices", listDevices},
		{"a device with several nodes is one device", giveDevicesMoreNodes},
		{"twin cards swap their IDs", swapTwins},
		{"a volume that does not mute", warnOfAVolumeThatDoesNotMute},
		{"kill -9 ends muted and restarted", killWhileTalking},
	} {
		passed := t.Run(part.name, func(t *testing.T) {
			r := &desk{T: t, a: bootedRadio(t, "a"), b: bootedRadio(t, "b"), panel: chip{t}}
			r.b.AwaitProblem("there is no such device", true)
			defer r.panel.release()
			r.handset = plugHandset(t)
			for _, radio := range []*rig.Radio{r.a, r.b} {
				radio.AwaitProblem("put, ", false)
				radio.AwaitSilence()
			}
			part.run(r)
		})
		if !passed {
			return
		}
	}
}

func talkAndPreempt(r *desk) {
	awaitCapture(r.T, "A", "off,off")
	awaitOutput(r.T, ": values=-50,-50", "amixer", "-c", "B", "cget", "name=Master Volume")
	r.panel.awaitLevel(2, "1")
	r.panel.press()
	awaitCapture(r.T, "A", "on,on")
	r.panel.awaitLevel(1, "1")
	r.b.AwaitTalker(r.a)
	awaitOutput(r.T, ": values=100,100", "amixer", "-c", "B", "cget", "name=Master Volume")

	r.handset.tap(keyEmergency)
	r.handset.send(keyPTT, 1)
	awaitCapture(r.T, "B", "on,on")
	awaitCapture(r.T, "A", "off,off")
	r.panel.awaitLevel(1, "0")
	r.a.AwaitTalker(r.b)

	r.panel.release()
	r.a.Await("to see the release", func(s rig.Status) bool { return !s.Button })
	r.panel.press()
	r.panel.awaitLevel(2, "0") // queued
	r.handset.send(keyPTT, 0)
	awaitCapture(r.T, "A", "on,on")
	r.panel.awaitLevel(2, "1")
	r.panel.release()
	awaitCapture(r.T, "A", "off,off")

	r.handset.tap(keyEmergencyOff)
	step := func(key evdev.Key, group string) {
		r.handset.tap(key)
		r.b.Await("to be in "+group, func(s rig.Status) bool { return s.Group == group && s.Call == "normal" })
	}
	step(keyNextGroup, "spare")
	step(keyPreviousGroup, "ops")
	step(keyPreviousGroup, "last")
	step(keyNextGroup, "ops")
}

func unplugWhilePressed(r *desk) {
	for range 2 {
		r.handset.send(keyPTT, 1)
		awaitCapture(r.T, "B", "on,on")
		r.handset.unplug()
		awaitCapture(r.T, "B", "off,off")
		r.b.AwaitProblem("there is no such device", true)
		plugKeyboard(r.T, "other", 1, 1) // takes its number
		r.handset = plugHandset(r.T)
		r.b.AwaitProblem("input, ", false)
	}
}

func loseEvents(r *desk) {
	r.handset.send(keyPTT, 2)
	r.handset.tap(keyEmergency)
	r.b.Await("to take no autorepeat for a press", func(s rig.Status) bool { return s.Call == "emergency" && !s.Button })
	r.handset.tap(keyEmergencyOff)

	r.handset.send(keyPTT, 1)
	r.b.AwaitMic(true)
	kill(r.b, syscall.SIGSTOP)
	r.handset.send(keyPTT, 0)
	for range 300 { // pushes the release out of the kernel's buffer
		r.handset.tap(keyUnused)
	}
	kill(r.b, syscall.SIGCONT)
	awaitCapture(r.T, "B", "off,off")
}

func disturbTheMixer(r *desk) {
	rig.Run(r.T, "amixer", "-c", "A", "cset", "name=Mic Capture Switch", "on,on")
	awaitCapture(r.T, "A", "off,off")

	r.panel.press()
	awaitCapture(r.T, "A", "on,on")
	unplugCard(r.T, "snd_dummy.0")
	r.a.Await("to give the floor up", func(s rig.Status) bool { return s.State == arbiter.Silence && s.Button })
	r.a.AwaitProblem("there is no such card; there are: B", true)
	r.panel.awaitLevel(2, "0") // queued
	plugCard(r.T, "snd_dummy.0")
	r.a.AwaitProblem("output, ", false)

	// The button is still held, so the radio asks again by itself.
	awaitCapture(r.T, "A", "on,on")
	r.panel.awaitLevel(2, "1")
	r.b.AwaitTalker(r.a)
	unplugCard(r.T, "snd_dummy.1")
	plugCard(r.T, "snd_dummy.1")
	awaitOutput(r.T, ": values=100,100", "amixer", "-c", "B", "cget", "name=Master Volume")
}

func listDevices(r *desk) {
	rig.WantInOrder(r.T, rig.Run(r.T, rig.Fad, "devices"), `gpio_chip = "panel"`, `gpio_line = "PTT"`, "in use by fad", "gpio_offset = 3",
		`evdev_name = "handset"`, "1234:5678", `key = "KEY_F13"`, `card = "A"`, `control = "Mic Capture Switch"`)

	other := plugKeyboard(r.T, "other", 1, 1)
	watch := rig.Start(r.T, rig.Fad, "devices", "--watch")
	rig.Eventually(r.T, "a press to be shown", func() (bool, string) {
		other.tap(keyUnused)
		return strings.Contains(watch.Log(), "evdev_name = \"other\"\nkey = \"KEY_F17\"  # pressed"), watch.Log()
	})

	wrong := strings.Replace(string(rig.ReadFile(r.T, r.b.Config)), "Mic Capture", "Mike Capture", 1)
	rig.WantInOrder(r.T, rig.Try(r.T, rig.Fad, "safe", "-c", rig.WriteFile(r.T, "/tmp/wrong.toml", wrong)).Stderr, "NOT SAFE", "Mike Capture", "there are:", "Mic Capture Switch")
}

func killWhileTalking(r *desk) {
	r.handset.send(keyPTT, 1)
	awaitCapture(r.T, "B", "on,on")
	// With a typo in its config fad cannot start, so it is `fad safe` that mutes.
	good := string(rig.ReadFile(r.T, r.b.Config))
	rig.WriteFile(r.T, r.b.Config, "typo = 1\n"+good)
	kill(r.b, syscall.SIGKILL)
	awaitCapture(r.T, "B", "off,off")
	rig.WriteFile(r.T, r.b.Config, good)

	b := bootedRadio(r.T, "b")
	b.AwaitProblem("it was down when fad found it", true)
	if s := b.Status(); s.Mic || s.Button {
		r.Errorf("a button that was down at the start keys the radio: %+v", s)
	}
	r.handset.send(keyPTT, 0)
	r.handset.send(keyPTT, 1)
	awaitCapture(r.T, "B", "on,on")
	rig.Run(r.T, "env", "FAD_CONFIG="+b.Config, "FAD_PIDFILE=/run/b.pid", "/etc/init.d/fad", "stop")
	awaitCapture(r.T, "B", "off,off")
	if b.Ctl("status").Status != 1 {
		r.Error("fad runs after its stop")
	}
}
