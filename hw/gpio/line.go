package gpio

import (
	"errors"
	"os"
	"time"

	"github.com/warthog618/go-gpiocdev/uapi"
	"golang.org/x/sys/unix"

	"fad/hw/internal/device"
)

// Line is a line that this process holds.
type Line struct {
	file *os.File
	node string
	chip os.FileInfo

	active       bool
	level        levelReader
	softDebounce time.Duration // zero if the kernel debounces
}

// OpenOutput takes a line to drive. It is inactive from the first instant.
func OpenOutput(a Address, activeLow bool) (*Line, error) {
	return request(a, activeLow, uapi.LineConfig{Flags: uapi.LineFlagOutput})
}

func request(a Address, activeLow bool, config uapi.LineConfig) (*Line, error) {
	info, err := find(a)
	if err != nil {
		return nil, err
	}
	chip, err := os.OpenFile(info.node, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	defer chip.Close()
	l := &Line{node: info.node}
	l.chip, err = chip.Stat()
	if err != nil {
		return nil, err
	}
	if activeLow {
		config.Flags |= uapi.LineFlagActiveLow
	}
	r := uapi.LineRequest{Lines: 1, Config: config}
	r.Offsets[0] = uint32(info.Offset)
	copy(r.Consumer[:], "fad")
	if err := device.Control(chip, func(fd uintptr) error { return uapi.GetLine(fd, &r) }); err != nil {
		return nil, os.NewSyscallError("request", err)
	}
	if err := unix.SetNonblock(int(r.Fd), true); err != nil {
		return nil, errors.Join(err, unix.Close(int(r.Fd)))
	}
	l.file = os.NewFile(uintptr(r.Fd), info.node)
	l.level = kernelLevel{l.file}
	return l, nil
}

// Gone reports whether the chip has been unplugged. Older kernels do not end a Wait when that happens.
func (l *Line) Gone() bool {
	now, err := os.Stat(l.node)
	return err != nil || !os.SameFile(l.chip, now)
}

// Set drives an output.
func (l *Line) Set(active bool) error {
	if l.Gone() {
		return unix.ENODEV
	}
	values := uapi.LineValues{Mask: 1}
	if active {
		values.Bits = 1
	}
	return device.Control(l.file, func(fd uintptr) error { return uapi.SetLineValues(fd, values) })
}

// Close frees the line. Its level is then up to the driver and the wiring: a Raspberry Pi goes on driving it.
func (l *Line) Close() error { return l.file.Close() }
