package setup

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"fad/arbiter/wire"
	"fad/config"
	"fad/hw/cm108"
	"fad/hw/evdev"
	"fad/hw/gpio"
	"fad/internal/inventory"
)

// ButtonForms are the ways to name a button.
const ButtonForms = "none, gpio:LINE, cm108:VENDOR:PRODUCT:PIN, or evdev:DEVICE NAME:KEY"

// recognise is the answer that has setup find the button by a press.
const recognise = "press"

// button is the talk button.
type button struct {
	input  config.Input
	toggle bool
}

// chooseButton watches no GPIO line unless it is named: a pull-up could key a transmitter, or take a pin from its UART.
func (s *session) chooseButton() error {
	q := question{
		flag: "--button", given: s.Button, text: "The talk button", fallback: recognise,
		intro: "For a button between a GPIO pin and ground, type its line, such as gpio:GPIO17. Otherwise:",
		choices: []choice{
			{recognise, "setup recognises it: a key of a headset or a pedal, or a pin of a CM108 card"},
			{none, "no button: talk with `fad ctl hold`"},
		},
		accept: s.acceptButton,
	}
	if s.Yes || s.Button != "" {
		q.choices, q.fallback = nil, none
	} else if len(safeToWatch()) == 0 {
		q.fallback = none
	}
	if err := s.settle(q); err != nil {
		return err
	}
	if s.Toggle && s.plan.button == nil {
		return UsageError{errors.New("--toggle needs a button: name one with --button")}
	}
	return nil
}

// acceptButton takes a flag at its word. A typed answer is tried out.
func (s *session) acceptButton(answer string) (err error) {
	s.plan.button = nil
	if answer == none {
		return nil
	}
	if answer == recognise && !s.Yes {
		candidates := safeToWatch()
		if len(candidates) == 0 {
			return errors.New("found no input device with keys: plug it in, and run setup as root")
		}
		s.plan.button, err = s.tryOut(candidates)
		return err
	}
	input, err := parseButton(answer)
	if err != nil {
		return err
	}
	if s.Button != "" {
		s.plan.button = &button{input, s.Toggle}
		return nil
	}
	s.plan.button, err = s.tryOut([]config.Input{input})
	return err
}

func parseButton(text string) (config.Input, error) {
	kind, name, _ := strings.Cut(text, ":")
	last := strings.LastIndex(name, ":") // a device's name may have colons too
	switch {
	case kind == "gpio" && name != "":
		return config.Input{Role: config.PTT, Line: gpio.Address{Name: name}, Bias: gpio.PullUp, ActiveLow: true, Debounce: debounce}, nil
	case kind == "cm108":
		var pin cm108.Address
		_, err := fmt.Sscanf(name+"\n", "%x:%x:%d\n", &pin.ID.Vendor, &pin.ID.Product, &pin.Pin)
		if err == nil && pin.Pin >= 1 && pin.Pin <= cm108.Pins {
			input, _ := inventory.PinAtRest(pin) // the card may be plugged in later
			return input, nil
		}
	case kind == "evdev" && last > 0:
		for keyName, key := range evdev.Keys() {
			if strings.EqualFold(keyName, name[last+1:]) {
				return config.Input{Role: config.PTT, Device: evdev.Selector{Name: name[:last]}, Key: key}, nil
			}
		}
		return config.Input{}, fmt.Errorf("%q is not a key's name: `fad devices --watch` names the key that you press", name[last+1:])
	}
	return config.Input{}, fmt.Errorf("%q names no button: write %s", text, ButtonForms)
}

// safeToWatch is every button that can be read without changing anything on its device.
func safeToWatch() []config.Input { return append(everyKey(), everyPin()...) }

func everyPin() (inputs []config.Input) {
	cards := inventory.CardsWithPins()
	for _, card := range cards {
		pin := cm108.Address{ID: card.ID}
		if _, err := pin.Find(cards); err != nil { // there are two of this model
			pin.Port = card.Port
		}
		for pin.Pin = 1; pin.Pin <= cm108.Pins; pin.Pin++ {
			input, _ := inventory.PinAtRest(pin)
			inputs = append(inputs, input)
		}
	}
	return inputs
}

// everyKey leaves out the keys that skip the question or stop setup, in case the keyboard is this machine's own.
func everyKey() (inputs []config.Input) {
	const keyEnter, keyLeftCtrl, keyKeypadEnter, keyRightCtrl = 28, 29, 96, 97
	devices, _ := evdev.List()
	for _, d := range devices {
		for _, key := range d.Keys() {
			if !slices.Contains([]evdev.Key{keyEnter, keyLeftCtrl, keyKeypadEnter, keyRightCtrl}, key) {
				inputs = append(inputs, config.Input{Role: config.PTT, Device: selectorOf(d), Key: key})
			}
		}
	}
	return inputs
}

// selectorOf prefers what stays the same when the device is plugged in again.
func selectorOf(d evdev.Info) evdev.Selector {
	switch {
	case d.Name != "" && wire.Printable(d.Name) == d.Name:
		return evdev.Selector{Name: d.Name}
	case d.ID != evdev.ID{}:
		return evdev.Selector{ID: d.ID}
	}
	return evdev.Selector{Path: d.Node}
}

func (b *button) write(t *configText) {
	in := b.input
	t.table("The talk button.", "[[input]]")
	t.quoted("role", string(in.Role), "")
	switch {
	case in.IsPin():
		t.quoted("hidraw_id", in.Pin.ID.String(), "")
		if in.Pin.Port != "" {
			t.quoted("hidraw_port", in.Pin.Port, "")
		}
		t.line(fmt.Sprint("pin = ", in.Pin.Pin), "")
		t.line(fmt.Sprint("active_low = ", in.ActiveLow), "true if a press pulls the pin to ground")
	case in.IsGPIO():
		t.quoted("gpio_line", in.Line.Name, "wired between this pin and ground")
		t.quoted("bias", string(in.Bias), "")
		t.line("active_low = true", "")
	case in.Device.Name != "":
		t.quoted("evdev_name", in.Device.Name, "")
	case in.Device.Path != "":
		t.quoted("evdev_path", in.Device.Path, "")
	default:
		t.quoted("evdev_id", in.Device.ID.String(), "")
	}
	if in.Key != 0 {
		t.quoted("key", in.Key.String(), "")
	}
	if slices.Contains([]string{"KEY_MUTE", "KEY_MICMUTE", "KEY_VOLUMEDOWN", "KEY_VOLUMEUP"}, in.Key.String()) {
		t.line("# grab = true", "if a desktop also acts on this key")
	}
	if b.toggle {
		t.line("toggle = true", "one click starts talking, and the next ends it")
	}
}
