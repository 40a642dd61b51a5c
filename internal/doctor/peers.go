package doctor

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/presence"
)

// clashPhrases are in the problems by which a running fad tells of a clash, by the clash's first word.
var clashPhrases = map[string][]string{"key": {"key mismatch"}, "user_id": {"this radio's user_id"}}

func (e *exam) checkPeers() {
	answer, doubted, err := e.awaitPeers()
	switch {
	case err != nil:
		e.unchecked("peers: %v", err)
		return
	case answer.Off != "":
		e.unchecked("peers in group %s: %s", answer.Group, answer.Off)
	case len(answer.Peers) == 0:
		e.unchecked("the link to other radios: none is heard in group %s", answer.Group)
	}
	for _, peer := range answer.Peers {
		name := fmt.Sprintf("peer %s at %v", peer.User, peer.Address)
		for _, clash := range peer.Clashes {
			kind, _, _ := strings.Cut(clash, ":")
			e.fault(name+": "+clash, "correct the config of one of the two, then: systemctl reload fad", clashPhrases[kind]...)
		}
		switch {
		case len(peer.Clashes) > 0:
		case peer.HearsMe != nil && *peer.HearsMe:
			e.well("%s is heard, and hears this radio", name)
		case slices.Contains(doubted, peer.SSRC):
			e.fault(name+" is heard, but does not hear this radio", "run `fad doctor` there, and look at its firewall")
		default:
			e.unchecked("whether %s hears this radio: it is heard, but has not said so", name)
		}
	}
}

// awaitPeers also returns the peers that have said all along that they do not hear this radio.
// A healthy one says so too, from the start or the arrival of either radio until each has sent its next report.
func (e *exam) awaitPeers() (answer group.Peers, doubted []wire.SSRC, err error) {
	err = ask(e.daemon.conn, "peers", &answer)
	doubted = notHearing(answer.Peers)
	if err != nil || len(doubted) == 0 {
		return answer, nil, err
	}
	// Reports are at most 5 s apart, or a second for each radio in a larger group. The third allows for a lost one.
	patience := 3 * time.Duration(max(5, len(answer.Peers)+1)) * time.Second
	e.print("", fmt.Sprintf("Waiting up to %.0f s for every peer to say that it hears this radio.", patience.Seconds()))
	for end := time.Now().Add(patience); err == nil && len(doubted) > 0 && time.Now().Before(end); {
		time.Sleep(250 * time.Millisecond)
		answer = group.Peers{}
		err = ask(e.daemon.conn, "peers", &answer)
		still := notHearing(answer.Peers)
		doubted = slices.DeleteFunc(doubted, func(ssrc wire.SSRC) bool { return !slices.Contains(still, ssrc) })
	}
	return answer, doubted, err
}

// notHearing leaves out a peer with a clash, which is reason enough.
func notHearing(peers []presence.Peer) (ssrcs []wire.SSRC) {
	for _, peer := range peers {
		if peer.HearsMe != nil && !*peer.HearsMe && len(peer.Clashes) == 0 {
			ssrcs = append(ssrcs, peer.SSRC)
		}
	}
	return ssrcs
}
