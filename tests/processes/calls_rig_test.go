package processes

import (
	"fmt"

	"fad/tests/rig"
)

const monpUDP = 8809 // the port of call control

// startCaller starts a radio that has a group_id, an encoder and a player, on a host of its own.
func startCaller(l *rig.Lab, s rig.Setup) *rig.Speaker {
	s.Group, s.Top = rig.WithID+s.Group, rig.PatientTimers+"\n"+s.Top
	return l.Speaker(s)
}

func awaitOneCall(a, b *rig.Speaker) {
	a.T.Helper()
	rig.Eventually(a.T, "one call", func() (bool, string) {
		first, second := a.Status().GroupCall, b.Status().GroupCall
		return first != nil && second != nil && *first == *second, fmt.Sprintf("%+v and %+v", first, second)
	})
}
