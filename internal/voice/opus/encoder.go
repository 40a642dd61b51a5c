package opus

import (
	"errors"

	"github.com/thesyncim/gopus"
)

// Encoder encodes one stream of speech, with in-band FEC.
type Encoder interface {
	// Encode takes 20, 40 or 60 ms of samples between -1 and 1, and as many each time. The packet is valid until the next call.
	Encode(frame []float32) (packet []byte, err error)
	// Reset forgets all sound so far.
	Reset()
}

const (
	complexity   = 5  // of 10, to suit small ARM processors. At 3 it saves a tenth of the work, and is harder to understand
	expectedLoss = 20 // in percent. It decides how many of the bits go to FEC
)

// EncoderDelay is by how many samples the sound comes out of an Encoder later.
const EncoderDelay = filterSide + LookAhead

// Empty is a packet with no data, of 20, 40 or 60 ms. It stands in for a frame on which the encoder failed.
func Empty(samples int) []byte {
	const wideband10ms = 8 // the next three configurations have those lengths (RFC 6716 section 3.1)
	return []byte{byte(wideband10ms+samples/Frame) << 3}
}

// NewEncoder returns an encoder for that many bits a second. It takes its memory at first use.
func NewEncoder(bitrate int) Encoder { return &encoder{bitrate: bitrate} }

type encoder struct {
	bitrate   int
	codec     *gopus.Encoder
	decimator *decimator
	packet    [MaxBytes]byte
}

func (e *encoder) Encode(frame []float32) (packet []byte, err error) {
	defer guard(&err)
	// The codec is kept only after a success, since a failure may leave it in any state.
	codec := e.codec
	e.codec = nil
	if codec == nil {
		e.decimator = newDecimator(len(frame))
		codec, err = newSpeechCodec(e.bitrate, len(frame)/decimation)
		if err != nil {
			return nil, err
		}
	}
	size, err := codec.Encode(e.decimator.apply(frame), e.packet[:])
	if err != nil {
		return nil, err
	}
	e.codec = codec
	return e.packet[:size], nil
}

// Reset drops the codec, since after the library's own Reset it does not encode as a new one does.
func (e *encoder) Reset() { e.codec = nil }

func newSpeechCodec(bitrate, frame int) (*gopus.Encoder, error) {
	codec, err := gopus.NewEncoder(gopus.EncoderConfig{SampleRate: codecRate, Channels: 1, Application: gopus.ApplicationVoIP})
	if err != nil {
		return nil, err
	}
	codec.SetFEC(true)
	return codec, errors.Join(
		codec.SetFrameSize(frame),
		codec.SetBitrate(bitrate),
		codec.SetComplexity(complexity),
		codec.SetPacketLoss(expectedLoss),
		codec.SetSignal(gopus.SignalVoice),
		codec.SetMaxBandwidth(gopus.BandwidthWideband),
	)
}
