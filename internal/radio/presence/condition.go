package presence

import (
	"fmt"
	"math"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
)

// Condition is what a radio tells of its user and itself. It rides in the reports that are sent anyway.
type Condition struct {
	Location wire.Optional[monp.Fix]
	Battery  wire.Optional[int] // in percent
}

// SetCondition changes what the next reports say.
func (r *Roster) SetCondition(c Condition) { r.condition = c }

// position is the word pos=LATITUDE,LONGITUDE,AGE. Its degrees are in units of about a metre, and its age is in tenths
// of a second.
type position struct {
	north, east int32
	age         uint32
}

const (
	positionForm   = "pos=%d,%d,%d"
	unitsPerDegree = 1e5
	ageUnit        = 100 * time.Millisecond
)

func (c Condition) positionAt(now time.Duration) wire.Optional[position] {
	fix := c.Location.Value
	if !c.Location.Present {
		return wire.Optional[position]{}
	}
	units := func(degrees float64) int32 { return int32(math.Round(degrees * unitsPerDegree)) }
	return wire.Some(position{units(fix.Latitude), units(fix.Longitude), uint32(max(now-fix.At.Value, 0) / ageUnit)})
}

func (p position) word() string { return fmt.Sprintf(positionForm, p.north, p.east, p.age) }

// readPosition skips a word that is malformed.
func readPosition(word string) wire.Optional[position] {
	var p position
	if _, err := fmt.Sscanf(word, positionForm, &p.north, &p.east, &p.age); err != nil {
		return wire.Optional[position]{}
	}
	return wire.Some(p)
}

// locationAt is what a peer's last report has said, with its present age. It is nil if that is nowhere on Earth.
func (p *peer) locationAt(now time.Duration) *monp.Location {
	told := p.extension.Value.position
	fix := monp.Fix{
		Latitude: float64(told.Value.north) / unitsPerDegree, Longitude: float64(told.Value.east) / unitsPerDegree,
		At: wire.Some(p.reportedAt - time.Duration(told.Value.age)*ageUnit),
	}
	if l := fix.LocationAt(now); told.Present && l.IsValid() {
		return &l
	}
	return nil
}
