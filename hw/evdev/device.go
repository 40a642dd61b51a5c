package evdev

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"

	"fad/hw/internal/device"
)

// inputEvent is struct input_event. Its time is two C longs, whatever the size of time_t.
type inputEvent struct {
	_          [2]uint
	kind, code uint16
	value      int32
}

const (
	synReport  = 0
	synDropped = 3
	autorepeat = 2
)

// The requests of linux/input.h.
const (
	getID       = 0x02
	getName     = 0x06
	getKeyState = 0x18
	getKeyBits  = 0x20 + unix.EV_KEY

	setGrab = device.Write | 4<<16 | 'E'<<8 | 0x90
)

// Device is an open input device.
type Device struct {
	Info
	file *os.File
	down keySet

	unconfirmed keySet // up, but perhaps only because the kernel has let go of them
	released    keySet // since the last SYN_REPORT
}

// Open starts to follow a device's keys. A grab keeps them from all other programs.
func Open(node string, grab bool) (*Device, error) {
	f, err := os.Open(node)
	if err != nil {
		return nil, err
	}
	d := &Device{file: f}
	if d.Info, err = describe(f); err == nil && grab {
		err = os.NewSyscallError("grab", device.Control(f, func(fd uintptr) error { return unix.IoctlSetInt(int(fd), setGrab, 1) }))
	}
	if err == nil {
		err = d.readState()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", node, err), f.Close())
	}
	return d, nil
}

// readState also makes the kernel drop the key events that it has queued.
func (d *Device) readState() error {
	return device.Ioctl(d.file, device.Read, 'E', getKeyState, &d.down)
}

// Down is a key's state as of the last Wait.
func (d *Device) Down(k Key) bool { return d.down.has(k) }

// Up is not quite the opposite of Down. The kernel releases all keys of a device that is unplugged or suspended,
// and such a key is neither.
func (d *Device) Up(k Key) bool { return !d.down.has(k) && !d.unconfirmed.has(k) }

// Wait returns when a key may have changed. It fails once the device is unplugged or closed.
func (d *Device) Wait() error {
	for dropped := false; ; {
		var e inputEvent // one at a time, so that none is older than a readState
		switch err := device.ReadRecord(d.file, &e); {
		case err != nil:
			return err
		case e.kind == unix.EV_SYN && e.code == synDropped:
			dropped = true
		case e.kind == unix.EV_SYN && e.code == synReport && dropped:
			d.endPacket(e)
			return d.readState()
		case e.kind == unix.EV_SYN && e.code == synReport && d.released != keySet{}:
			d.endPacket(e)
			return nil
		case e.kind == unix.EV_KEY && e.value != autorepeat && !dropped:
			d.down.put(Key(e.code), e.value != 0)
			d.unconfirmed.put(Key(e.code), e.value == 0)
			if e.value == 0 {
				d.released.put(Key(e.code), true)
			}
			return nil
		}
	}
}

// endPacket confirms the releases before a SYN_REPORT. Its value is 0 from a driver, and 1 if the kernel made it up.
func (d *Device) endPacket(report inputEvent) {
	for _, k := range d.released.list() {
		d.unconfirmed.put(k, report.value != 0)
	}
	d.released = keySet{}
}

// Close ends a Wait.
func (d *Device) Close() error { return d.file.Close() }
