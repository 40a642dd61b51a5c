// Package opus is the codec of built-in voice, mono at 48 kHz. It alone imports the library, which is young:
// a panic in there becomes an error here.
package opus

import (
	"errors"
	"fmt"
	"time"

	"github.com/thesyncim/gopus"

	"fad/internal/voice"
)

// Lengths, in samples.
const (
	Frame         = voice.SampleRate / 50         // the usual frame: 20 ms
	LookAhead     = voice.SampleRate * 65 / 10000 // by which an Opus encoder delays the sound: 6.5 ms
	Shortest      = voice.SampleRate / 400        // every packet lasts a multiple of this: 2.5 ms
	LongestPacket = 48 * Shortest                 // 120 ms
)

// MaxBytes is the size of the largest packet.
const MaxBytes = 1500

var (
	errPanicked = errors.New("the Opus codec failed")
	errLength   = errors.New("not the length of an Opus packet")
)

// Duration is how long that many samples last.
func Duration(samples int) time.Duration {
	return time.Duration(samples) * time.Second / voice.SampleRate
}

// Samples is how many samples fit into d, to the nearest. It does not overflow on a clock that has run for years.
func Samples(d time.Duration) int64 {
	seconds, rest := d/time.Second, d%time.Second
	return int64(seconds*voice.SampleRate + (rest*voice.SampleRate).Round(time.Second)/time.Second)
}

// Shape is what a packet's first bytes say about it (RFC 6716 section 3.1).
type Shape struct {
	Samples       int
	Configuration uint8 // mode, bandwidth and frame length
	IsMusicMode   bool  // CELT alone
}

// ShapeOf fails if the packet cannot be Opus. Many that are not Opus pass.
func ShapeOf(packet []byte) (shape Shape, err error) {
	defer guard(&err)
	info, err := gopus.ParsePacket(packet)
	if err != nil {
		return Shape{}, err
	}
	samples := info.FrameCount * info.TOC.FrameSize
	if samples == 0 || samples > LongestPacket || len(packet) > MaxBytes {
		return Shape{}, errLength
	}
	return Shape{Samples: samples, Configuration: info.TOC.Config, IsMusicMode: info.TOC.Mode == gopus.ModeCELT}, nil
}

// Recoverable is how many samples from just before the packet it holds a copy of, by in-band FEC.
func Recoverable(packet []byte) int {
	var err error
	defer guard(&err)
	if !gopus.PacketHasLBRR(packet) {
		return 0
	}
	return gopus.ParseTOC(packet[0]).FrameSize
}

// guard, when deferred, turns a panic into an error.
func guard(err *error) {
	cause := recover()
	if cause != nil {
		*err = fmt.Errorf("%w: %v", errPanicked, cause)
	}
}
