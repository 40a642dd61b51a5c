// Package queue orders floor requests, off-network and on-network alike.
package queue

import (
	"slices"

	"fad/arbiter/wire"
)

// Request is one user's claim to the floor.
type Request struct {
	User wire.UserID
	SSRC wire.SSRC
	Rank Rank
}

// Same reports whether two requests are one user's. The SSRC decides only where an ID is missing.
func (r Request) Same(other Request) bool {
	if r.User == "" || other.User == "" {
		return r.SSRC == other.SSRC
	}
	return r.User == other.User
}

// Queue holds waiting requests by rank, then by arrival, one for each user. Its owner limits its length.
type Queue []Request

// Position returns the user's place counted from 1, or 0 if the user is not queued.
func (q Queue) Position(r Request) int { return slices.IndexFunc(q, r.Same) + 1 }

// Add queues a request behind all of its rank or higher, and returns its position.
// A repeat keeps its place unless its rank has changed.
func (q *Queue) Add(r Request) int {
	if position := q.Position(r); position > 0 && (*q)[position-1].Rank == r.Rank {
		(*q)[position-1] = r
		return position
	}
	q.Remove(r)
	position := len(*q) + 1
	for position > 1 && r.Rank.Outranks((*q)[position-2].Rank) {
		position--
	}
	q.Place(r, position)
	return position
}

// Place puts a request at a position, or at the nearer end, whatever its rank.
func (q *Queue) Place(r Request, position int) {
	q.Remove(r)
	*q = slices.Insert(*q, min(max(position-1, 0), len(*q)), r)
}

// Remove drops the user's request and reports whether there was one.
func (q *Queue) Remove(r Request) bool {
	before := len(*q)
	*q = slices.DeleteFunc(*q, r.Same)
	return len(*q) < before
}
