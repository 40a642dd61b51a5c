package processes

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"fad/tests/rig"
)

// Cases of TS 36.579-2 clause 7 against the binary, on lo. internal/radio/testdata/standard has them all, with their times.

const strictGroup = rig.WithID + "recovery = false\npress_again = true\n"

// The types of TS 24.379 clause 15.2.2.
const probeType, announcementType, acceptType, broadcastType, broadcastEndType, alertType, alertAckType, cancelType, cancelAckType = 1, 2, 3, 6, 7, 17, 18, 19, 20

// bench is a strict radio, and the sockets of a scripted standard one.
type bench struct {
	*rig.Radio
	signalling, floor *rig.Probe
}

func newBench(t *testing.T, group string) bench {
	s := rig.Setup{Name: "a", Address: rig.NewGroup(), Group: strictGroup + group, Top: "private_calls.enabled = false"}
	b := bench{signalling: rig.NewProbe(t, s.Port(monpUDP)), floor: rig.NewProbe(t, s.Port(5006))}
	b.Radio = rig.StartRadio(t, s)
	b.Await("to have a link", func(s rig.Status) bool { return s.Link })
	return b
}

func (b bench) says(parts ...[]byte) { b.signalling.Send(b.Port(monpUDP), slices.Concat(parts...)) }

// wantOnAir checks the types of the next messages of call control, the peer's own among them.
func (b bench) wantOnAir(types ...byte) {
	b.T.Helper()
	for _, want := range types {
		b.signalling.Await(func(datagram []byte) bool {
			if datagram[0] != want {
				b.T.Fatalf("%q is on the air, want type %d", datagram, want)
			}
			return true
		})
	}
}

func TestCase714ACallRingsUntilItIsAnswered(t *testing.T) {
	t.Parallel()
	b := newBench(t, `answer = "manual"`)
	sdp := strings.NewReplacer(callAddress, b.Address, "AMR-WB/16000", "opus/48000/2").Replace(otherPortsSDP)
	b.says(announcement(basicGroupCall, sdp))
	b.Await("to ring", func(s rig.Status) bool { return s.Ringing != nil && s.GroupCall == nil })
	rig.WantInOrder(t, b.Ctl("status").Stdout, "RINGING", standardUser, "ops")
	b.says([]byte{probeType}, withLength(rig.OpsID))
	b.wantOnAir(announcementType, probeType)
	b.Do("answer")
	b.wantOnAir(acceptType)
	b.Do("hang-up")
	b.Await("to have left", func(s rig.Status) bool { return s.Ringing == nil && s.GroupCall == nil })
}

func TestCase7110AnAlertIsAcknowledgedOnce(t *testing.T) {
	t.Parallel()
	b := newBench(t, "")
	alert := slices.Concat([]byte{alertType}, withLength(rig.OpsID), withLength(standardUser), withLength("fire"))
	b.says(alert)
	b.wantOnAir(alertType, alertAckType)
	b.says(alert)
	b.says([]byte{cancelType}, withLength(rig.OpsID), withLength(standardUser), withLength(standardUser))
	b.wantOnAir(alertType, cancelType, cancelAckType)
}

func TestCase7111ABroadcastsOriginatorGrantsItselfTheFloor(t *testing.T) {
	t.Parallel()
	b := newBench(t, "")
	b.Do("broadcast on")
	b.Talk()
	b.Do("release", "broadcast off")
	b.wantOnAir(broadcastType, broadcastEndType)
	const granted, release = 0x81, 0x84
	for _, want := range []byte{granted, release, granted, release} {
		b.floor.Await(func(datagram []byte) bool {
			if datagram[0] != want || !bytes.Contains(datagram, []byte(rig.UserOf("a"))) {
				t.Fatalf("the radio sends %q, want %#x", datagram, want)
			}
			return true
		})
	}
}

func TestACallForHelpFromAReleasedRadioGetsThroughInAnUrgentCall(t *testing.T) {
	t.Parallel()
	rig.EachRelease(t, func(t *testing.T, old rig.Release) {
		for choice := range 4 {
			hasQueue, isSecond := choice&1 != 0, choice&2 != 0
			t.Run(fmt.Sprintf("queue %t, second caller %t", hasQueue, isSecond), func(t *testing.T) {
				t.Parallel()
				s := rig.Setup{Address: rig.NewGroup(), Top: "private_calls.enabled = false", Group: fmt.Sprintf("%squeue_usage = %t\n", rig.WithID, hasQueue)}
				s.Name = "talker"
				talker := rig.StartVoiced(t, s)
				s.Name = "raiser"
				raiser := rig.StartRadio(t, s)
				s.Name, s.Binary, s.Group = "caller", old.Fad, s.Group+"presence = false\n"
				if old.Commit == rig.FirstRelease {
					s.Top, s.Group = "", fmt.Sprintf("queue_usage = %t", hasQueue)
				}
				caller := rig.StartVoiced(t, s)

				raiser.Talk()
				raiser.Do("release")
				talker.Await("to be in the call", func(s rig.Status) bool { return s.GroupCall != nil && s.Talker == "" })
				if isSecond {
					raiser.Do("emergency on")
					talker.AwaitCall("emergency")
				}
				talker.Talk()
				caller.AwaitTalker(talker.Radio)
				caller.Do("emergency on")
				caller.Talk()
				talker.AwaitMic(false)
				talker.AwaitTalker(caller.Radio)
			})
		}
	})
}
