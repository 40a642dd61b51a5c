package alsa

import (
	"time"

	"fad/internal/resample"
)

// converter stands between mono samples at Rate and the frames of a card.
type converter struct {
	layout  layout
	channel Channel
	rate    int // the card's

	resampler *resample.Resampler // nil for a card at Rate
	atCard    []int16             // samples at the card's rate
	resampled []int16
	unread    []int16 // the end of resampled, for which the last read had no room
	frames    []byte
}

func newConverter(l layout, rate int, direction Direction, channel Channel) converter {
	c := converter{layout: l, channel: channel, rate: rate}
	switch {
	case rate == Rate:
	case direction == Capture:
		c.resampler = resample.New(rate, Rate)
	default:
		c.resampler = resample.New(Rate, rate)
	}
	return c
}

// reset forgets all sound, so that the end of one recording is not the start of the next.
func (c *converter) reset() {
	if c.resampler != nil {
		c.resampler.Reset()
		c.unread = nil
	}
}

// samplesIn is how many samples last as long as so many of the card's frames, and framesIn is the reverse. Both round down.
func (c *converter) samplesIn(frames int) int { return scale(frames, Rate, c.rate) }
func (c *converter) framesIn(samples int) int { return scale(samples, c.rate, Rate) }

func scale(count, numerator, denominator int) int {
	if numerator == denominator { // ARM divides 64 bits slowly
		return count
	}
	return int(int64(count) * int64(numerator) / int64(denominator))
}

// delay is how many samples the converter holds back.
func (c *converter) delay() int {
	if c.resampler == nil {
		return 0
	}
	return int(c.resampler.Delay()*Rate/time.Second) + len(c.unread)
}

// read fills the start of samples. It calls record at most once, for at least one frame.
func (c *converter) read(samples []int16, record func(frames []byte) (size int, err error)) (int, error) {
	if c.resampler == nil {
		return c.readAtCardRate(samples, record)
	}
	if len(c.unread) == 0 {
		c.atCard = sized(c.atCard, max(c.framesIn(len(samples)), 1))
		count, err := c.readAtCardRate(c.atCard, record)
		if err != nil {
			return 0, err
		}
		c.resampled = c.resampler.Append(c.resampled[:0], c.atCard[:count])
		c.unread = c.resampled
	}
	count := copy(samples, c.unread)
	c.unread = c.unread[count:]
	return count, nil
}

func (c *converter) readAtCardRate(samples []int16, record func(frames []byte) (size int, err error)) (int, error) {
	c.frames = sized(c.frames, len(samples)*c.layout.frameSize())
	size, err := record(c.frames)
	count := size / c.layout.frameSize()
	c.layout.unpack(samples[:count], c.frames, c.channel)
	return count, err
}

// framesOf returns what the card is to play. It is good until the next call.
func (c *converter) framesOf(samples []int16) []byte {
	if c.resampler != nil {
		c.atCard = c.resampler.Append(c.atCard[:0], samples)
		samples = c.atCard
	}
	c.frames = sized(c.frames, len(samples)*c.layout.frameSize())
	c.layout.pack(c.frames, samples)
	return c.frames
}

// sized uses the buffer again if it is large enough.
func sized[T byte | int16](buffer []T, length int) []T {
	if cap(buffer) < length {
		return make([]T, length)
	}
	return buffer[:length]
}
