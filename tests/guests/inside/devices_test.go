//go:build guest

package inside

import (
	"encoding/binary"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"fad/hw/evdev"
	"fad/tests/rig"
)

// chip is a gpio-sim chip labelled "panel", whose line 0 is named PTT.
// It is never unplugged: Linux 6.1 corrupts its memory if gpio-sim goes while a line's edges are watched.
type chip struct{ t *testing.T }

const chipConfig = "/sys/kernel/config/gpio-sim/panel"

func (c chip) plug() {
	rig.Check(c.t, os.MkdirAll(chipConfig+"/bank0/line0", 0o755))
	rig.WriteFile(c.t, chipConfig+"/bank0/label", "panel")
	rig.WriteFile(c.t, chipConfig+"/bank0/num_lines", "4")
	rig.WriteFile(c.t, chipConfig+"/bank0/line0/name", "PTT")
	rig.WriteFile(c.t, chipConfig+"/live", "1")
}

func readWord(t *testing.T, path string) string {
	return strings.TrimSpace(string(rig.ReadFile(t, path)))
}

// name is the kernel's, such as gpiochip1.
func (c chip) name() string { return readWord(c.t, chipConfig+"/bank0/chip_name") }

func (c chip) path(line int, attribute string) string {
	return fmt.Sprintf("/sys/devices/platform/%s/%s/sim_gpio%d/%s", readWord(c.t, chipConfig+"/dev_name"), c.name(), line, attribute)
}

func (c chip) press()   { rig.WriteFile(c.t, c.path(0, "pull"), "pull-down") }
func (c chip) release() { rig.WriteFile(c.t, c.path(0, "pull"), "pull-up") }

func (c chip) awaitLevel(line int, level string) {
	c.t.Helper()
	awaitOutput(c.t, level, "cat", c.path(line, "value"))
}

func awaitOutput(t *testing.T, want string, argv ...string) {
	t.Helper()
	rig.Eventually(t, fmt.Sprint(want, " from ", argv), func() (bool, string) {
		r := rig.Try(t, argv...)
		return strings.Contains(r.Stdout, want), r.Stdout + r.Stderr
	})
}

func awaitCapture(t *testing.T, card, channels string) {
	t.Helper()
	awaitOutput(t, ": values="+channels, "amixer", "-c", card, "cget", "name=Mic Capture Switch")
}

const (
	keyPTT evdev.Key = 183 + iota // KEY_F13
	keyEmergency
	keyEmergencyOff
	keyNextGroup
	keyUnused
	keyPreviousGroup
)

// keyboard is a uinput device.
type keyboard struct {
	t    *testing.T
	file *os.File
}

func plugKeyboard(t *testing.T, name string, vendor, product uint16) keyboard {
	const setEventBit, setKeyBit, create = 0x40045564, 0x40045565, 0x5501
	file, err := os.OpenFile("/dev/uinput", os.O_WRONLY, 0)
	rig.Check(t, err)
	rig.Check(t, unix.IoctlSetInt(int(file.Fd()), setEventBit, unix.EV_KEY))
	for key := keyPTT; key <= keyPreviousGroup; key++ {
		rig.Check(t, unix.IoctlSetInt(int(file.Fd()), setKeyBit, int(key)))
	}
	setup := struct { // struct uinput_user_dev
		Name                          [80]byte
		Bus, Vendor, Product, Version uint16
		Rest                          [257]uint32
	}{Vendor: vendor, Product: product}
	copy(setup.Name[:], name)
	rig.Check(t, binary.Write(file, binary.NativeEndian, setup))
	rig.Check(t, unix.IoctlSetInt(int(file.Fd()), create, 0))
	t.Cleanup(func() { _ = file.Close() })
	return keyboard{t, file}
}

func plugHandset(t *testing.T) keyboard { return plugKeyboard(t, "handset", 0x1234, 0x5678) }

func (k keyboard) unplug() { rig.Check(k.t, k.file.Close()) }

// send gives a key a value: 0 for up, 1 for down, 2 for autorepeat.
func (k keyboard) send(key evdev.Key, value uint32) {
	const timeSize = 2 * strconv.IntSize / 8
	events := make([]byte, 2*(timeSize+8)) // the second, all zeros, is SYN_REPORT
	binary.NativeEndian.PutUint16(events[timeSize:], unix.EV_KEY)
	binary.NativeEndian.PutUint16(events[timeSize+2:], uint16(key))
	binary.NativeEndian.PutUint32(events[timeSize+4:], value)
	_, err := k.file.Write(events)
	rig.Check(k.t, err)
}

func (k keyboard) tap(key evdev.Key) {
	k.send(key, 1)
	k.send(key, 0)
}
