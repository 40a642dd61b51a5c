package arbiter

import (
	"math/bits"
	"time"
)

// A talker with long frames sends fewer packets, so a few lost ones make a long silence. No message says how long
// its frames are, and each radio of a group may have its own. So a listener goes by the gaps between the packets.

// The lengths of a frame of voice.
const (
	shortFrame  = 20 * time.Millisecond
	mediumFrame = 40 * time.Millisecond
	longFrame   = 60 * time.Millisecond
)

// pace has a bit for each of the last gaps between a radio's RTP packets, which is set if the gap had that length or more.
type pace struct{ medium, long uint16 }

func (p *pace) note(gap time.Duration) {
	p.medium, p.long = p.medium<<1, p.long<<1
	if gap >= mediumFrame-shortFrame/2 {
		p.medium |= 1
	}
	if gap >= longFrame-shortFrame/2 {
		p.long |= 1
	}
}

// frame wants 10 of the last 12 gaps to agree. Loss seldom stretches so many, and jitter may shorten the other two.
func (p pace) frame() time.Duration {
	const lastTwelve, enough = 1<<12 - 1, 10
	switch {
	case bits.OnesCount16(p.long&lastTwelve) >= enough:
		return longFrame
	case bits.OnesCount16(p.medium&lastTwelve) >= enough:
		return mediumFrame
	}
	return shortFrame
}

// excess is by how much the radio's frames are longer than the timers allow for.
func (a *Arbiter) excess(p pace) time.Duration {
	return max(p.frame()-max(a.cfg.Timers.Frame(), shortFrame), 0)
}

// fewFramesOf is fewFrames for one talker: four of its own frames.
func (a *Arbiter) fewFramesOf(p pace) time.Duration { return a.cfg.Timers.fewFrames() + 4*a.excess(p) }

// deadTimeOf is deadTime for one talker. With the default timers, it outlasts ten lost packets at any pace.
func (a *Arbiter) deadTimeOf(p pace) time.Duration { return a.cfg.Timers.deadTime() + 9*a.excess(p) }

// talkersPace is that of the radio that this one listens to or waits for.
func (a *Arbiter) talkersPace() pace {
	talker := a.peers.find(a.arbitrator.Value)
	if talker == nil || !a.arbitrator.Present {
		return pace{}
	}
	return talker.pace
}
