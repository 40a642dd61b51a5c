package sim

import (
	"encoding/binary"
	"time"

	"github.com/pion/rtp"

	"fad/internal/keyed"
	"fad/internal/radio/driver"
)

// VoiceFrame is the time between a simulated talker's RTP packets.
const VoiceFrame = 20 * time.Millisecond

// A frame's payload is no more than its time, unless the channel has a bit rate. Then the IP packet has the 130 octets
// of real voice with a key.
const timeOnly, trueToSize = 8, 90

// Encoder is a radio's own encoder. To save time, it runs only while the microphone is open, unless RunAlways is called.
// Each frame holds the time at which it was spoken.
type Encoder struct {
	radio    *Radio
	always   bool
	run      int // tells the frames of this run from those of the last
	sequence uint16
}

// RunAlways has the encoder send all the time, as a real one does.
func (e *Encoder) RunAlways() {
	e.always = true
	e.run++
	e.speak(e.run, e.radio.world.now)
}

// Die stops an encoder that RunAlways has started.
func (e *Encoder) Die() { e.run++ }

func (e *Encoder) follow(micOpen bool) {
	if e.always {
		return
	}
	e.run++
	if micOpen {
		e.speak(e.run, e.radio.world.now)
	}
}

func (e *Encoder) speak(run int, at time.Duration) {
	e.radio.world.schedule(at, voice, func() {
		if e.run != run {
			return
		}
		const opusTicksPerMs = 48
		e.sequence++
		frame := rtp.Packet{
			Header:  rtp.Header{Version: 2, PayloadType: 96, SequenceNumber: e.sequence, Timestamp: uint32(at.Milliseconds() * opusTicksPerMs)},
			Payload: make([]byte, e.payloadSize()),
		}
		binary.BigEndian.PutUint64(frame.Payload, uint64(at))
		datagram, _ := frame.Marshal() // it has no extension to fail on
		e.radio.Deliver(driver.Port{Link: driver.Encoder, Kind: keyed.Voice}, datagram)
		e.speak(run, at+VoiceFrame)
	})
}

func (e *Encoder) payloadSize() int {
	if e.radio.world.carrier != nil {
		return trueToSize
	}
	return timeOnly
}

// SpokenAt reads the time from a plain packet of voice. It reports false for any other packet.
func (p Packet) SpokenAt() (at time.Duration, isVoice bool) {
	var frame rtp.Packet
	if p.Kind != keyed.Voice || frame.Unmarshal(p.Bytes) != nil || len(frame.Payload) != timeOnly && len(frame.Payload) != trueToSize {
		return 0, false
	}
	return time.Duration(binary.BigEndian.Uint64(frame.Payload)), true
}
