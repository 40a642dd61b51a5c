package tak

import (
	"cmp"
	"crypto/sha256"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
	"time"

	"fad/internal/console/crew"
)

// event is one datagram, as MITRE's base-event schema 2.0 has it.
type event struct {
	Version string `xml:"version,attr"`
	UID     string `xml:"uid,attr"`
	Type    string `xml:"type,attr"`
	How     string `xml:"how,attr"`
	Time    string `xml:"time,attr"`
	Start   string `xml:"start,attr"`
	Stale   string `xml:"stale,attr"`
	Point   point  `xml:"point"`
	Detail  detail `xml:"detail"`
}

// point has its numbers as text, since the schema allows no exponent.
type point struct {
	Latitude      string `xml:"lat,attr"`
	Longitude     string `xml:"lon,attr"`
	Height        string `xml:"hae,attr"`
	CircularError string `xml:"ce,attr"`
	HeightError   string `xml:"le,attr"`
}

// detail has its emergency last, because ATAK reads the elements in order and acts on that one.
type detail struct {
	Link      *link      `xml:"link"`
	Contact   contact    `xml:"contact"`
	Remarks   string     `xml:"remarks"`
	Emergency *emergency `xml:"emergency"`
}

// link names an alert's user. Without it, ATAK raises no warning.
type link struct {
	UID      string `xml:"uid,attr"`
	Type     string `xml:"type,attr"`
	Relation string `xml:"relation,attr"`
}

// contact has no endpoint, so that nobody is offered a chat with a radio.
type contact struct {
	Callsign string `xml:"callsign,attr"`
}

type emergency struct {
	Type   string `xml:"type,attr,omitempty"`
	Cancel bool   `xml:"cancel,attr,omitempty"`
	Name   string `xml:",chardata"`
}

const (
	friendlyUnit = "a-f-G-U-C"
	alertType    = "b-a-o-tbl"
	cancelType   = "b-a-o-can"

	fromGPS, estimated = "m-g", "h-e"
	unknown            = "9999999"

	userLasts, alertLasts = 75 * time.Second, 10 * time.Second

	// A map shows no age, so a position that is older than this has it in its label.
	oldPosition = 2 * time.Minute
)

// sighting is a user and a place.
type sighting struct {
	user    string
	at      crew.Location
	isGuess bool // the place is not the user's, which is unknown
}

// uid is a digest, so that no user ID can be chosen to replace another user's alert.
func (s sighting) uid() string {
	digest := sha256.Sum256([]byte(s.user))
	return fmt.Sprintf("fad-%x", digest[:12])
}

func (s sighting) age() time.Duration {
	if s.at.AgeMs == nil || s.isGuess {
		return 0
	}
	return time.Duration(*s.at.AgeMs) * time.Millisecond
}

// label is the user ID without its scheme and domain, and a warning if the place may mislead.
func (s sighting) label() string {
	name, _, _ := strings.Cut(strings.TrimPrefix(s.user, "sip:"), "@")
	name = fmt.Sprintf("%.40s", cmp.Or(name, s.user))
	switch {
	case s.isGuess:
		return name + " (POSITION UNKNOWN)"
	case s.age() >= oldPosition:
		return fmt.Sprintf("%s (%d min ago)", name, s.age()/time.Minute)
	}
	return name
}

func (s sighting) remarks() string {
	switch {
	case s.isGuess:
		return s.user + ": position unknown. This marker is not where the user is."
	case s.at.AgeMs == nil:
		return s.user + ": position of unknown age."
	}
	return fmt.Sprintf("%s: position %v old.", s.user, s.age().Round(time.Second))
}

func (s sighting) userEvent(now time.Time) event {
	degrees := func(value float64) string { return strconv.FormatFloat(value, 'f', 6, 64) }
	e := event{
		Version: "2.0", UID: s.uid(), Type: friendlyUnit, How: fromGPS,
		Time: stamp(now), Start: stamp(now), Stale: stamp(now.Add(userLasts)),
		Point:  point{degrees(s.at.Latitude), degrees(s.at.Longitude), unknown, unknown, unknown},
		Detail: detail{Contact: contact{s.label()}, Remarks: s.remarks()},
	}
	if s.isGuess {
		e.How = estimated
	}
	return e
}

func (s sighting) alertEvent(now time.Time, isSilent bool) event {
	e := s.userEvent(now)
	e.UID, e.Type, e.Stale = s.uid()+"-9-1-1", alertType, stamp(now.Add(alertLasts))
	e.Detail.Link = &link{UID: s.uid(), Type: friendlyUnit, Relation: "p-p"}
	e.Detail.Contact.Callsign += "-Alert" // ATAK's warning leaves out what follows the last hyphen
	e.Detail.Emergency = &emergency{Type: "911 Alert", Name: s.label()}
	if isSilent {
		e.Detail.Remarks += " The radio is no longer heard."
	}
	return e
}

func (s sighting) cancelEvent(now time.Time) event {
	e := s.alertEvent(now, false)
	e.Type, e.Detail.Link, e.Detail.Emergency = cancelType, nil, &emergency{Cancel: true, Name: s.label()}
	return e
}

func stamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }

func (e event) datagram() []byte {
	text, err := xml.Marshal(e)
	if err != nil {
		panic(err) // every field is text
	}
	return append([]byte(xml.Header), text...)
}
