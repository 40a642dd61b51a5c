package crew

import (
	"slices"
	"time"
)

const maxTransmissions = 20

// history is the last transmissions, the latest first.
type history []*burst

type burst struct {
	Transmission
	source           source
	isInUrgentCall   bool // all talk in such a call is urgent, so this talker need not be the one in trouble
	beganAt, endedAt time.Duration
}

// source is a talker's SSRC, or ownSource.
type source int64

const ownSource source = -1

func (h *history) begin(now time.Duration, from source, t Transmission) {
	h.end(now, from)
	*h = slices.Insert((*h)[:min(len(*h), maxTransmissions-1)], 0, &burst{Transmission: t, source: from, beganAt: now})
}

func (h history) end(now time.Duration, from source) {
	for _, b := range h.running() {
		if b.source == from {
			b.IsOver, b.endedAt = true, now
		}
	}
}

func (h history) running() []*burst {
	return slices.DeleteFunc(slices.Clone(h), func(b *burst) bool { return b.IsOver })
}

func (h history) list(now time.Duration) []Transmission {
	rows := []Transmission{}
	for _, b := range h {
		row, until := b.Transmission, now
		if b.IsOver {
			until = b.endedAt
		}
		row.BeganMsAgo, row.ForMs = (now - b.beganAt).Milliseconds(), (until - b.beganAt).Milliseconds()
		rows = append(rows, row)
	}
	return rows
}
