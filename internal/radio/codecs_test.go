package radio_test

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pion/srtp/v3"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
	"fad/internal/sim"
)

// One SID frame of AMR-WB, in each payload format of RFC 4867.
const (
	alignedSID   = "\xf0\x4c\x12\x34\x56\x78\x9a"
	efficientSID = "\xf4\xc4\x8d\x15\x9e\x26\x80"
)

const stranger wire.SSRC = 0x11223344

func withAMRWB(payloadType uint8, parameters string) func(*sim.Radio) {
	return func(r *sim.Radio) {
		r.Config.Codec = monp.Codec{PayloadType: payloadType, Name: "AMR-WB", Rate: 16000, Parameters: parameters}
	}
}

// amrRadio has an encoder that sends only what the test gives it.
func (g *rig) amrRadio(name, parameters string, changes ...func(*sim.Radio)) *sim.Radio {
	r := g.radio(name, append([]func(*sim.Radio){withPrivateCalls, withAMRWB(96, parameters)}, changes...)...)
	r.Encoder.Die()
	g.wait(time.Second)
	return r
}

// evsThenAMRWB has AMR-WB under payload type 99.
func evsThenAMRWB(address netip.Addr, parameters string) string {
	media := monp.Media{Address: address, VoicePort: 5004, FloorPort: 5006}
	media.Codec = monp.Codec{PayloadType: 99, Name: "AMR-WB", Rate: 16000, Parameters: parameters}
	return strings.Replace(media.SDP(address), "AVP 99\r\n", "AVP 110 99\r\na=rtpmap:110 EVS/16000\r\n", 1)
}

func (g *rig) announceAMRWB(to *sim.Radio, kind monp.Type, parameters string) {
	m := announcement(monp.Media{})
	m.Type, m.SDP = kind, evsThenAMRWB(to.Group().Address, parameters)
	if kind == monp.Broadcast {
		m.CallType = monp.BroadcastCall
	}
	g.callMessage(to, m)
	g.wait(10 * ms)
}

// stream gives a port ten packets, at the pace of speech.
func (g *rig) stream(to *sim.Radio, port driver.Port, payloadType uint8, payload string) {
	for range 10 {
		packet := voiceOf(stranger, uint16(g.Now()/(20*ms)), payload)
		packet[1] = payloadType
		to.Deliver(port, packet)
		g.wait(20 * ms)
	}
}

func (g *rig) strangerTalks(to *sim.Radio, payload string) {
	g.message(to, wire.Message{Type: wire.Taken, Sender: stranger, Subject: wire.Some(stranger), GrantedParty: "stranger"})
	g.stream(to, meshVoice, 99, payload)
	g.message(to, wire.Message{Type: wire.Release, Sender: stranger, User: "stranger"})
	g.wait(time.Second)
}

func (g *rig) userTalks(r *sim.Radio, payload string) {
	g.talk(r)
	g.stream(r, driver.Port{Link: driver.Encoder, Kind: keyed.Voice}, r.Config.Codec.PayloadType, payload)
	r.SetButton("button", false)
	g.wait(time.Second)
}

func (g *rig) wantLastVoice(link driver.Link, from *sim.Radio, payloadType uint8, payload string) {
	g.t.Helper()
	sent := g.sentTo(link, from)
	if len(sent) == 0 {
		g.t.Fatalf("%s has sent no voice on link %v", from.Name, link)
	}
	if last := sent[len(sent)-1].Bytes; last[1]&0x7f != payloadType || string(last[12:]) != payload {
		g.t.Fatalf("%s has sent %x, want type %d with %x", from.Name, last, payloadType, payload)
	}
}

// TS 24.379 clause 10.2.1.1.2, and RFC 4867 sections 4.3 and 4.4.
func TestAGroupCallsAMRWBIsRepacked(t *testing.T) {
	for name, c := range map[string]struct{ own, call, inPipeline, onAir string }{
		"to bandwidth-efficient":  {"octet-align=1", "mode-set=2", alignedSID, efficientSID},
		"to octet-aligned":        {"octet-align=0", "octet-align=1", efficientSID, alignedSID},
		"in one format":           {"octet-align=1", "octet-align=1", alignedSID, alignedSID},
		"with no format stated":   {"", "", alignedSID, alignedSID},
		"in a call that misleads": {"octet-align=1", "", alignedSID, alignedSID},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			a := g.amrRadio("a", c.own)
			g.announceAMRWB(a, monp.Announcement, c.call)
			g.strangerTalks(a, c.onAir)
			g.wantLastVoice(driver.Player, a, 96, c.inPipeline)
			g.userTalks(a, c.inPipeline)
			g.wantLastVoice(driver.Mesh, a, 99, c.onAir)
			g.wantProblems(a)
		})
	}
}

func TestOneTalkerInTheWrongFormatDoesNotChangeACall(t *testing.T) {
	g := newRig(t)
	a := g.amrRadio("a", "octet-align=1")
	g.announceAMRWB(a, monp.Announcement, "")
	g.strangerTalks(a, efficientSID)
	g.strangerTalks(a, alignedSID)
	g.userTalks(a, alignedSID)
	g.wantLastVoice(driver.Mesh, a, 99, efficientSID)
}

