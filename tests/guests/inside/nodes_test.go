//go:build guest

package inside

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"

	"fad/hw/evdev"
	"fad/tests/rig"
)

// addNodes gives a device a link, as Raspberry Pi OS does with /dev/gpiochip4, and a second node.
func (r *desk) addNodes(node, link, second string) {
	var stat unix.Stat_t
	rig.Check(r.T, unix.Stat(node, &stat))
	rig.Check(r.T, os.Symlink(node, link))
	rig.Check(r.T, unix.Mknod(second, unix.S_IFCHR|0o600, int(stat.Rdev)))
	r.Cleanup(func() { rig.Run(r.T, "rm", link, second) })
}

func (r *desk) evdevNode(name string) string {
	devices, err := evdev.List()
	found, err := evdev.Selector{Name: name}.Find(keyPTT, devices, err)
	rig.Check(r.T, err)
	return found[0].Node
}

func (r *desk) awaitButton(radio *rig.Radio, down bool) {
	r.Helper()
	rig.Eventually(r.T, fmt.Sprint("the button to be down: ", down), func() (bool, string) {
		status := radio.Status()
		return status.Button == down, fmt.Sprintf("%+v", status)
	})
}

func giveDevicesMoreNodes(r *desk) {
	pedal := plugKeyboard(r.T, "pedal", 2, 2)
	r.addNodes("/dev/"+r.panel.name(), "/dev/gpiochip4", "/dev/gpiochip5")
	r.addNodes(r.evdevNode("pedal"), "/dev/input/event40", "/dev/input/event41")
	r.addNodes("/dev/snd/controlC0", "/dev/snd/controlC8", "/dev/snd/controlC9")

	listed := rig.Run(r.T, rig.Fad, "devices")
	for _, line := range []string{`gpio_chip = "panel"`, `gpio_line = "PTT"`, `evdev_name = "pedal"`, "card = \"A\"  # Dummy\n", "[audio]\ncard = \"A\""} {
		if count := strings.Count(listed, line); count != 1 {
			r.Errorf("fad devices has %s %d times", line, count)
		}
	}

	// A device can be grabbed only once, so a second match would be a problem.
	c := rig.StartRadio(r.T, rig.Setup{Name: "c", Address: rig.NewGroup(), Top: `input = [
		{role = "ptt", gpio_chip = "panel", gpio_offset = 3, bias = "pull-down"},
		{role = "ptt", evdev_name = "pedal", key = "KEY_F13", grab = true},
		{role = "ptt", evdev_path = "/dev/input/event41", key = "KEY_F17"},
	]`})
	awaitOutput(r.T, "gpio_offset = 3  # in use by fad", rig.Fad, "devices")
	rig.WriteFile(r.T, r.panel.path(3, "pull"), "pull-up")
	r.awaitButton(c, true)
	rig.WriteFile(r.T, r.panel.path(3, "pull"), "pull-down")
	r.awaitButton(c, false)
	for _, key := range []evdev.Key{keyPTT, keyUnused} {
		pedal.send(key, 1)
		r.awaitButton(c, true)
		pedal.send(key, 0)
		r.awaitButton(c, false)
	}
	c.AwaitProblem("input, ", false)
}
