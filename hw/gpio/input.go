package gpio

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/warthog618/go-gpiocdev/uapi"
	"golang.org/x/sys/unix"

	"fad/hw/internal/device"
)

// Bias is an input's pull resistor. A chip that has none accepts any bias, and ignores it.
type Bias string

// The biases.
const (
	AsIs     Bias = "as-is"
	PullUp   Bias = "pull-up"
	PullDown Bias = "pull-down"
	NoBias   Bias = "disabled"
)

var biasFlags = map[Bias]uapi.LineFlag{PullUp: uapi.LineFlagBiasPullUp, PullDown: uapi.LineFlagBiasPullDown, NoBias: uapi.LineFlagBiasDisabled}

// OpenInput takes a line to read. If the driver refuses the debounce period, Wait does the debouncing.
func OpenInput(a Address, activeLow bool, bias Bias, debounce time.Duration) (*Line, error) {
	return openInput(bias, debounce, func(config uapi.LineConfig) (*Line, error) { return request(a, activeLow, config) })
}

func openInput(bias Bias, debounce time.Duration, request func(uapi.LineConfig) (*Line, error)) (*Line, error) {
	plain := uapi.LineConfig{Flags: uapi.LineFlagInput | uapi.LineFlagEdgeBoth | biasFlags[bias]}
	debounced := plain
	debounced.AddAttribute(uapi.LineConfigAttribute{Attr: uapi.DebouncePeriod(debounce).Encode(), Mask: 1})

	// The kernel stands in for a chip that cannot debounce at all, but not for one that refuses
	// this period. TI's OMAP refuses 8 ms and more with EINVAL; other drivers choose other errors.
	l, err := request(debounced)
	var refusal *os.SyscallError
	refused := errors.As(err, &refusal)
	if refused {
		l, err = request(plain)
	}
	if errors.Is(err, unix.ENXIO) {
		return nil, fmt.Errorf("the line has no interrupt, which a button needs: take another line, or wire up the interrupt of its expander (%w)", err)
	}
	if err != nil {
		return nil, err
	}
	if refused {
		l.softDebounce = debounce
	}
	l.active, err = l.level.read()
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// levelReader reads an input's level. It is no func, since that would keep callers from comparing a Line.
type levelReader interface {
	read() (active bool, err error)
}

type kernelLevel struct{ line *os.File }

func (k kernelLevel) read() (active bool, err error) {
	values := uapi.LineValues{Mask: 1}
	err = device.Control(k.line, func(fd uintptr) error { return uapi.GetLineValues(fd, &values) })
	return values.Bits == 1, err
}

// Active is an input's state as of the last Wait.
func (l *Line) Active() bool { return l.active }

// Wait returns when an input may have changed. It fails after Close.
func (l *Line) Wait() error {
	var edge uapi.LineEvent
	l.active = false
	if err := device.ReadRecord(l.file, &edge); err != nil {
		return err
	}
	if l.softDebounce == 0 {
		l.active = edge.ID == uapi.LineEventRisingEdge
		return nil
	}
	if err := l.awaitQuiet(); err != nil {
		return err
	}
	// The level decides and not the last edge, since a chip can miss edges in a fast bounce.
	var err error
	l.active, err = l.level.read()
	return err
}

// awaitQuiet returns once there has been no edge for the debounce period.
func (l *Line) awaitQuiet() error {
	for {
		if err := l.file.SetReadDeadline(time.Now().Add(l.softDebounce)); err != nil {
			return err
		}
		var edge uapi.LineEvent
		err := device.ReadRecord(l.file, &edge)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return l.file.SetReadDeadline(time.Time{})
		}
		if err != nil {
			return err
		}
	}
}
