package gpio

import (
	"encoding/binary"
	"errors"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/warthog618/go-gpiocdev/uapi"
	"golang.org/x/sys/unix"
)

// omap is a chip that refuses a long debounce period, as omap2_set_gpio_debounce does. A pipe carries its edges.
type omap struct {
	t     *testing.T
	edges *os.File
	high  atomic.Bool
	flags uapi.LineFlag
}

func (c *omap) request(config uapi.LineConfig) (*Line, error) {
	const longestMicroseconds = 256 * 31
	for _, attribute := range config.Attrs[:config.NumAttrs] {
		if attribute.Attr.ID == uapi.LineAttributeIDDebounce && attribute.Attr.Value32() > longestMicroseconds {
			return nil, os.NewSyscallError("request", unix.EINVAL)
		}
	}
	file, edges, err := os.Pipe()
	c.t.Cleanup(func() { _, _ = file.Close(), edges.Close() })
	c.edges, c.flags = edges, config.Flags
	return &Line{file: file, level: c}, err
}

func (c *omap) read() (bool, error) { return c.high.Load(), nil }

func (c *omap) move(levels ...bool) {
	for _, high := range levels {
		c.high.Store(high)
		edge := uapi.LineEvent{ID: uapi.LineEventFallingEdge}
		if high {
			edge.ID = uapi.LineEventRisingEdge
		}
		if err := binary.Write(c.edges, binary.NativeEndian, edge); err != nil {
			c.t.Error(err)
		}
	}
}

func openOnOMAP(t *testing.T, debounce time.Duration) (*omap, *Line) {
	chip := &omap{t: t}
	line, err := openInput(PullUp, debounce, chip.request)
	if err != nil {
		t.Fatal(err)
	}
	if chip.flags&uapi.LineFlagBiasPullUp == 0 {
		t.Error("the bias is lost")
	}
	return chip, line
}

func wantState(t *testing.T, line *Line, what string, active bool) {
	t.Helper()
	if err := line.Wait(); err != nil || line.Active() != active {
		t.Fatalf("after %s the line is active: %t, %v", what, line.Active(), err)
	}
}

func TestARefusedDebounceIsDoneInSoftware(t *testing.T) {
	const debounce = 50 * time.Millisecond
	chip, line := openOnOMAP(t, debounce)
	chip.move(true, false, true, false, true)
	began := time.Now()
	wantState(t, line, "a bouncing press", true)
	if waited := time.Since(began); waited < debounce {
		t.Errorf("the press counted after only %v", waited)
	}
	chip.move(false, true)
	wantState(t, line, "a glitch", true)

	time.Sleep(2 * debounce) // no deadline may be left over
	chip.move(false, true)
	chip.high.Store(false)
	wantState(t, line, "a release whose last edge is missed", false)

	chip.move(true)
	time.AfterFunc(debounce/10, func() { _ = line.Close() })
	if err := errors.Join(line.Wait(), line.Wait()); err == nil || line.Active() {
		t.Errorf("after Close the line is active: %t, %v", line.Active(), err)
	}
}

func TestAnAcceptedDebounceIsLeftToTheDriver(t *testing.T) {
	chip, line := openOnOMAP(t, 5*time.Millisecond)
	chip.move(true, false)
	wantState(t, line, "a press", true)
	wantState(t, line, "a release", false)
}

func TestLinesCanBeCompared(t *testing.T) {
	_, line := openOnOMAP(t, time.Millisecond)
	_, other := openOnOMAP(t, time.Millisecond)
	known := map[Line]bool{*line: true, {level: kernelLevel{line.file}}: true}
	if !known[*line] || known[*other] {
		t.Errorf("the line is known: %t, and another: %t", known[*line], known[*other])
	}
}

func TestALineWithoutAnInterruptIsNamedAsSuch(t *testing.T) {
	_, err := openInput(PullUp, time.Millisecond, func(uapi.LineConfig) (*Line, error) { return nil, os.NewSyscallError("request", unix.ENXIO) })
	if !errors.Is(err, unix.ENXIO) || !strings.Contains(err.Error(), "no interrupt") {
		t.Error(err)
	}
}
