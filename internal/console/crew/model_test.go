package crew

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// tests/console has the model behind real radios. These are the cases that would take those too long.

var inOps = status{Radio: Radio{User: "lead", Group: "ops"}}

func listing(group string, members ...Member) peers {
	answer := peers{Group: group}
	for _, m := range members {
		answer.Peers = append(answer.Peers, peer{m, true})
	}
	return answer
}

func wantCrew(t *testing.T, s *Snapshot, want ...string) {
	t.Helper()
	var got []string
	for _, m := range s.Crew {
		got = append(got, m.User+" "+string(m.Contact))
	}
	if !slices.Equal(got, want) {
		t.Errorf("the crew is %q, want %q", got, want)
	}
}

func TestTheWorstComeFirst(t *testing.T) {
	m, s := newModel(), inOps
	m.read(0, s, listing("ops", Member{User: "f"}))
	s.Alerts = []heardAlert{{User: "g", Group: "ops"}}
	m.read(time.Minute, s, listing("ops", Member{User: "a"}, Member{User: "b", LossOut: new(30.0)}, Member{User: "c", Battery: new(10)},
		Member{User: "d", HearsMe: new(false)}, Member{User: "e", HeardMsAgo: 20_000}, Member{User: "g"}))
	wantCrew(t, m.snapshot(time.Minute), "g heard", "f lost", "e quiet", "d heard", "c heard", "b heard", "a heard")
}

func TestAPositionAgesAfterItsRadioAndThisOneAreLost(t *testing.T) {
	m := newModel()
	m.read(0, inOps, listing("ops", Member{User: "a", Location: &Location{1, 2, new(int64(500))}}))
	first := m.snapshot(0)
	m.read(time.Minute, inOps, listing("ops"))
	m.lose(2*time.Minute, errors.New("gone"))
	last := m.snapshot(time.Hour)
	wantCrew(t, last, "a lost")
	if *last.Crew[0].Location.AgeMs != 3_600_500 || *first.Crew[0].Location.AgeMs != 500 || last.Connected {
		t.Errorf("the ages are %d and %d ms, and connected is %t", *first.Crew[0].Location.AgeMs, *last.Crew[0].Location.AgeMs, last.Connected)
	}
}

func TestAChangeOfGroupNeitherLosesNorFindsAnyone(t *testing.T) {
	m := newModel()
	m.read(0, inOps, listing("ops", Member{User: "a"}, Member{User: "b"}))
	m.read(time.Minute, inOps, listing("ops", Member{User: "a"}))
	m.read(2*time.Minute, inOps, listing("fire"))
	wantCrew(t, m.snapshot(2*time.Minute), "b lost", "a unwatched")
}

func TestAStrangerCannotStandInForALostRadio(t *testing.T) {
	m := newModel()
	m.read(0, inOps, listing("ops", Member{User: "a"}))
	m.read(time.Minute, inOps, listing("ops", Member{User: "a", Clashes: []string{"key: it has none"}}))
	wantCrew(t, m.snapshot(time.Minute), "a lost", "a heard")
}

func TestAFloodIsBoundedAndNamed(t *testing.T) {
	m := newModel()
	for i := range 2 * maxMembers {
		now, user := time.Duration(i)*time.Second, fmt.Sprint(i)
		m.note(now, event{Kind: "alert", User: user})
		m.note(now, event{Kind: "talker", Talker: user, SSRC: uint32(i)})
		m.read(now, inOps, listing("ops", Member{User: user}))
	}
	s := m.snapshot(time.Hour)
	if len(s.Crew) != maxMembers || len(s.Alerts) != maxAlerts || len(s.Transmissions) != maxTransmissions {
		t.Errorf("there are %d members, %d alerts and %d transmissions", len(s.Crew), len(s.Alerts), len(s.Transmissions))
	}
	if strings.Count(strings.Join(s.Problems, " "), "forgotten") != 2 {
		t.Errorf("the problems are %q", s.Problems)
	}
}
