package rig

import (
	"testing"

	"fad/arbiter/wire"
)

// VoicePacket is 20 ms of Opus at 24 kbit/s.
func VoicePacket() []byte { return append([]byte{0x80, 96}, make([]byte, 10+60)...) }

// HasVoice tells voice from a keep-alive.
func HasVoice(packet []byte) bool { return len(packet) >= len(VoicePacket()) }

// Encode makes a datagram of a floor message.
func Encode(t testing.TB, m wire.Message) []byte {
	datagram, err := wire.Encode(m)
	Check(t, err)
	return datagram
}

// Request is a Floor Request from a radio that does not exist.
func Request(t testing.TB, name string, priority uint8) []byte {
	return Encode(t, wire.Message{Type: wire.Request, Sender: 7, User: UserOf(name), Priority: wire.Some(priority), Indicator: wire.Some(wire.NormalCall | wire.Queueing)})
}

// OfType has a probe wait for one type of floor message.
func OfType(t wire.Type) func([]byte) bool {
	return func(datagram []byte) bool { return wire.Type(datagram[0]&0x0f) == t }
}

// Anything has a probe wait for any datagram.
func Anything([]byte) bool { return true }
