package queue

import (
	"slices"
	"testing"

	"fad/arbiter/wire"
)

func order(q Queue) (users wire.UserID) {
	for _, r := range q {
		users += r.User
	}
	return users
}

func TestOrderIsCallTypeThenPriorityThenArrival(t *testing.T) {
	var q Queue
	var positions []int
	for _, r := range []Request{
		{"a", 1, Rank{Normal, 1}}, {"b", 2, Rank{Normal, 255}}, {"c", 3, Rank{Normal, 1}},
		{"d", 4, Rank{ImminentPeril, 9}}, {"e", 5, Rank{Emergency, 0}},
	} {
		positions = append(positions, q.Add(r))
	}
	if order(q) != "edbac" || !slices.Equal(positions, []int{1, 1, 3, 1, 1}) {
		t.Errorf("order %s, positions %v", order(q), positions)
	}
}

func TestARepeatKeepsItsPlaceUnlessItsRankChanged(t *testing.T) {
	q := Queue{{User: "a", SSRC: 1}, {User: "b", SSRC: 2}}
	if position := q.Add(Request{User: "a", SSRC: 7}); position != 1 || order(q) != "ab" || q[0].SSRC != 7 {
		t.Errorf("position %d in %v", position, q)
	}
	if position := q.Add(Request{"b", 2, Rank{Call: Emergency}}); position != 1 || order(q) != "ba" {
		t.Errorf("position %d in %v", position, q)
	}
}

func TestPlaceAndRemove(t *testing.T) {
	var q Queue
	q.Place(Request{User: "a", SSRC: 1}, 9)
	q.Place(Request{User: "b", SSRC: 2}, 0)
	q.Place(Request{User: "c", SSRC: 3}, 2)
	if order(q) != "bca" {
		t.Errorf("order %s", order(q))
	}
	if !q.Remove(Request{SSRC: 3}) || q.Remove(Request{User: "z", SSRC: 1}) || order(q) != "ba" {
		t.Errorf("after removal by SSRC alone: %s", order(q))
	}
}

func TestEmergencyBitWinsOverTheOthers(t *testing.T) {
	if got := CallTypeOf(wire.NormalCall | wire.ImminentPerilCall | wire.EmergencyCall); got != Emergency {
		t.Errorf("got %v", got)
	}
}