// TS 24.379 clause 10.3.
func TestABroadcastOnTheGroupsPortsIsRepacked(t *testing.T) {
	g := newRig(t)
	a := g.amrRadio("a", "octet-align=1")
	g.announceAMRWB(a, monp.Broadcast, "")
	g.strangerTalks(a, efficientSID)
	g.wantLastVoice(driver.Player, a, 96, alignedSID)
	g.wantProblems(a)
}

// TS 24.379 clause 11.2.1.1.2, and RFC 3264 section 6.1.
func TestAPrivateCallIsAnsweredInTheOffersFormat(t *testing.T) {
	g := newRig(t)
	b := g.amrRadio("b", "octet-align=1")
	a := g.amrRadio("a", "", withAMRWB(99, "octet-align=0; mode-set=2"), func(r *sim.Radio) {
		r.Config.Private.Peers = map[wire.UserID]netip.Addr{"b": b.Address}
	})
	g.callPrivately(a, b, false)
	hasAnswer := func(p sentPacket) bool {
		return p.From == b && bytes.Contains(p.Bytes, []byte("a=rtpmap:99 AMR-WB/16000\r\na=fmtp:99 octet-align=0; mode-set=2\r\n"))
	}
	if !slices.ContainsFunc(g.packets, hasAnswer) {
		t.Error("b's answer is not in the offer's format")
	}
	g.userTalks(a, efficientSID)
	g.wantLastVoice(driver.Player, b, 96, alignedSID)
	g.userTalks(b, alignedSID)
	g.wantLastVoice(driver.PrivateMedia, b, 99, efficientSID)
	g.wantLastVoice(driver.Player, a, 99, efficientSID)
}

// RFC 4867 section 4.5.1.
func TestBadAMRWBIsCountedAndDropped(t *testing.T) {
	g := newRig(t)
	a := g.amrRadio("a", "octet-align=1")
	g.announceAMRWB(a, monp.Announcement, "")
	g.strangerTalks(a, efficientSID[:5])
	g.userTalks(a, alignedSID[:5])
	counters := a.Status().Counters
	if counters.VoiceMalformed != 10 || counters.CaptureMalformed != 10 || g.played(a) != "[]" || len(g.sentTo(driver.Mesh, a)) > 0 {
		t.Errorf("%+v", counters)
	}
	g.wantProblems(a, "encoder sends packets that are not AMR-WB", "voice in its call is not AMR-WB")
	g.wait(10 * time.Second)
	g.wantProblems(a)
}

// RFC 4867 section 8.1.
func TestAMRWBThatIsNotRepackedIsNamed(t *testing.T) {
	for _, c := range []struct{ own, call, want string }{
		{"octet-align=1", "interleaving=4", "AMR-WB with interleaving"},
		{"octet-align=1", "crc=1", "AMR-WB with crc"},
		{"octet-align=1", "robust-sorting=1", "AMR-WB with robust-sorting"},
		{"", "", `bandwidth-efficient AMR-WB, which is not repacked: set media.codec_parameters to "octet-align=1"`},
	} {
		g := newRig(t)
		a := g.amrRadio("a", c.own)
		g.announceAMRWB(a, monp.Announcement, c.call)
		g.strangerTalks(a, efficientSID)
		g.wantProblems(a, c.want)
	}
}

// TS 33.180 clauses 7.5 and 9.4. The ciphertext is that of pion/srtp.
func TestAProtectedGroupIsNamedAndNotPlayed(t *testing.T) {
	for name, c := range map[string]struct {
		mki                       string
		protectsFloor, sendsCount bool
		wantPlayed                int
	}{
		"voice and floor control":  {mki: "\x0a\x1b\x2c\x3d\x04\x5f\x60\x71", protectsFloor: true},
		"a short key identifier":   {mki: "\x0a\x1b\x2c\x3d", protectsFloor: true},
		"voice alone":              {mki: "\x0a\x1b\x2c\x3d\x04\x5f\x60\x71", wantPlayed: 3},
		"with a roll-over counter": {mki: "\x0a\x1b\x2c\x3d", sendsCount: true, wantPlayed: 3},
	} {
		t.Run(name, func(t *testing.T) {
			must := func(datagram []byte, err error) []byte {
				if err != nil {
					t.Fatal(err)
				}
				return datagram
			}
			cipher, err := srtp.CreateContext(make([]byte, 16), make([]byte, 12), srtp.ProtectionProfileAeadAes128Gcm, srtp.MasterKeyIndicator([]byte(c.mki)))
			must(nil, err)
			g := newRig(t)
			a := g.radio("a")
			taken := must(wire.Encode(wire.Message{Type: wire.Taken, Sender: stranger, Subject: wire.Some(stranger), GrantedParty: "stranger"}))
			if c.protectsFloor {
				taken = must(cipher.EncryptRTCP(nil, taken, nil))
			}
			a.Deliver(meshFloor, taken)
			for sequence := range uint16(50) {
				packet := must(cipher.EncryptRTP(nil, voiceOf(stranger, sequence, strings.Repeat("w", 33)), nil))
				if c.sendsCount && sequence%2 == 0 {
					packet = binary.BigEndian.AppendUint32(packet, 0)
				}
				a.Deliver(meshVoice, packet)
				g.wait(20 * ms)
			}
			if played := len(g.sentTo(driver.Player, a)); played != c.wantPlayed {
				t.Errorf("%d packets were played, want %d", played, c.wantPlayed)
			}
			g.wantProblems(a, "probably encrypts")
			g.wait(30 * time.Second)
			g.wantProblems(a)
		})
	}
}
