// Package alsa switches mixer controls through a card's control device.
package alsa

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"fad/hw/internal/device"
)

// Direction says which half of a simple control, such as 'Mic', is meant.
type Direction string

// The directions.
const (
	Capture  Direction = "Capture"
	Playback Direction = "Playback"
)

// Address names a control.
type Address struct {
	Card      string // the ID in /proc/asound/cards, which stays when card numbers move
	Control   string // as `amixer scontrols` or `amixer controls` shows it
	Direction Direction
}

func (a Address) String() string {
	return fmt.Sprintf("mixer control %q of card %q", a.Control, a.Card)
}

// Card is a sound card that exists, with the raw names of its switches and volumes.
type Card struct {
	ID, Name string
	Controls []string

	node  string
	elems []elemInfo
}

// List returns the cards that it can open, and an error for the others.
func List() (cards []Card, err error) {
	err = device.Each("/dev/snd/controlC", func(f *os.File) error {
		var info cardInfo
		if err := device.Ioctl(f, device.Read, 'U', getCardInfo, &info); err != nil {
			return err
		}
		card := Card{ID: unix.ByteSliceToString(info.id[:]), Name: unix.ByteSliceToString(info.name[:]), node: f.Name()}
		err := card.listControls(f)
		cards = append(cards, card)
		return err
	})
	return cards, err
}

func (c *Card) listControls(f *os.File) error {
	var list elemList
	if err := exchange(f, listElems, &list); err != nil || list.count == 0 {
		return err
	}
	ids := make([]elemID, list.count)
	list.space, list.ids = list.count, &ids[0]
	if err := exchange(f, listElems, &list); err != nil {
		return err
	}
	for _, id := range ids[:list.used] {
		e := elemInfo{id: id}
		if id.iface == ifaceMixer && exchange(f, getElemInfo, &e) == nil && e.access&accessReadWrite == accessReadWrite && (e.kind == kindBoolean || e.kind == kindInteger) {
			c.Controls, c.elems = append(c.Controls, withIndex(unix.ByteSliceToString(id.name[:]), int(id.index))), append(c.elems, e)
		}
	}
	return nil
}

func withIndex(name string, index int) string {
	if index == 0 {
		return name
	}
	return fmt.Sprintf("%s,%d", name, index)
}

// find prefers a switch to a volume. It never takes the other direction: 'Mic Playback' is only the sidetone.
func (c *Card) find(a Address) int {
	name, index := splitName(a.Control)
	direction := " " + string(a.Direction)
	for _, suffix := range []string{"", direction + " Switch", " Switch", direction + " Volume", " Volume"} {
		if i := slices.IndexFunc(c.Controls, func(raw string) bool { return strings.EqualFold(raw, withIndex(name+suffix, index)) }); i >= 0 {
			return i
		}
	}
	return -1
}

// splitName reads Mic, 'Mic',1 and numid=7,iface=MIXER,name='Mic Capture Switch',index=1.
func splitName(text string) (name string, index int) {
	if _, rest, raw := strings.Cut(text, "name="); raw {
		text = rest
	}
	if comma := strings.LastIndex(text, ","); comma >= 0 {
		if n, err := strconv.Atoi(strings.TrimPrefix(strings.TrimSpace(text[comma+1:]), "index=")); err == nil {
			text, index = text[:comma], n
		}
	}
	return strings.Trim(text, "' "), index
}

func find(a Address) (node string, elem elemInfo, err error) {
	cards, unreadable := List()
	var ids []string
	for _, card := range cards {
		if ids = append(ids, card.ID); card.ID != a.Card {
			continue
		}
		if i := card.find(a); i >= 0 {
			return card.node, card.elems[i], nil
		}
		return "", elem, device.Missing("such switch or volume", card.Controls, nil)
	}
	return "", elem, device.Missing("such card", ids, unreadable)
}
