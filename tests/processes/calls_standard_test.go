package processes

import (
	"bytes"
	"encoding/binary"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/tests/rig"
)

// A scripted standard radio. Its octets are written from the tables of TS 24.379 clause 15 and TS 24.380 clause 8,
// and use none of fad's codecs.

const (
	basicGroupCall     = 1
	emergencyGroupCall = 3

	standardUser  = "sip:standard@example.org"
	standardSSRC  = "\x11\x22\x33\x44"
	callAddress   = "239.255.71.9"
	callVoicePort = 20000
	callFloorPort = 20002

	otherPortsSDP = "v=0\r\no=- 7 7 IN IP4 10.70.0.99\r\ns=-\r\nc=IN IP4 " + callAddress + "/255\r\nt=0 0\r\n" +
		"m=audio 20000 RTP/AVP 99\r\ni=speech\r\na=rtpmap:99 AMR-WB/16000\r\na=fmtp:99 mode-change-capability=2\r\n" +
		"m=application 20002 udp MCPTT\r\na=fmtp:MCPTT mc_queueing\r\n"
)

// withLength is an element of format LV-E.
func withLength(text string) []byte {
	return append(binary.BigEndian.AppendUint16(nil, uint16(len(text))), text...)
}

// announcement is table 15.1.3.1-1, of a call that began in 2001 and asks to be confirmed.
func announcement(callType byte, sdp string) []byte {
	callID, refreshInterval, began := []byte{0x12, 0x34}, []byte{0x27, 0x10}, []byte{0, 0x3b, 0x9a, 0xca, 0}
	const messageType, confirmMode = 2, 0x80
	return slices.Concat([]byte{messageType}, callID, []byte{callType}, refreshInterval, began, began,
		withLength(rig.OpsID), withLength(sdp), withLength(standardUser), withLength(standardUser), []byte{confirmMode})
}

// floorGranted is how an originator takes the floor: an RTCP APP packet with a priority, a user ID and an SSRC.
func floorGranted() []byte {
	return []byte("\x81\xcc\x00\x0c" + standardSSRC + "MCPT" +
		"\x00\x02\x01\x00" + "\x06\x18" + standardUser + "\x00\x00" + "\x0e\x06" + standardSSRC + "\x00\x00")
}

func floorRelease() []byte {
	return []byte("\x84\xcc\x00\x09" + standardSSRC + "MCPT" + "\x06\x18" + standardUser + "\x00\x00")
}

type standardRadio struct {
	*rig.Host
	sender *net.UDPConn
}

func newStandardRadio(l *rig.Lab) *standardRadio {
	r := &standardRadio{Host: l.Plugged()}
	r.IP("route add 224.0.0.0/4 dev air")
	var err error
	r.Inside(func() { r.sender, err = net.ListenUDP("udp4", nil) })
	rig.Check(r.T, err)
	r.T.Cleanup(func() { _ = r.sender.Close() })
	return r
}

func (r *standardRadio) send(port uint16, address string, datagram []byte) {
	_, err := r.sender.WriteToUDPAddrPort(datagram, netip.AddrPortFrom(netip.MustParseAddr(address), port))
	rig.Check(r.T, err)
}

// listen joins a group. The function that it returns gives the next datagram that has the part in it.
func (r *standardRadio) listen(port int, address string) (await func(part []byte) []byte) {
	var conn *net.UDPConn
	var err error
	r.Inside(func() {
		conn, err = net.ListenMulticastUDP("udp4", nil, &net.UDPAddr{IP: net.ParseIP(address), Port: port})
	})
	rig.Check(r.T, err)
	r.T.Cleanup(func() { _ = conn.Close() })
	return func(part []byte) []byte {
		r.T.Helper()
		rig.Check(r.T, conn.SetReadDeadline(time.Now().Add(rig.Patience)))
		for buffer := make([]byte, 2048); ; {
			n, err := conn.Read(buffer)
			if rig.Check(r.T, err); bytes.Contains(buffer[:n], part) {
				return buffer[:n]
			}
		}
	}
}

func TestARadioJoinsAStandardRadiosCallOnOtherPorts(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	peer := newStandardRadio(l)
	signalling, floor, voice := peer.listen(monpUDP, rig.LabGroup4), peer.listen(callFloorPort, callAddress), peer.listen(callVoicePort, callAddress)
	a := startCaller(l, rig.Setup{Name: "a", Top: `media.codec = "AMR-WB/16000"`})

	peer.send(monpUDP, rig.LabGroup4, announcement(basicGroupCall, otherPortsSDP))
	accept := slices.Concat([]byte{3, 0x12, 0x34, basicGroupCall}, withLength(rig.OpsID), withLength(string(rig.UserOf("a"))))
	signalling(accept)
	a.Await("to be on the call's ports", func(s rig.Status) bool {
		return s.GroupCall != nil && s.GroupCall.FloorPort == callFloorPort && s.Link && len(s.Problems) == 0
	})

	peer.send(callFloorPort, callAddress, floorGranted())
	a.Await("to get the Granted", func(s rig.Status) bool { return s.Counters.FloorReceived == 1 })
	peer.send(callVoicePort, callAddress, []byte("\x80\x63\x00\x01\x00\x00\x01\x40"+standardSSRC+strings.Repeat("w", 61)))
	a.Await("to hear the standard radio", func(s rig.Status) bool { return s.Talker == standardUser })
	a.Codec.Await(func(packet []byte) bool {
		if rig.HasVoice(packet) && packet[1]&0x7f != 96 {
			t.Errorf("the player gets payload type %d, and expects 96", packet[1]&0x7f)
		}
		return rig.HasVoice(packet)
	})
	peer.send(callFloorPort, callAddress, floorRelease())
	a.AwaitSilence()

	a.Talk()
	floor([]byte(rig.UserOf("a")))
	a.Say("from fad")
	if payloadType := voice([]byte("from fad"))[1] & 0x7f; payloadType != 99 {
		t.Errorf("the call gets payload type %d, and its SDP says 99", payloadType)
	}

	const probeType = 1
	peer.send(monpUDP, rig.LabGroup4, append([]byte{probeType}, withLength(rig.OpsID)...))
	const probeResponse = 0x81
	answer := signalling(append(withLength(standardUser), probeResponse))
	rig.WantInOrder(t, string(answer), "\x02\x12\x34\x01", rig.OpsID, callAddress, "m=audio 20000 RTP/AVP 99", "AMR-WB/16000")
}

func TestACallThatCannotBeUsedIsANamedProblem(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, sdp, problem string }{
		{"another codec", otherPortsSDP, "uses the codec AMR-WB/16000"},
		{"a unicast address", strings.Replace(otherPortsSDP, callAddress+"/255", "10.70.0.1", 1), "not that of a multicast group"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			l := rig.NewLab(t)
			peer, a := newStandardRadio(l), startCaller(l, rig.Setup{Name: "a"})
			peer.send(monpUDP, rig.LabGroup4, announcement(basicGroupCall, c.sdp))
			a.AwaitProblem(c.problem, true)
		})
	}
}
