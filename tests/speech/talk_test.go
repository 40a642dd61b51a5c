package speech

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/schema"
	"fad/internal/sim"
	"fad/internal/voice"
	"fad/internal/voice/opus"
	"fad/internal/voice/recorder"
	"fad/internal/voice/speaker"
)

const (
	ms       = time.Millisecond
	airDelay = 2 * ms
	// The microphone and the speaker move so much sound at a time.
	piece = 5 * ms
)

// air loses a share of the packets between any two radios: each by itself, or in fades of a mean length.
type air struct {
	loss float64
	fade time.Duration
}

// exchange is a row of radios, of which each hears its neighbours. The first talks, and the last listens.
type exchange struct {
	sim.World
	air    air
	random *rand.Rand
	fades  map[[2]string]fade // by the names at a link's ends

	talker   *sim.Radio
	recorder *recorder.Recorder
	speaker  *speaker.Speaker
	packets  [][]byte // of the talker's last burst
	frames   int      // that all radios have sent since it began
}

type fade struct {
	isOn  bool
	until time.Duration
}

func newExchange(t testing.TB, c row, seed uint64) *exchange {
	settings := recorder.Settings{PayloadType: 96, Bitrate: 24000, Frame: 20 * ms}
	if c.settings != nil {
		c.settings(&settings)
	}
	e := &exchange{
		air: c.air, random: rand.New(rand.NewPCG(seed, 0)), fades: map[[2]string]fade{},
		recorder: recorder.New(settings), speaker: speaker.New(),
	}
	e.Medium = func(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
		if to != p.From && !e.loses(p.From.Name, to.Name) {
			arrive(airDelay)
		}
	}
	e.OnPacket = func(sim.Packet) { e.frames++ }
	e.talker = e.addRadio("talker")
	e.talker.Config.Voice.Frame = settings.Frame
	e.talker.OnEffect = e.watchTalker
	for i := range c.relays {
		e.addRadio(fmt.Sprint("relay", i))
	}
	e.addRadio("listener").OnEffect = func(effect driver.Effect) {
		if play, isVoice := effect.(*driver.Play); isVoice {
			e.speaker.Add(e.Now(), play.Heard)
		}
	}
	var keys []keyed.Key
	if c.isKeyed {
		key, err := keyed.Generate(filepath.Join(t.TempDir(), "group.key"))
		if err != nil {
			t.Fatal(err)
		}
		keys = append(keys, key)
	}
	var sides [][]*sim.Radio
	for i, r := range e.Radios {
		if c.relays > 0 {
			r.Group().RelayPort = r.Group().FloorPort + 1
		}
		r.Group().Keys = keys
		r.Boot(wire.SSRC(e.random.Uint32()))
		sides = append(sides, e.Radios[max(i-1, 0):i+1])
	}
	e.Partition(sides...)
	e.RunUntil(5 * time.Second)
	return e
}

func (e *exchange) addRadio(name string) *sim.Radio {
	floor := schema.DefaultFloor()
	floor.User = wire.UserID(name)
	r := e.Add(name, floor)
	r.Config.Capture, r.Group().Presence = netip.AddrPort{}, true
	r.Config.Voice = radio.Voice{Microphone: true, Speaker: true, LeadIn: true}
	return r
}

func (e *exchange) loses(from, to string) bool {
	if e.air.fade == 0 {
		return e.random.Float64() < e.air.loss
	}
	link := [2]string{min(from, to), max(from, to)}
	f := e.fades[link]
	for f.until <= e.Now() {
		f.isOn = !f.isOn
		mean := float64(e.air.fade)
		if !f.isOn {
			mean *= (1 - e.air.loss) / e.air.loss
		}
		f.until += time.Duration(mean * e.random.ExpFloat64())
	}
	e.fades[link] = f
	return f.isOn
}

func (e *exchange) watchTalker(effect driver.Effect) {
	switch effect := effect.(type) {
	case *driver.Send:
		if effect.Kind == keyed.Voice {
			e.packets = append(e.packets, append([]byte(nil), effect.Bytes...))
		}
	case driver.Record:
		switch effect.Step {
		case driver.StartRecording:
			e.recorder.Start(effect.At)
		case driver.EndRecording:
			e.recorder.End(effect.At)
		case driver.DiscardRecording:
			e.recorder.Discard()
		}
	}
}

// say holds the button for just as long as the sound lasts, and returns what was played from the press on.
func (e *exchange) say(said sound) (heard sound) {
	e.packets, e.frames = nil, 0
	samples := make([]int16, opus.Samples(piece))
	e.talker.SetButton("button", true)
	for len(heard) < len(said)+voice.SampleRate {
		at := len(heard)
		if at >= len(said) && at-len(samples) < len(said) {
			e.talker.SetButton("button", false)
		}
		e.speaker.Render(e.Now(), samples)
		for i, sample := range samples {
			heard = append(heard, float64(sample)/math.MaxInt16)
			samples[i] = int16(math.Round(min(max(said[min(at+i, len(said)-1)], -1), 1) * math.MaxInt16))
		}
		e.At(e.Now()+piece, func() { e.capture(samples) })
		e.RunUntil(e.Now() + piece)
	}
	return heard
}

// capture takes the piece of sound that has just ended.
func (e *exchange) capture(samples []int16) {
	var frames []voice.Spoken
	e.recorder.Add(e.Now()-piece, samples, func(s voice.Spoken) { frames = append(frames, s) })
	for _, frame := range frames {
		e.talker.Do(func(core *radio.Radio, now time.Duration) { core.Speak(now, frame) })
	}
}

// octetsPerPacket is of the last burst's RTP.
func (e *exchange) octetsPerPacket() float64 {
	octets := 0
	for _, packet := range e.packets {
		octets += len(packet)
	}
	return float64(octets) / float64(len(e.packets))
}

// framesPerPacket is all that was on the air, upkeep included, for each packet of the last burst.
func (e *exchange) framesPerPacket() float64 { return float64(e.frames) / float64(len(e.packets)) }
