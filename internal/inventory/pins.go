package inventory

import (
	"fmt"
	"io"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/config"
	"fad/hw/cm108"
	"fad/internal/settings"
)

// CardsWithPins are the sound cards that have GPIO pins.
func CardsWithPins() []cm108.Info {
	return slices.DeleteFunc(cm108.List(), func(d cm108.Info) bool { return !d.HasPins() })
}

func listPins(out io.Writer) {
	cards := CardsWithPins()
	heading(out, "Sound cards with GPIO pins, for [[input]] or [[output]]", len(cards))
	for _, card := range cards {
		fmt.Fprintf(out, "hidraw_id = \"%v\"  # %s; now %s\n", card.ID, wire.Printable(card.Name), card.Node)
		if card.Port != "" {
			fmt.Fprintf(out, "# hidraw_port = %s  # add this if two cards have that ID\n", settings.Quote(card.Port))
		}
		fmt.Fprintln(out, "pin = 3  # the usual one for a TX key; `fad devices --watch` names the pin of a button")
	}
}

// PinAtRest takes the pin's present level for the released one, since cards are wired both ways and the wrong one
// would leave the microphone open. A pin that cannot be read is taken to be wired to ground.
func PinAtRest(address cm108.Address) (input config.Input, unreadable error) {
	input = config.Input{Role: config.PTT, Pin: address, ActiveLow: true, Debounce: 5 * time.Millisecond}
	pin, err := cm108.OpenInput(address, false, 0)
	if err == nil {
		input.ActiveLow = pin.Active()
		_ = pin.Close()
	}
	return input, err
}

// pinInputs has an input for each pin of each card.
func pinInputs(out io.Writer) (inputs []config.Input) {
	for _, card := range CardsWithPins() {
		for number := 1; number <= cm108.Pins; number++ {
			input, err := PinAtRest(cm108.Address{ID: card.ID, Port: card.Port, Pin: number})
			if err != nil {
				fmt.Fprintf(out, "# %v\n", err)
				break
			}
			inputs = append(inputs, input)
		}
	}
	return inputs
}
