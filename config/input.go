package config

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"fad/hw/cm108"
	"fad/hw/evdev"
	"fad/hw/gpio"
	"fad/internal/schema"
	"fad/internal/settings"
)

// Role is what a button does.
type Role string

// The roles. An emergency and an alert each have a button to end them, so that a second press in panic cannot.
const (
	PTT           Role = "ptt"
	Emergency     Role = "emergency"
	EmergencyOff  Role = "emergency-off"
	NextGroup     Role = "next-group"
	PreviousGroup Role = "previous-group"
	VolumeUp      Role = "volume-up"
	VolumeDown    Role = "volume-down"
	GainUp        Role = "gain-up"
	GainDown      Role = "gain-down"
	Alert         Role = "alert"
	AlertOff      Role = "alert-off"
	Answer        Role = "answer" // answers a private call that rings, or else ends one
)

var role = settings.Choice(PTT, Emergency, EmergencyOff, NextGroup, PreviousGroup, VolumeUp, VolumeDown, GainUp, GainDown, Alert, AlertOff, Answer)

// Input is a button: a GPIO line, a pin of a sound card, or else an evdev key.
type Input struct {
	Role   Role
	Toggle bool // a click starts a press, and the next one ends it

	Line      gpio.Address
	Pin       cm108.Address
	Bias      gpio.Bias
	ActiveLow bool
	Debounce  time.Duration

	Device    evdev.Selector
	Key       evdev.Key
	Grab      bool
	WakePress bool // a key that is down when its device appears is a press
}

// IsGPIO reports whether the button is on a wire, of a GPIO chip or of a sound card, and so is no evdev key.
func (i Input) IsGPIO() bool { return i.isLine() || i.IsPin() }

// IsPin reports whether the button is on a pin of a sound card.
func (i Input) IsPin() bool { return i.Pin != cm108.Address{} }

func (i Input) isLine() bool { return i.Line != gpio.Address{} }

func (i Input) String() string {
	if i.IsPin() {
		return fmt.Sprintf("%s input, %v", i.Role, i.Pin)
	}
	if i.isLine() {
		return fmt.Sprintf("%s input, %v", i.Role, i.Line)
	}
	return fmt.Sprintf("%s input, %v of %v", i.Role, i.Key, i.Device)
}

func blankInput() Input { return Input{Bias: gpio.AsIs, Debounce: 5 * time.Millisecond} }

func (i *Input) table() settings.Table {
	return settings.Table{
		Settings: append(append([]settings.Setting{
			settings.Value("role", &i.Role, role).Required(`"ptt"`),
			settings.Value("toggle", &i.Toggle, settings.Bool).PrintedIf(i.Toggle),
		}, wireSettings(&i.Line, &i.Pin)...),
			settings.Value("bias", &i.Bias, settings.Choice(gpio.AsIs, gpio.PullUp, gpio.PullDown, gpio.NoBias)).PrintedIf(i.isLine()),
			settings.Value("active_low", &i.ActiveLow, settings.Bool).PrintedIf(i.IsGPIO() || i.ActiveLow),
			settings.Value("debounce", &i.Debounce, settings.Duration(0, time.Second)).PrintedIf(i.IsGPIO()),
			settings.Value("evdev_name", &i.Device.Name, settings.Text[string](255)),
			settings.Value("evdev_id", &i.Device.ID, deviceID),
			settings.Value("evdev_path", &i.Device.Path, schema.Path),
			settings.Value("key", &i.Key, keyName),
			settings.Value("grab", &i.Grab, settings.Bool).PrintedIf(!i.IsGPIO()),
			settings.Value("wake_press", &i.WakePress, settings.Bool).PrintedIf(i.WakePress),
		),
		Check: i.check,
	}
}

func (i *Input) check(p settings.Place) {
	if i.Toggle && i.Role != PTT {
		p.Key("toggle").Errorf(`has a meaning only with role = "ptt": remove it`)
	}
	switch {
	case checkLine(p):
		rejectKeys(p, "a GPIO line", "evdev_name", "evdev_id", "evdev_path", "key", "grab", "wake_press")
		pulledToActive := i.Bias == gpio.PullUp && !i.ActiveLow || i.Bias == gpio.PullDown && i.ActiveLow
		if pulledToActive {
			p.Key("bias").Warnf("with active_low = %t, a loose wire reads as a press: change one of the two", i.ActiveLow)
		}
	case checkPin(p):
		rejectKeys(p, "a pin of a sound card", "bias", "evdev_name", "evdev_id", "evdev_path", "key", "grab", "wake_press")
	case p.AnyGiven("evdev_name", "evdev_id", "evdev_path"):
		rejectKeys(p, "an evdev key", "bias", "debounce")
		if i.WakePress && i.ActiveLow {
			p.Key("wake_press").Errorf("with active_low, every device that appears would be a press: remove one of the two")
		}
		p.Require("key", `"KEY_F13"`)
		if strings.HasPrefix(i.Device.Path, "/dev/input/event") {
			p.Key("evdev_path").Warnf("event numbers move: use a link in /dev/input/by-id or by-path, or evdev_name")
		}
	default:
		p.Errorf("names no button: add gpio_line, or evdev_name and key, or hidraw_id and pin; `fad devices` lists them")
	}
}

var deviceID = settings.Unset(evdev.ID{}, settings.Type[evdev.ID]{Literal: func(id evdev.ID) string { return settings.Quote(id.String()) }, Parse: func(text string) (evdev.ID, error) {
	first, second, _ := strings.Cut(text, ":")
	vendor, badVendor := strconv.ParseUint(first, 16, 16)
	product, badProduct := strconv.ParseUint(second, 16, 16)
	if badVendor != nil || badProduct != nil || vendor|product == 0 {
		return evdev.ID{}, fmt.Errorf(`%q is not a vendor and a product: write them in hex as lsusb does, like "0d8c:013c"`, text)
	}
	return evdev.ID{Vendor: uint16(vendor), Product: uint16(product)}, nil
}})

var keyName = settings.Unset(0, settings.Type[evdev.Key]{Literal: func(k evdev.Key) string { return settings.Quote(k.String()) }, Parse: func(text string) (evdev.Key, error) {
	if key, err := settings.Int(1, evdev.MaxKey).Parse(text); err == nil {
		return key, nil
	}
	var names []string
	for name, key := range evdev.Keys() {
		names = append(names, name)
		if strings.EqualFold(name, text) {
			return key, nil
		}
	}
	if !strings.Contains(text, "_") {
		text = "KEY_" + text
	}
	return 0, fmt.Errorf("not a key's name, nor a code from 1 to %d: the nearest name is %s", evdev.MaxKey, settings.Nearest(text, names))
}})
