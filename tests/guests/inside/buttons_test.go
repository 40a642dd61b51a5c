//go:build guest

package inside

import (
	"strings"
	"syscall"
	"testing"

	"fad/tests/rig"
)

const foundDown = "it was down when fad found it"

// TestGuestButtons gives each kind of button a radio of its own.
func TestGuestButtons(t *testing.T) {
	for name, part := range map[string]func(*desk){
		"the pins of a CM108":            useCardPins,
		"a key that is active low":       useInvertedKey,
		"a button that wakes on a press": useWakingButton,
		"a toggle button":                useToggleButton,
	} {
		t.Run(name, func(t *testing.T) { part(&desk{T: t}) })
	}
}

func (r *desk) radioWith(devices string) *rig.Radio {
	return rig.StartRadio(r.T, rig.Setup{Name: "c", Address: rig.NewGroup(), Top: devices})
}

// plugHeld lets the radio find a device whose key is down already.
func (r *desk) plugHeld(c *rig.Radio, name string) keyboard {
	c.AwaitProblem("there is no such device", true)
	c.Signal(syscall.SIGSTOP)
	defer c.Signal(syscall.SIGCONT)
	k := plugKeyboard(r.T, name, 3, 3)
	k.send(keyPTT, 1)
	return k
}

func useCardPins(r *desk) {
	const up, down = 0b0001, 0b0101 // as on an OpenVLM, pin 1 is tied high and pin 3 is the button
	const keyed, unkeyed = "00 00 0a 0a 00", "00 00 02 0a 00"
	c := r.radioWith(`input = [{role = "ptt", hidraw_id = "0d8c:0012", pin = 3}]
		output = [
			{signal = "mic", hidraw_id = "0d8c:0012", hidraw_port = "usb-test-1.3", pin = 4},
			{signal = "emergency", hidraw_id = "0d8c:0012", pin = 2, active_low = true},
		]`)
	c.AwaitProblem("there is no such device", true)
	card := plugPinCard(r.T, down)
	card.awaitWritten(unkeyed)
	c.AwaitProblem(foundDown, true)
	card.report(up)
	c.AwaitProblem("put, ", false)
	talk := func() {
		card.report(down)
		card.awaitWritten(keyed)
	}
	talk()
	card.report(up)
	card.awaitWritten(unkeyed)

	talk()
	card.levels.Store(up) // a release whose report is lost
	card.awaitWritten(unkeyed)

	rig.WantInOrder(r.T, rig.Run(r.T, rig.Fad, "devices"), `hidraw_id = "0d8c:0012"`, `hidraw_port = "usb-test-1.3"`)
	watch := rig.Start(r.T, rig.Fad, "devices", "--watch")
	watch.AwaitLog("# watching")
	level := byte(up)
	rig.Eventually(r.T, "a press to be shown", func() (bool, string) {
		level ^= 0b0001
		card.report(level)
		return strings.Contains(watch.Log(), "pin = 1\nactive_low = true  # pressed"), watch.Log()
	})
	watch.Stop(syscall.SIGTERM)

	talk()
	card.unplug()
	r.awaitButton(c, false)
	card = plugPinCard(r.T, down)
	c.AwaitProblem(foundDown, true)
	card.report(up)
	c.AwaitProblem("put, ", false)
	talk()
	c.Stop(syscall.SIGKILL)
	rig.Run(r.T, rig.Fad, "safe", "-c", c.Config)
	card.awaitWritten(unkeyed)

	c.StartAgain()
	c.AwaitProblem(foundDown, true)
	card.report(up)
	c.AwaitProblem(foundDown, false)
	talk()
	c.Stop(syscall.SIGTERM)
	card.awaitWritten(unkeyed)
}

func useToggleButton(r *desk) {
	c := r.radioWith(`input = [{role = "ptt", evdev_name = "clicker", key = "KEY_F13", toggle = true}]`)
	c.AwaitProblem("there is no such device", true)
	k := plugKeyboard(r.T, "clicker", 3, 3)
	c.AwaitProblem("input, ", false)
	for _, talks := range []bool{true, false, true} {
		k.tap(keyPTT)
		c.AwaitMic(talks)
	}
	k.unplug()
	c.AwaitMic(false)
}

func useInvertedKey(r *desk) {
	c := r.radioWith(`input = [{role = "ptt", evdev_name = "squelch", key = "KEY_F13", active_low = true}]`)
	c.AwaitProblem("there is no such device", true)
	k := plugKeyboard(r.T, "squelch", 3, 3)
	c.AwaitProblem(foundDown, true)
	k.send(keyPTT, 1)
	k.send(keyPTT, 0)
	r.awaitButton(c, true)
	k.send(keyPTT, 1)
	r.awaitButton(c, false)
	k.unplug() // the kernel releases the key
	c.AwaitProblem("there is no such device", true)
	r.awaitButton(c, false)
}

func useWakingButton(r *desk) {
	c := r.radioWith(`input = [{role = "ptt", evdev_name = "sleeper", key = "KEY_F13", wake_press = true}]`)
	k := r.plugHeld(c, "sleeper")
	r.awaitButton(c, true)
	k.send(keyPTT, 0)
	r.awaitButton(c, false)
	k.unplug()

	k = r.plugHeld(c, "sleeper")
	r.awaitButton(c, true)
	k.unplug() // with the key down, so it may be jammed
	r.awaitButton(c, false)
	r.plugHeld(c, "sleeper")
	c.AwaitProblem(foundDown, true)
	r.awaitButton(c, false)

	c.Stop(syscall.SIGTERM)
	c.StartAgain()
	c.AwaitProblem(foundDown, true)
	r.awaitButton(c, false)
}
