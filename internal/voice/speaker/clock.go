package speaker

import (
	"time"

	"fad/internal/voice/opus"
)

// clock mends the timestamps of a sender whose RTP clock is not the 48 kHz that Opus must have (RFC 7587 section 4.1).
// Such a stream is told from another codec's by its pace: its packets come as often as their first bytes say.
type clock struct {
	offset          uint32 // added to the sender's timestamps
	misfits         int    // steps that were wrong, less those that were right
	spoken, elapsed time.Duration
}

// correct returns the timestamp that p should have. The packet that arrived before it has been corrected.
func (c *clock) correct(previous, p packet) uint32 {
	const longestStep, mostMisfits = 200 * time.Millisecond, 16
	p.timestamp += c.offset
	step, elapsed := p.packetsAfter(previous)*previous.Samples, p.arrivedAt-previous.arrivedAt
	hasPaceOfAMR := p.mayBeAMR() && p.Samples == opus.Frame
	if step == 0 || hasPaceOfAMR {
		return p.timestamp
	}
	excess := p.samplesAfter(previous) - step
	if isOnTime(excess) || c.misfits <= 0 && p.followsLostKeepAlives(previous) {
		c.misfits = max(c.misfits-1, -mostMisfits)
		return p.timestamp
	}
	if elapsed <= longestStep {
		c.misfits = min(c.misfits+1, mostMisfits)
		c.spoken, c.elapsed = c.spoken+opus.Duration(step), c.elapsed+elapsed
	}
	keepsPace := (c.elapsed - c.spoken).Abs() < c.spoken/3
	// Wi-Fi may bring packets in bunches, which hides their pace. No pause makes a step too short.
	isUsualSpeech := p.Samples == opus.Frame && !p.IsMusicMode && p.Configuration == previous.Configuration
	isOpus := keepsPace || isUsualSpeech && excess < 0
	if c.misfits <= 0 || !isOpus || p.Samples != previous.Samples {
		return p.timestamp
	}
	right := previous.timestamp + uint32(step)
	c.offset += right - p.timestamp
	return right
}
