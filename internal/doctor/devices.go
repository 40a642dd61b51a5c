package doctor

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/warthog618/go-gpiocdev/uapi"
	"golang.org/x/sys/unix"

	"fad/config"
	"fad/hw/alsa"
	"fad/hw/cm108"
	"fad/hw/evdev"
	"fad/hw/gpio"
)

// family is a kind of device node.
type family struct {
	pattern, group string
	access         uint32
}

var (
	gpioChips    = family{"/dev/gpiochip*", "gpio", readWrite}
	inputDevices = family{"/dev/input/event*", "input", unix.R_OK}
	soundCards   = family{"/dev/snd/controlC*", "audio", readWrite}
)

func (e *exam) checkButtonsAndOutputs() {
	for _, input := range e.cfg.Inputs {
		switch {
		case input.IsPin():
			e.checkPin(input.String(), input.Pin)
		case input.IsGPIO():
			e.checkLine(input.String(), input.Line)
		default:
			e.checkKey(input)
		}
	}
	for _, output := range e.cfg.Outputs {
		switch {
		case output.IsPin():
			e.checkPin(output.String(), output.Pin)
		case output.IsGPIO():
			e.checkLine(output.String(), output.Line)
		default:
			e.checkMixer(output)
		}
	}
	if len(e.cfg.Inputs) > 0 {
		e.unchecked("the buttons' wiring: `fad devices --watch` shows each press")
	}
}

// notFound tells an absent device from one that may hide behind a node that the doctor cannot open.
func (e *exam) notFound(what string, device fmt.Stringer, why string, kind family) {
	nodes, _ := filepath.Glob(kind.pattern)
	closed := slices.IndexFunc(nodes, func(node string) bool { return unix.Access(node, kind.access) != nil })
	switch {
	case closed < 0:
		e.sharedFault(device.String()+why, what, what+": "+why, "plug it in, or name it as `fad devices` lists it")
	case e.permitsDevice(what, nodes[closed], kind.access, kind.group):
		e.unchecked("%s: only the service may open %s; run the doctor as root", what, nodes[closed])
	}
}

// checkLine never requests the line, since that could change its direction or its level.
func (e *exam) checkLine(what string, address gpio.Address) {
	lines, _ := gpio.List() // notFound looks into the chips that cannot be opened
	lines = slices.DeleteFunc(lines, func(line gpio.Info) bool {
		if address.Name != "" {
			return line.Name != address.Name
		}
		return line.Chip != address.Chip || line.Offset != address.Offset
	})
	switch {
	case len(lines) == 0:
		e.notFound(what, address, "there is no such line", gpioChips)
	case len(lines) > 1:
		e.deviceFault(what, fmt.Sprintf("%d lines match", len(lines)), "name it in another way, as `fad devices` lists it")
	case lines[0].Consumer != "" && (lines[0].Consumer != "fad" || !e.daemon.mayRun):
		e.deviceFault(what, "it is in use by "+lines[0].Consumer, "stop that program or driver, or take a line that `fad devices` shows as free")
	case e.permitsDevice(what, chipNode(lines[0].Chip), gpioChips.access, gpioChips.group):
		e.well("%s", what)
	}
}

func chipNode(label string) string {
	nodes, _ := filepath.Glob(gpioChips.pattern)
	for _, node := range nodes {
		file, err := os.Open(node)
		if err != nil {
			continue
		}
		chip, _ := uapi.GetChipInfo(file.Fd())
		_ = file.Close()
		if uapi.BytesToString(chip.Label[:]) == label {
			return node
		}
	}
	return gpioChips.pattern
}

func (e *exam) checkPin(what string, address cm108.Address) {
	card, err := address.Find(cm108.List())
	if err != nil {
		e.sharedFault(fmt.Sprint(address.ID, address.Port), what, what+": "+err.Error(), "plug it in, or name it as `fad devices` lists it")
	} else if e.permitsDevice(what, card.Node, readWrite, soundCards.group) {
		e.well("%s", what)
	}
}

func (e *exam) checkKey(input config.Input) {
	devices, unreadable := evdev.List()
	found, err := input.Device.Find(input.Key, devices, unreadable)
	if err != nil {
		e.notFound(input.String(), input.Device, err.Error(), inputDevices)
	}
	for _, device := range found {
		if e.permitsDevice(input.String(), device.Node, inputDevices.access, inputDevices.group) {
			e.well("%v", input)
		}
	}
}

// checkMixer opens the control, which writes nothing to it.
func (e *exam) checkMixer(output config.Output) {
	what := output.String()
	if _, isUsable := e.findCard(what, output.Mixer.Selector()); !isUsable {
		return
	}
	control, err := alsa.Open(output.Mixer, output.Volume, output.ActiveLow)
	if err != nil {
		e.deviceFault(what, err.Error(), "name the control as `fad devices` lists it")
		return
	}
	defer control.Close()
	if warning := control.MuteWarning(); warning != "" && output.Mixer.Direction == alsa.Capture {
		e.deviceFault(what, warning, "set control to a switch that `fad devices` lists")
		return
	}
	e.well("%s", what)
}

func (e *exam) findCard(what string, selector alsa.Selector) (card alsa.Card, isUsable bool) {
	card, err := alsa.FindCard(selector)
	if err != nil {
		e.notFound(what, selector, err.Error(), soundCards)
		return card, false
	}
	if warning := selector.Warning(card); warning != "" {
		e.fault(selector.String()+": "+warning, "replace card with the card_port that `fad devices` lists", warning)
	}
	return card, e.permitsDevice(what, fmt.Sprintf("/dev/snd/controlC%d", card.Number), soundCards.access, soundCards.group)
}
