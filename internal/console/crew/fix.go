package crew

import "time"

// fix is a location that goes on ageing after the radio has last told of it.
type fix struct {
	location *Location // nil if none is known
	toldAt   time.Duration
}

// at returns the location with its present age.
func (f fix) at(now time.Duration) *Location {
	if f.location == nil || f.location.AgeMs == nil {
		return f.location
	}
	aged := *f.location
	aged.AgeMs = new(*aged.AgeMs + (now - f.toldAt).Milliseconds())
	return &aged
}

// takenAt is when the user was there. For a location without an age, it is the latest that this can have been.
func (f fix) takenAt() time.Duration {
	if f.location.AgeMs == nil {
		return f.toldAt
	}
	return f.toldAt - milliseconds(*f.location.AgeMs)
}

// later chooses between two fixes of a user. An old place is better than none.
func later(a, b fix) fix {
	if b.location == nil || a.location != nil && a.takenAt() > b.takenAt() {
		return a
	}
	return b
}
