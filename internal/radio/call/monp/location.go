package monp

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"fad/arbiter/wire"
)

// Clause 15.2.12 fills the element with the LocationInfo of TS 29.199-9, and does not say how that becomes octets.
// It is an XML Schema type, so fad sends XML. Its Accuracy is left out, since the radio knows none. In place of its
// Timestamp stands an age, which needs no clock that is set.

// IsValid reports whether the location is on Earth.
func (l Location) IsValid() bool { return math.Abs(l.Latitude) <= 90 && math.Abs(l.Longitude) <= 180 }

func (l Location) String() string { return degrees(l.Latitude) + "," + degrees(l.Longitude) }

// Describe is for people, and has the age where that is known.
func (l Location) Describe() string {
	text := fmt.Sprintf("%.5f, %.5f", l.Latitude, l.Longitude)
	if l.AgeMs == nil {
		return text + " (age unknown)"
	}
	return fmt.Sprintf("%s (%v old)", text, (time.Duration(*l.AgeMs) * time.Millisecond).Round(time.Second))
}

// Fix is a location that grows older.
type Fix struct {
	Latitude, Longitude float64
	At                  wire.Optional[time.Duration] // when the user was there, on the radio's clock
}

// FixAt keeps a location that has its age now.
func (l Location) FixAt(now time.Duration) Fix {
	fix := Fix{Latitude: l.Latitude, Longitude: l.Longitude}
	if l.AgeMs != nil {
		fix.At = wire.Some(now - time.Duration(*l.AgeMs)*time.Millisecond)
	}
	return fix
}

// LocationAt gives the fix its present age.
func (f Fix) LocationAt(now time.Duration) Location {
	l := Location{Latitude: f.Latitude, Longitude: f.Longitude}
	if f.At.Present {
		l.AgeMs = new((now - f.At.Value).Milliseconds())
	}
	return l
}

// Aged is LocationAt for a fix that may be missing. One that is not on Earth counts as missing.
func Aged(fix wire.Optional[Fix], now time.Duration) wire.Optional[Location] {
	if l := fix.Value.LocationAt(now); fix.Present && l.IsValid() {
		return wire.Some(l)
	}
	return wire.Optional[Location]{}
}

func (l Location) xml() string {
	elements := "<Latitude>" + degrees(l.Latitude) + "</Latitude><Longitude>" + degrees(l.Longitude) + "</Longitude>"
	if l.AgeMs != nil {
		elements += "<AgeMs>" + strconv.FormatInt(*l.AgeMs, 10) + "</AgeMs>"
	}
	return "<LocationInfo>" + elements + "</LocationInfo>"
}

func degrees(angle float64) string { return strconv.FormatFloat(angle, 'g', -1, 64) }

// parseLocation gives no location for what it cannot read, since a guess could send help to the wrong place.
func parseLocation(xml string) wire.Optional[Location] {
	l := Location{Latitude: numberIn(xml, "Latitude"), Longitude: numberIn(xml, "Longitude")}
	if !l.IsValid() {
		return wire.Optional[Location]{}
	}
	const oldest = 10 * 365 * 24 * time.Hour // so that no sum of times overflows
	if age := numberIn(xml, "AgeMs"); age >= 0 {
		l.AgeMs = new(int64(min(age, float64(oldest.Milliseconds()))))
	}
	return wire.Some(l)
}

// numberIn is the content of the first XML element of that name, in any letter case and namespace, or else NaN.
// Two numbers do not earn encoding/xml a place in a small radio's binary.
func numberIn(xml, name string) float64 {
	// Each piece is a tag and the text after it. The last has no tag to end its text, so it may be cut short.
	pieces := strings.Split(xml, "<")
	for _, piece := range pieces[:len(pieces)-1] {
		tag, content, _ := strings.Cut(piece, ">")
		tag, _, _ = strings.Cut(tag, " ")
		localName := tag[strings.LastIndex(tag, ":")+1:]
		number, err := strconv.ParseFloat(strings.TrimSpace(content), 64)
		if err == nil && strings.EqualFold(localName, name) {
			return number
		}
	}
	return math.NaN()
}
