package radio_test

import (
	"slices"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/driver"
	"fad/internal/sim"
)

// withheldCopy returns a keyed row of four, and the second radio's copy of the first one's voice, which the third has missed.
func withheldCopy(g *rig) (row []*sim.Radio, frame []byte) {
	row = g.row(4, withCalls, g.withGroupKey())
	row[0].SetButton("button", true)
	g.wait(time.Second)
	g.Partition(row[:2], row[2:])
	g.wait(2 * sim.VoiceFrame)
	copies := slices.DeleteFunc(g.copiesBy(row[1], g.Now()-sim.VoiceFrame), func(p sentPacket) bool { return p.Bytes[laneAt]&1 == 0 })
	return row, copies[0].Bytes
}

func changed(frame []byte, at int, to byte) []byte {
	frame = slices.Clone(frame)
	frame[at] = to
	return frame
}

func TestAFalseCopyGoesNoFurtherAndLeavesRoomForTheTrueOne(t *testing.T) {
	lane := func(link driver.Link, isVoice byte) func([]byte) []byte {
		return func(frame []byte) []byte { return changed(frame, laneAt, byte(link)<<1|isVoice) }
	}
	for name, falsify := range map[string]func([]byte) []byte{
		"altered voice":        func(frame []byte) []byte { return changed(frame, packetAt+13, ^frame[packetAt+13]) },
		"plain voice":          func(frame []byte) []byte { return slices.Concat(frame[:packetAt], voiceOf(1, 1, "words")) },
		"a multicast origin":   func(frame []byte) []byte { return changed(frame, originAt, 239) },
		"the floor's lane":     lane(driver.Mesh, 0),
		"call control's lane":  lane(driver.Signalling, 0),
		"presence's lane":      lane(driver.Reports, 0),
		"a lane with no port":  lane(driver.Reports, 1),
		"a closed lane":        lane(driver.CallMedia, 1),
		"the encoder's lane":   lane(driver.Encoder, 1),
		"the server's lane":    lane(driver.ToServer, 1),
		"a private lane":       lane(driver.PrivateMedia, 1),
		"the relay's own lane": lane(driver.Copies, 0),
		"another group's lane": lane(driver.Mesh.InGroup(1), 1),
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			row, frame := withheldCopy(g)
			before := len(g.packets)
			g.deliverCopy(row[2], row[1], falsify(frame))
			if sent := g.packets[before:]; len(sent) > 0 {
				t.Errorf("it is played or passed on: %+v", sent)
			}
			g.deliverCopy(row[2], row[1], frame)
			if times := g.timesPassedOn(row[2], frame[packetAt:]); times != 1 {
				t.Errorf("the true one is passed on %d times", times)
			}
		})
	}
}

func TestAReplayIsNotPassedOnUnderAnyHeader(t *testing.T) {
	g := newRig(t)
	row, frame := withheldCopy(g)
	g.deliverCopy(row[2], row[1], frame)
	row[0].SetButton("button", false)
	g.lineUp(row...)
	for _, meanwhile := range []func(){func() {}, func() { row[2].SetLink(false); row[2].SetLink(true) }} {
		meanwhile()
		g.wait(2 * time.Second)
		played := len(g.sentTo(driver.Player, row[2]))
		for _, replay := range [][]byte{frame, changed(frame, relaysAt, 5), changed(frame, markAt, 0x80), changed(frame, originAt+3, 99)} {
			g.deliverCopy(row[2], row[1], replay)
		}
		g.deliverFrom(row[2], row[1], meshVoice, frame[packetAt:])
		g.wait(time.Second)
		if times := g.timesPassedOn(row[2], frame[packetAt:]); times != 1 || len(g.sentTo(driver.Player, row[2])) != played {
			t.Errorf("it is passed on %d times, or played again", times)
		}
	}
}

func TestARadioWithoutTheKeyIsNotRelayedNorRelayedFor(t *testing.T) {
	g := newRig(t)
	key := g.withGroupKey()
	a, b := g.radio("a", withRelay, key), g.radio("b", withRelay, key)
	outsider := g.radio("outsider", withRelay)
	g.lineUp(a, b, outsider)
	g.wantUnheardAcross(outsider, a)
	g.wantHeardAcross(a, b)
	g.message(b, wire.Message{Type: wire.Request, Sender: 9, User: "x"})
	if copies := g.copiesBy(b, 0); len(copies) > 0 {
		t.Errorf("%d copies", len(copies))
	}
}
