package tak

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/internal/console/crew"
)

const medic = "sip:medic4@example.org"

var noon = time.Date(2026, 3, 1, 13, 0, 0, 0, time.FixedZone("", 3600))

func place(north, east float64, age time.Duration) *crew.Location {
	return &crew.Location{Latitude: north, Longitude: east, AgeMs: new(age.Milliseconds())}
}

func withMedic(contact crew.Contact, at *crew.Location) *crew.Snapshot {
	return &crew.Snapshot{Connected: true, Crew: []crew.Member{{User: medic, Contact: contact, Location: at}}}
}

func withAlert(alert crew.Alert) *crew.Snapshot {
	return &crew.Snapshot{Connected: true, Alerts: []crew.Alert{alert}}
}

// viewer gives a schedule a snapshot twice a second, as the tracker does.
type viewer struct {
	*schedule
	now time.Duration
}

// show returns the second, counted from the call, and the type of each event.
func (v *viewer) show(s *crew.Snapshot, length time.Duration) string {
	var sent []string
	for start := v.now; v.now < start+length; v.now += time.Second / 2 {
		for _, e := range v.due(v.now, noon.Add(v.now), s) {
			sent = append(sent, fmt.Sprint((v.now-start).Seconds(), " ", e.Type[len(e.Type)-3:]))
		}
	}
	return strings.Join(sent, ", ")
}

func want(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %s\nwant %s", what, got, want)
	}
}

func TestTheEventsOfAUserAnAlertAndItsEnd(t *testing.T) {
	const (
		uid   = `uid="fad-780e2047a078585a97f41dd8`
		times = `how="m-g" time="2026-03-01T12:00:00.000Z" start="2026-03-01T12:00:00.000Z" `
		point = `<point lat="0.000010" lon="-11.500000" hae="9999999" ce="9999999" le="9999999"></point>`
		about = `<remarks>sip:medic4@example.org: position 4s old.</remarks>`
		head  = xml.Header + `<event version="2.0" ` + uid
	)
	user := sighting{user: medic, at: *place(1e-5, -11.5, 4*time.Second)}
	want(t, "a user", string(user.userEvent(noon).datagram()), head+`" type="a-f-G-U-C" `+times+`stale="2026-03-01T12:01:15.000Z">`+point+
		`<detail><contact callsign="medic4"></contact>`+about+`</detail></event>`)
	want(t, "an alert", string(user.alertEvent(noon, false).datagram()), head+`-9-1-1" type="b-a-o-tbl" `+times+`stale="2026-03-01T12:00:10.000Z">`+point+
		`<detail><link `+uid+`" type="a-f-G-U-C" relation="p-p"></link><contact callsign="medic4-Alert"></contact>`+about+
		`<emergency type="911 Alert">medic4</emergency></detail></event>`)
	want(t, "its end", string(user.cancelEvent(noon).datagram()), head+`-9-1-1" type="b-a-o-can" `+times+`stale="2026-03-01T12:00:10.000Z">`+point+
		`<detail><contact callsign="medic4-Alert"></contact>`+about+`<emergency cancel="true">medic4</emergency></detail></event>`)
}

func TestAUserIsRepeatedOnlyWhileHeard(t *testing.T) {
	v, here := viewer{schedule: newSchedule()}, place(48, 11, 0)
	want(t, "with no position", v.show(withMedic(crew.Heard, nil), time.Minute), "")
	want(t, "standing still", v.show(withMedic(crew.Heard, here), 41*time.Second), "0 U-C, 20 U-C, 40 U-C")
	want(t, "after a move", v.show(withMedic(crew.Heard, place(48, 12, 0)), 5*time.Second), "2 U-C")
	want(t, "lost", v.show(withMedic(crew.Lost, here), time.Minute), "")
	cutOff := withMedic(crew.Heard, here)
	cutOff.Connected, cutOff.Radio = false, crew.Radio{User: "own", Location: here}
	want(t, "without the radio", v.show(cutOff, time.Minute), "")
	cutOff.Connected = true
	want(t, "with the radio", v.show(cutOff, time.Second), "0 U-C, 0 U-C")
}

