//go:build !novoice

package sound

import "fad/internal/voice/soundcheck"

// rateConverter makes a microphone's samples come at the expected rate, whatever their true one is.
// Each new sample is the mean of the old ones over its time. That is rough, but it follows a rate that changes,
// adds no delay, and mixes interleaved channels, which look like one channel at a multiple of the rate.
type rateConverter struct {
	sum, filled int64 // of the next new sample, which is full at the true rate. An old one adds the expected rate
	converted   []int16
}

// convert returns samples that are good until the next call.
func (c *rateConverter) convert(samples []int16, rate soundcheck.Rate) []int16 {
	if rate == soundcheck.Expected {
		return samples
	}
	full := int64(rate)
	c.converted = c.converted[:0]
	for _, sample := range samples {
		for left := int64(soundcheck.Expected); left > 0; {
			share := min(left, max(full-c.filled, 0))
			c.sum, c.filled, left = c.sum+share*int64(sample), c.filled+share, left-share
			if c.filled >= full {
				c.converted = append(c.converted, int16(float64(c.sum)/float64(c.filled)))
				c.sum, c.filled = 0, 0
			}
		}
	}
	return c.converted
}
