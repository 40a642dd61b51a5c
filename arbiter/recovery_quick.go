package arbiter

import (
	"slices"
	"time"

	"fad/arbiter/wire"
)

// Rule 6: a free floor is taken as soon as every neighbour has said that it is clear.
//
// The standard's timers run all the while, so a missing answer costs nothing but the gain.

// MaxNeighbours is the most radios that are asked. With more, the answers would cost more air than the wait is worth.
const MaxNeighbours = 15

// Track Info (clause 8.2.3.13) marks the question and the answer. The first reference of both is the poll's number.
// Neither name fills whole words, since tshark 4.0 misreads a participant type that has no padding.
const (
	questionType = "polling" // in a Request; the other references are the radios that are to answer
	answerType   = "clear"   // in an Idle, which the standard drops off-network; the other reference is the asker
)

// poll is this radio's question to its neighbours, and its part in theirs.
type poll struct {
	number  uint32                       // tells an answer from a late one to an earlier press
	wonAt   wire.Optional[time.Duration] // when answers last gave this radio the floor
	awaited []wire.SSRC                  // who has yet to answer; empty if no poll is open

	listensSince time.Duration                // when this radio joined, or came back from a stall
	answeredAt   wire.Optional[time.Duration] // when it last said clear
	answered     [2]uint32                    // the references of that answer
}

func hasTrack(m *wire.Message, participantType string) bool {
	return m.Track != nil && m.Track.ParticipantType == participantType && len(m.Track.References) >= 2
}

// isClearFor reports whether this radio knows of no talker, and of no asker but this one.
func (a *Arbiter) isClearFor(asker wire.SSRC) bool {
	t := a.cfg.Timers
	isIdle := a.state == Silence || a.state == StartStop
	mayHaveMissedTalker := a.within(t.deadTime(), a.poll.listensSince)
	hasClaim := func(p peer) bool {
		stillAsks := p.asks && a.within(t.turn(), p.askedAt)
		return p.SSRC != asker && (stillAsks || a.isRecent(p.voiceAt))
	}
	return isIdle && !mayHaveMissedTalker && !slices.ContainsFunc(a.peers.known[:a.peers.count], hasClaim)
}

// followPoll takes every answer, since none is a row of the table.
func (a *Arbiter) followPoll(e event) (taken bool) {
	switch e.trigger {
	case gotClear:
		a.takeAnswer(e)
		return true
	case userPresses:
		a.openPoll(e.neighbours)
	case gotRequest:
		a.closePoll()
		a.answerPoll(e)
	case t201, tRecovery, tWitness:
	default:
		a.closePoll() // Whatever else happens, the floor may not be free, and the timers decide.
	}
	return false
}

func (a *Arbiter) openPoll(neighbours []wire.SSRC) {
	a.closePoll()
	if len(neighbours) <= MaxNeighbours && !a.cfg.Private && a.isClearFor(a.ssrc) {
		a.poll.number++
		a.poll.awaited = slices.Clone(neighbours)
	}
}

func (a *Arbiter) closePoll() { a.poll.awaited = nil }

// question is the Track Info of a Request. It names those whose answer is missing, so no other radio sends one.
func (a *Arbiter) question() *wire.TrackInfo {
	if len(a.poll.awaited) == 0 {
		return nil
	}
	references := []uint32{a.poll.number}
	for _, ssrc := range a.poll.awaited {
		references = append(references, uint32(ssrc))
	}
	return &wire.TrackInfo{Queueing: a.cfg.QueueUsage, ParticipantType: questionType, References: references}
}

func (a *Arbiter) isPolledBy(m *wire.Message) bool {
	return hasTrack(m, questionType) && slices.Contains(m.Track.References[1:], uint32(a.ssrc))
}

func (a *Arbiter) answerPoll(e event) {
	if !a.isPolledBy(e.Message) || !a.isClearFor(e.from) {
		return
	}
	t, references := a.cfg.Timers, [2]uint32{e.Track.References[0], uint32(e.from)}
	pause := t.slot()
	if references == a.poll.answered {
		pause = t.answerTime() - t.slot() // On a slow link, the asker repeats before the answer can have come.
	}
	if a.happened(pause, a.poll.answeredAt) {
		return
	}
	a.poll.answered, a.poll.answeredAt = references, wire.Some(a.now)
	track := &wire.TrackInfo{ParticipantType: answerType, References: references[:]}
	a.emit(Send{wire.Message{Type: wire.Idle, Sender: a.ssrc, Track: track}})
}

func (a *Arbiter) takeAnswer(e event) {
	number, asker := e.Track.References[0], wire.SSRC(e.Track.References[1])
	place := slices.Index(a.poll.awaited, e.from)
	isForThisPoll := a.state == PendingRequest && asker == a.ssrc && number == a.poll.number
	if !isForThisPoll || place < 0 {
		return
	}
	a.poll.awaited = slices.Delete(a.poll.awaited, place, place+1)
	if len(a.poll.awaited) == 0 {
		a.poll.wonAt = wire.Some(a.now)
		a.takeFloor()
	}
}

// secureHandover repeats a Granted that comes so soon after a poll that the timers would still have been running.
// A standard radio that misses it ignores the new talker, a risk that it would not have run in a contention.
func (a *Arbiter) secureHandover() {
	if !a.happened(a.cfg.Timers.turn(), a.poll.wonAt) {
		return
	}
	for range a.cfg.Timers.C201 - 1 {
		a.sendGranted(a.grantee)
	}
}

// startListening follows a time in which this radio heard nothing.
func (a *Arbiter) startListening() {
	a.closePoll()
	a.poll.listensSince = a.now
}
