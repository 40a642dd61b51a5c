package arbiter

import (
	"cmp"
	"slices"

	"fad/arbiter/wire"
	"fad/queue"
)

// refuse answers a Request that does not pre-empt (clause 7.2.3.5.4).
func (a *Arbiter) refuse(e event) {
	r := a.requestIn(e.Message)
	switch {
	case !a.cfg.QueueUsage || !e.Indicator.Value.Has(wire.Queueing):
		a.sendDeny(r, wire.DenyAnotherHasPermission)
	case !a.hasRoomFor(r):
		a.sendDeny(r, wire.DenyQueueFull)
	default:
		a.queue.Add(r)
		a.sendPosition(r, r.User)
	}
}

func (a *Arbiter) hasRoomFor(r queue.Request) bool {
	return a.queue.Position(r) > 0 || len(a.queue) < a.cfg.QueueSize && a.fitsGranted(r)
}

func (a *Arbiter) fitsGranted(r queue.Request) bool {
	octets := wire.QueueEntry{User: r.User}.Size()
	for _, queued := range a.queue {
		octets += wire.QueueEntry{User: queued.User}.Size()
	}
	return octets <= QueueOctets
}

// adoptQueue takes over the queue of a Granted. It may be longer than this radio would have let it grow.
func (a *Arbiter) adoptQueue(m *wire.Message) {
	a.queue = a.queue[:0]
	for _, r := range a.queueIn(m) {
		if a.cfg.QueueUsage && a.queue.Position(r) == 0 && a.fitsGranted(r) {
			a.queue = append(a.queue, r)
		}
	}
}

func (a *Arbiter) queueIn(m *wire.Message) (q queue.Queue) {
	byPosition := func(x, y wire.QueueEntry) int { return cmp.Compare(x.Position, y.Position) }
	for _, e := range slices.SortedStableFunc(slices.Values(m.Queue), byPosition) {
		q = append(q, a.queued(e))
	}
	return q
}

// queued takes the call type, which Queue Info lacks, from the Request if this radio heard it.
func (a *Arbiter) queued(e wire.QueueEntry) queue.Request {
	return queue.Request{User: e.User, SSRC: e.SSRC, Rank: a.rank(e.User, a.peers.get(e.SSRC).Rank.Call, e.Priority)}
}

// tellPosition tells the user that it waits, and where. A peer that counts from 0 means the head by it.
func (a *Arbiter) tellPosition(info wire.Optional[wire.QueueInfo], asked bool) {
	position := a.position
	if info.Present && info.Value.Position < wire.NotQueued {
		position = max(int(info.Value.Position), 1)
	}
	if asked || !a.waiting || position != a.position {
		a.emit(Notice{Kind: InQueue, Position: position})
	}
	a.waiting, a.position = true, position
}

func saysNotQueued(m *wire.Message) bool { return m.QueueInfo.Value.Position == wire.NotQueued }
