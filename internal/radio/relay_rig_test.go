package radio_test

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/relay"
	"fad/internal/sim"
)

var relayPort = driver.Port{Link: driver.Copies, Kind: keyed.Floor}

// Places in a copy over IPv4.
const laneAt, relaysAt, markAt, originAt, packetAt = 1, 2, 4, 13, 17

func withRelay(r *sim.Radio) {
	for i := range r.Config.Groups {
		g := &r.Config.Groups[i]
		g.RelayPort, g.Presence = 5007, true
	}
	r.Config.Adapt = true
}

func (g *rig) withGroupKey() func(*sim.Radio) {
	keys := []keyed.Key{newKey(g.t)}
	return func(r *sim.Radio) { r.Group().Keys, r.Config.Private.Keys = keys, keys }
}

// row boots radios that relay, and lines them up.
func (g *rig) row(size int, changes ...func(*sim.Radio)) []*sim.Radio {
	g.Partition(nil) // they boot out of each other's range
	for i := range size {
		g.radio(fmt.Sprint("r", i), append(slices.Clone(changes), withRelay)...)
	}
	g.lineUp(g.Radios...)
	return g.Radios
}

// lineUp lets each radio hear only those next to it, and gives them time to learn that.
func (g *rig) lineUp(radios ...*sim.Radio) {
	var pairs [][]*sim.Radio
	for i := range radios[1:] {
		pairs = append(pairs, radios[i:i+2])
	}
	g.Partition(pairs...)
	g.wait(12 * time.Second)
}

// copiesBy is what a radio has passed on since a time.
func (g *rig) copiesBy(r *sim.Radio, since time.Duration) []sentPacket {
	return slices.DeleteFunc(slices.Clone(g.packets), func(p sentPacket) bool {
		return p.From != r || p.at < since || p.Link.Kind() != driver.Copies || !relay.IsCopy(p.Bytes)
	})
}

// timesPassedOn counts a radio's copies of one packet.
func (g *rig) timesPassedOn(by *sim.Radio, packet []byte) (count int) {
	for _, p := range g.copiesBy(by, 0) {
		if slices.Equal(p.Bytes[packetAt:], packet) {
			count++
		}
	}
	return count
}

// framesAcross has a radio talk for a second, and counts the frames of that second that another plays.
func (g *rig) framesAcross(talker, listener *sim.Radio) int {
	g.t.Helper()
	talker.SetButton("button", true)
	g.wait(time.Second)
	g.wantMic(talker, true)
	began := g.Now()
	g.wait(time.Second + ms)
	talker.SetButton("button", false)
	g.wait(time.Second)
	return g.framesPlayed(listener, began)
}

func (g *rig) wantHeardAcross(talker, listener *sim.Radio) {
	g.t.Helper()
	if frames := g.framesAcross(talker, listener); frames < 49 || frames > 51 {
		g.t.Fatalf("at %v, %s has played %d of %s's 50 frames", g.Now(), listener.Name, frames, talker.Name)
	}
}

func (g *rig) wantUnheardAcross(talker, listener *sim.Radio) {
	g.t.Helper()
	if frames := g.framesAcross(talker, listener); frames > 0 {
		g.t.Fatalf("at %v, %s has played %d of %s's frames", g.Now(), listener.Name, frames, talker.Name)
	}
}

// deliverCopy gives a radio a frame on its relay's port, from a neighbour's address.
func (g *rig) deliverCopy(to, from *sim.Radio, frame []byte) {
	g.deliverFrom(to, from, relayPort, frame)
}

func (g *rig) deliverFrom(to, from *sim.Radio, port driver.Port, datagram []byte) {
	to.Do(func(core *radio.Radio, now time.Duration) {
		core.Receive(now, driver.Datagram{Port: port, From: netip.AddrPortFrom(from.Address, 5007), Bytes: slices.Clone(datagram)})
	})
}
