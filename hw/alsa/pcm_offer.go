package alsa

import (
	"fmt"
	"slices"
	"strings"
)

// UnsuitableError is for a device that offers nothing that a PCM can use. It is an ErrUnsuitable.
type UnsuitableError struct {
	Offer     string // all that the device does offer, in words
	Converter string // the name under which arecord and aplay convert for the device
}

func (e *UnsuitableError) Error() string {
	return fmt.Sprintf("%v, but the card offers %s: use capture_command and playback_command, with arecord and aplay on %s, which converts",
		ErrUnsuitable, e.Offer, e.Converter)
}

func (e *UnsuitableError) Unwrap() error { return ErrUnsuitable }

// formatNames are ALSA's, as `aplay -f` takes them.
var formatNames = map[uint]string{
	0: "S8", 1: "U8", 2: "S16_LE", 3: "S16_BE", 4: "U16_LE", 5: "U16_BE", 6: "S24_LE", 7: "S24_BE", 8: "U24_LE", 9: "U24_BE",
	10: "S32_LE", 11: "S32_BE", 12: "U32_LE", 13: "U32_BE", 14: "FLOAT_LE", 15: "FLOAT_BE", 16: "FLOAT64_LE", 17: "FLOAT64_BE",
	formatIEC958: "IEC958_SUBFRAME_LE", 19: "IEC958_SUBFRAME_BE", 20: "MU_LAW", 21: "A_LAW", 25: "S20_LE", 26: "S20_BE",
	32: "S24_3LE", 33: "S24_3BE", 34: "U24_3LE", 35: "U24_3BE", 36: "S20_3LE", 37: "S20_3BE", 40: "S18_3LE", 41: "S18_3BE",
}

// usualRates are asked for one by one, since a card's refine gives only its lowest rate and its highest.
var usualRates = []uint32{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000, 176400, 192000, 352800, 384000}

var usualChannels = []uint32{1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 24, 32}

// unsuitable asks a device for all that it offers.
func unsuitable(refine refiner, cardID string, number int) *UnsuitableError {
	e := &UnsuitableError{Converter: fmt.Sprintf("plughw:%s,%d", cardID, number)}
	offer := anyParams()
	offer.masks[maskAccess] = fullMask()
	err := refine(&offer)
	if err != nil {
		e.Offer = fmt.Sprintf("nothing (%v)", err)
		return e
	}
	e.Offer = fmt.Sprintf("%s Hz, as %s, with %s channels",
		offeredValues(refine, offer, intervalRate, usualRates),
		offeredFormats(offer.masks[maskFormat]),
		offeredValues(refine, offer, intervalChannels, usualChannels))
	if !offer.masks[maskAccess].has(accessInterleaved) {
		e.Offer += ", and no interleaved reading or writing"
	}
	if offer.masks[maskFormat] == maskOf(formatIEC958) {
		// A Raspberry Pi's HDMI. ALSA's own config of that card makes such frames, where plughw may not.
		e.Converter = "sysdefault:CARD=" + cardID
	}
	return e
}

func offeredFormats(offered mask) string {
	var names []string
	for number := range uint(mostFormats) {
		name, isKnown := formatNames[number]
		if !isKnown {
			name = fmt.Sprint("format ", number)
		}
		if offered.has(number) {
			names = append(names, name)
		}
	}
	return strings.Join(names, " or ")
}

// offeredValues gives a range if the card takes all that is tried of it, and else a list.
func offeredValues(refine refiner, offer hwParams, place int, usual []uint32) string {
	least, most := offer.intervals[place].min, offer.intervals[place].max
	tried := slices.Concat(usual, []uint32{least, least + 1, most})
	tried = slices.DeleteFunc(tried, func(value uint32) bool { return value < least || value > most })
	slices.Sort(tried)
	tried = slices.Compact(tried)
	var taken []string
	for _, value := range tried {
		params := offer
		params.intervals[place] = exactly(value)
		params.toRefine = refineAll
		if refine(&params) == nil {
			taken = append(taken, fmt.Sprint(value))
		}
	}
	if len(taken) == len(tried) && len(taken) > 2 {
		return fmt.Sprintf("%d to %d", least, most)
	}
	return strings.Join(taken, " or ")
}
