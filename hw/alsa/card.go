package alsa

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"fad/hw/internal/device"
)

// Card is a sound card that exists.
type Card struct {
	ID, Name string
	Number   int      // as in /dev/snd/pcmC0D0c; it may differ after a replug
	Port     string   // where it is attached; empty if sysfs does not say
	Twins    []string // the IDs of the cards with which it may swap its own
	Controls []string // the raw names of its switches and volumes; only List fills them in

	node  string
	elems []elemInfo
}

// IsOnUSB reports whether the card is attached by USB.
func (c *Card) IsOnUSB() bool { return strings.HasPrefix(c.Port, usbPortPrefix) }

const usbPortPrefix = "usb-"

// Selector picks a card by what stays when card numbers move. All that is set must match.
type Selector struct {
	ID   string // as in /proc/asound/cards
	Port string // as in Card
}

func (s Selector) String() string {
	text := "card"
	if s.ID != "" {
		text += fmt.Sprintf(" %q", s.ID)
	}
	if s.Port != "" {
		text += fmt.Sprintf(" at %q", s.Port)
	}
	return text
}

// FindCard returns the one card that matches. Its error lists the cards that exist.
func FindCard(s Selector) (Card, error) { return s.pick(listCards()) }

func (s Selector) pick(cards []Card, unreadable error) (Card, error) {
	var found []Card
	var existing []string
	for _, card := range cards {
		idMatches := s.ID == "" || s.ID == card.ID
		portMatches := s.Port == "" || s.Port == card.Port
		if idMatches && portMatches {
			found = append(found, card)
		}
		if s.Port == "" {
			existing = append(existing, card.ID)
		} else {
			existing = append(existing, fmt.Sprintf("%s at %q", card.ID, card.Port))
		}
	}
	switch len(found) {
	case 0:
		return Card{}, device.Missing("such card", existing, unreadable)
	case 1:
		return found[0], nil
	}
	return Card{}, fmt.Errorf("%d cards match: give the ID too (see `fad devices`)", len(found))
}

// Warning says why the selector may find another card than this one after the next boot. It is empty if all is well.
func (s Selector) Warning(found Card) string {
	if len(found.Twins) == 0 || s.ID == "" {
		return ""
	}
	text := fmt.Sprintf("this card and %s may swap their IDs at a boot or a replug", strings.Join(found.Twins, " and "))
	if found.Port != "" {
		text += fmt.Sprintf(": select it by card_port = %q alone", found.Port)
	}
	return text
}

// listCards leaves out the controls, so it asks nothing of the hardware.
func listCards() (cards []Card, err error) {
	err = device.Each("/dev/snd/controlC", func(f *os.File) error {
		var info cardInfo
		if err := device.Ioctl(f, device.Read, 'U', getCardInfo, &info); err != nil {
			return err
		}
		// A virtual card has no such link, and then no port.
		hardware, _ := filepath.EvalSymlinks(fmt.Sprintf("/sys/class/sound/card%d/device", info.number))
		cards = append(cards, Card{
			ID:     unix.ByteSliceToString(info.id[:]),
			Name:   unix.ByteSliceToString(info.name[:]),
			Number: int(info.number),
			Port:   portOf(hardware),
			node:   f.Name(),
		})
		return nil
	})
	for i, card := range cards {
		for _, other := range cards {
			if areTwins(card.ID, other.ID) {
				cards[i].Twins = append(cards[i].Twins, other.ID)
			}
		}
	}
	return cards, err
}

// portOf names the place of a device in sysfs. A USB port is written as in /proc/asound/cards:
// by its controller, since bus numbers depend on the order in which drivers load.
func portOf(sysfsPath string) string {
	folders := strings.Split(sysfsPath, "/")
	name := folders[len(folders)-1]
	// A USB card is at CONTROLLER/usbBUS/HUBS/BUS-PORTS:CONFIGURATION.INTERFACE. Some drivers stop at the ports.
	rootHub := slices.IndexFunc(folders, func(folder string) bool {
		bus, isUSB := strings.CutPrefix(folder, "usb")
		return isUSB && isNumber(bus)
	})
	busAndPorts, _, _ := strings.Cut(name, ":")
	if bus, ports, found := strings.Cut(busAndPorts, "-"); rootHub > 0 && found && isNumber(bus) {
		return usbPortPrefix + folders[rootHub-1] + "-" + ports
	}
	return name
}

func isNumber(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// withoutTwinSuffix cuts _1 to _9 off an ID.
func withoutTwinSuffix(id string) string {
	if at := len(id) - len("_1"); at >= 0 && id[at] == '_' && isNumber(id[at+1:]) {
		return id[:at]
	}
	return id
}

// areTwins reports whether two cards asked for one ID. The kernel gives it to the first that comes,
// and adds _1, _2 and so on for the others. It cuts a long ID to make room for that.
func areTwins(a, b string) bool {
	const longestStem = len(cardInfo{}.id) - len("_1\x00")
	stem := func(id string) string {
		id = withoutTwinSuffix(id)
		return id[:min(len(id), longestStem)]
	}
	oneIsNumbered := withoutTwinSuffix(a) != a || withoutTwinSuffix(b) != b
	return a != b && oneIsNumbered && stem(a) == stem(b)
}
