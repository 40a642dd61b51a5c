package channel

import "fad/arbiter"

// withNeighbours adds to a press the radios whose word is enough to take a free floor.
// After a time without the link, or a stall, the roster may lack some, and must first fill again.
func (f *Floor) withNeighbours(in arbiter.Input) arbiter.Input {
	switch now := f.station.Now(); {
	case in.Kind == arbiter.Join, in.Kind == arbiter.Resume:
		f.listensSince = now
	case in.Kind == arbiter.Press && f.Roster != nil:
		in.Neighbours = new(f.Roster.Neighbours(now, f.listensSince))
	}
	return in
}