func TestAnAlertIsRepeatedUntilItIsKnownToHaveEnded(t *testing.T) {
	v, calm := viewer{schedule: newSchedule()}, &crew.Snapshot{Connected: true}
	alert := crew.Alert{User: medic, Kind: crew.Alerting, Location: place(48, 11, 0)}
	want(t, "raised", v.show(withAlert(alert), 6*time.Second), "0 U-C, 0 tbl, 3 tbl")
	alert.IsSilent = true
	cutOff := withAlert(alert)
	cutOff.Connected = false
	want(t, "unheard", v.show(cutOff, 4*time.Second), "0 tbl, 3 tbl")
	want(t, "ended", v.show(calm, time.Second/2), "0 can")
	want(t, "raised again at once", v.show(withAlert(alert), time.Second), "0 tbl")
	want(t, "ended for good", v.show(calm, time.Minute), "0 can, 1 can, 2 can, 3 can, 4 can")
	want(t, "imminent peril", v.show(withAlert(crew.Alert{User: medic, Kind: crew.ImminentPeril}), time.Minute), "")
	want(t, "an emergency call", v.show(withAlert(crew.Alert{User: medic, Kind: crew.Emergency}), time.Second), "0 tbl")
}

func TestAPlaceThatMayMisleadSaysSo(t *testing.T) {
	for _, c := range []struct {
		caller, own *crew.Location
		want        string
	}{
		{place(48, 11, 10*time.Minute), nil, "48.000000 m-g medic4 (10 min ago)-Alert: position 10m0s old."},
		{&crew.Location{Latitude: 48}, nil, "48.000000 m-g medic4-Alert: position of unknown age."},
		{nil, place(47, 11, time.Hour), "47.000000 h-e medic4 (POSITION UNKNOWN)-Alert: position unknown. This marker is not where the user is."},
		{nil, nil, "0.000000 h-e medic4 (POSITION UNKNOWN)-Alert: position unknown. This marker is not where the user is."},
	} {
		s := withAlert(crew.Alert{User: medic, Kind: crew.Alerting, Location: c.caller})
		s.Radio.Location = c.own
		events := newSchedule().due(0, noon, s)
		e := events[len(events)-1]
		want(t, "the alert", e.Point.Latitude+" "+e.How+" "+e.Detail.Contact.Callsign+strings.TrimPrefix(e.Detail.Remarks, medic), c.want)
		isMedic := func(other event) bool { return other.UID == e.Detail.Link.UID }
		if slices.ContainsFunc(events, isMedic) != (c.caller != nil) {
			t.Errorf("for a user at %v, the events are %+v", c.caller, events)
		}
	}
}

func TestABoardWithNoClockUsesTheSatellites(t *testing.T) {
	sc, boot := newSchedule(), time.Unix(0, 0)
	at := func(now time.Duration, gps *time.Time) string { return stamp(sc.timeOfEvents(now, boot.Add(now), gps)) }
	want(t, "before a fix", at(time.Second, nil), "1970-01-01T00:00:01.000Z")
	want(t, "with one", at(2*time.Second, &noon), "2026-03-01T12:00:00.000Z")
	want(t, "after jitter", at(3*time.Second, new(noon.Add(-time.Second))), "2026-03-01T12:00:00.001Z")
	want(t, "once the radio has lost it", at(64*time.Second, nil), "2026-03-01T12:01:00.000Z")
}

func TestANameStaysText(t *testing.T) {
	name := `"/><emergency cancel='true'/>&]]>` + "\x00\xff"
	var read event
	if err := xml.Unmarshal(sighting{user: name}.userEvent(noon).datagram(), &read); err != nil || read.Detail.Emergency != nil {
		t.Fatalf("%+v, %v", read, err)
	}
	want(t, "the callsign", read.Detail.Contact.Callsign, name[:len(name)-2]+"\uFFFD\uFFFD")
}
