package radio_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtp"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/schema"
	"fad/internal/sim"
)

const ms = time.Millisecond

var (
	meshFloor = driver.Port{Link: driver.Mesh, Kind: keyed.Floor}
	meshVoice = driver.Port{Link: driver.Mesh, Kind: keyed.Voice}
)

var errTaken = errors.New("the port is in use")

// rig is simulated radios on a clean channel of 10 ms, with a record of all that they do.
type rig struct {
	sim.World
	t       *testing.T
	echo    time.Duration // if set, a relay sends each packet back to its sender
	events  []event.Event
	packets []sentPacket
}

type sentPacket struct {
	sim.Packet
	at time.Duration
}

func newRig(t *testing.T) *rig {
	g := &rig{t: t}
	g.Medium = func(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
		if to != p.From {
			arrive(10 * ms)
		} else if g.echo > 0 {
			arrive(g.echo)
		}
	}
	g.OnPacket = func(p sim.Packet) { g.packets = append(g.packets, sentPacket{p, g.Now()}) }
	g.Observe(func(e event.Event) { g.events = append(g.events, e) })
	t.Cleanup(func() {
		for _, e := range g.events {
			if t.Failed() {
				t.Log(e.TimeMs, e.Radio, e.Text())
			}
		}
	})
	return g
}

// radio boots a radio with an encoder that always runs, and a player.
func (g *rig) radio(name string, changes ...func(*sim.Radio)) *sim.Radio {
	floor := schema.DefaultFloor()
	floor.User = wire.UserID(name)
	r := g.Add(name, floor)
	r.AddPlayer()
	for _, change := range changes {
		change(r)
	}
	r.Boot(wire.SSRC(len(g.Radios)))
	r.Encoder.RunAlways()
	return r
}

func (g *rig) wait(length time.Duration) { g.RunUntil(g.Now() + length) }

// talk presses, and waits as long as a free floor takes.
func (g *rig) talk(r *sim.Radio) {
	g.t.Helper()
	r.SetButton("button", true)
	g.wait(200 * ms)
	g.wantMic(r, true)
}

func (g *rig) wantMic(r *sim.Radio, open bool) {
	g.t.Helper()
	if r.Mic != open {
		g.t.Fatalf("at %v, %s has mic %t: %+v", g.Now(), r.Name, r.Mic, r.Status())
	}
}

func (g *rig) count(r *sim.Radio, kind event.Kind) (count int) {
	for _, e := range g.events {
		if e.Radio == r.Name && e.Kind == kind {
			count++
		}
	}
	return count
}

// wantProblems checks that there is one problem for each of the parts, and no other.
func (g *rig) wantProblems(r *sim.Radio, parts ...string) {
	g.t.Helper()
	if problems := r.Status().Problems; !slices.EqualFunc(problems, parts, strings.Contains) {
		g.t.Fatalf("at %v, %s has the problems %q, want %q", g.Now(), r.Name, problems, parts)
	}
}

// sentTo is the packets of voice that a radio has sent on a link.
func (g *rig) sentTo(link driver.Link, from *sim.Radio) []sentPacket {
	return slices.DeleteFunc(slices.Clone(g.packets), func(p sentPacket) bool {
		return p.From != from || p.Link != link || p.Kind != keyed.Voice || len(p.Bytes) <= 12
	})
}

// played is the payloads that a radio has given its player.
func (g *rig) played(by *sim.Radio) string {
	var payloads []string
	for _, p := range g.sentTo(driver.Player, by) {
		payloads = append(payloads, string(p.Bytes[12:]))
	}
	return fmt.Sprint(payloads)
}

func (g *rig) message(to *sim.Radio, m wire.Message) {
	datagram, err := wire.Encode(m)
	if err != nil {
		g.t.Fatal(err)
	}
	to.Deliver(meshFloor, datagram)
}

func newKey(t *testing.T) keyed.Key {
	key, err := keyed.Generate(filepath.Join(t.TempDir(), "key"))
	if err != nil {
		t.Fatal(err)
	}
	return key
}

func voiceOf(talker wire.SSRC, sequence uint16, payload string) []byte {
	header := rtp.Header{Version: 2, PayloadType: 96, SSRC: uint32(talker), SequenceNumber: sequence, Timestamp: 960 * uint32(sequence)}
	datagram, _ := rtp.Packet{Header: header, Payload: []byte(payload)}.Marshal()
	return datagram
}

// command gives the radio a command that must not be refused.
func (g *rig) command(r *sim.Radio, do func(*radio.Radio, time.Duration) error) {
	g.t.Helper()
	r.Do(func(core *radio.Radio, now time.Duration) {
		if err := do(core, now); err != nil {
			g.t.Fatal(err)
		}
	})
}
