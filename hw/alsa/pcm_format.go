package alsa

import (
	"errors"
	"math"

	"golang.org/x/sys/unix"
)

// Rate is the samples a second of every PCM, whatever rate its card runs at.
const Rate = 48000

const mostChannels = 8

// rates has the best first. Any but Rate costs a resampler.
var rates = []uint32{Rate, 44100, 32000, 16000, 8000}

// formats has the best first.
var formats = []format{formatS16, formatS32, formatS24Packed, formatS24, formatS16BigEndian, formatS32BigEndian, formatS24PackedBigEndian}

// layouts has the best first. Stereo is better than mono, since some cards play mono into one ear.
func layouts() (all []layout) {
	for _, f := range formats {
		all = append(all, layout{f, 2}, layout{f, 1})
	}
	for channels := 3; channels <= mostChannels; channels++ {
		for _, f := range formats {
			all = append(all, layout{f, channels})
		}
	}
	return all
}

type timing struct{ period, ring interval }

// timingsAt has the best first. Of each, the kernel picks the shortest period and then the largest ring.
// A large ring adds no delay: a reader empties it, and a writer fills only a little of it.
func timingsAt(rate uint32) []timing {
	ms := func(count uint32) uint32 { return count * rate / 1000 }
	return []timing{
		{between(ms(5), ms(10)), between(ms(100), ms(500))},
		{between(ms(5), ms(20)), between(ms(60), ms(500))},
		{between(ms(5), math.MaxUint32), between(0, ms(1000))},
		{between(0, math.MaxUint32), between(0, math.MaxUint32)},
	}
}

func between(least, most uint32) interval { return interval{min: least, max: most} }

func exactly(value uint32) interval { return between(value, value) }

// refiner is a card's HW_REFINE. It fails with EINVAL if the card offers nothing of the set.
type refiner func(*hwParams) error

// negotiate finds the best that one direction of a card offers. It fails with ErrUnsuitable if nothing will do.
func negotiate(refine refiner) (layout, hwParams, error) {
	for _, rate := range rates {
		atRate := anyParams()
		atRate.intervals[intervalRate] = exactly(rate)
		if probe := atRate; errors.Is(refine(&probe), unix.EINVAL) {
			continue
		}
		for _, timing := range timingsAt(rate) {
			for _, l := range layouts() {
				params := atRate
				params.masks[maskFormat] = maskOf(l.format.number)
				params.intervals[intervalChannels] = exactly(uint32(l.channels))
				params.intervals[intervalPeriod] = timing.period
				params.intervals[intervalRing] = timing.ring
				err := refine(&params)
				if !errors.Is(err, unix.EINVAL) {
					return l, params, err
				}
			}
		}
	}
	return layout{}, hwParams{}, ErrUnsuitable
}
