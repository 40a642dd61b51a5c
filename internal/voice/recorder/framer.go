package recorder

import (
	"time"

	"github.com/pion/rtp"

	"fad/internal/voice"
	"fad/internal/voice/opus"
)

// Within a recording, timestamps step by one frame, since the times of the samples waver.
// They jump only when they are this many samples behind, as after an overrun.
const mostTimestampLag = 3 * opus.Frame

// framer makes the frames of one recording after another.
type framer struct {
	payloadType uint8
	conditioner conditioner
	encoder     opus.Encoder

	frame    []float32
	length   int           // of the frame so far
	from, to time.Duration // of those samples

	hasEmitted    bool          // in this recording
	emittedTo     time.Duration // the To of the last frame
	nextTimestamp int64
}

func (f *framer) add(p piece, r recording, emit func(voice.Spoken)) {
	for done := 0; done < len(p.samples); {
		if f.length == 0 {
			f.from = max(p.at+opus.Duration(done), r.start)
		}
		n := min(len(p.samples)-done, len(f.frame)-f.length)
		for i, sample := range p.samples[done : done+n] {
			f.frame[f.length+i] = float32(sample) * (1.0 / 32768)
		}
		done += n
		f.length += n
		f.to = min(p.at+opus.Duration(done), r.end)
		if f.length == len(f.frame) {
			emit(f.encode(r))
		}
	}
}

// finish pads the recording with silence, until its last sample has come out of the encoder.
func (f *framer) finish(r recording, emit func(voice.Spoken)) {
	if f.length == 0 && !f.hasEmitted {
		f.from, f.to = r.start, r.start
	}
	// A late End takes back the samples after it.
	if f.to > r.end {
		f.length -= int(min(opus.Samples(f.to-r.end), int64(f.length)))
		f.to = r.end
	}
	// The filters, and the encoder's look-ahead and FEC, may hold some of them too.
	if f.hasEmitted && f.emittedTo > r.end {
		f.forgetSound()
	}
	if f.length+f.conditioner.delay()+opus.EncoderDelay > len(f.frame) {
		emit(f.encode(r))
	}
	last := f.encode(r)
	last.IsLast = true
	f.reset()
	emit(last)
}

func (f *framer) reset() {
	f.hasEmitted = false
	f.forgetSound()
}

func (f *framer) forgetSound() {
	f.length = 0
	f.conditioner.forget()
	f.encoder.Reset()
}

// encode pads the frame, encodes it and empties it.
func (f *framer) encode(r recording) voice.Spoken {
	isPause := f.conditioner.apply(f.frame, f.length)
	payload, err := f.encoder.Encode(f.frame)
	if err != nil {
		payload = opus.Empty(len(f.frame))
	}

	from := min(f.from, f.to)
	timestamp := f.nextTimestamp
	lag := opus.Samples(from) - timestamp
	if lag > mostTimestampLag || lag > 0 && !f.hasEmitted {
		timestamp += lag
	}
	header := rtp.Header{Version: 2, Marker: !f.hasEmitted, PayloadType: f.payloadType, Timestamp: uint32(timestamp)}
	packet, _ := (&rtp.Packet{Header: header, Payload: payload}).Marshal() // fails only on padding or extensions

	f.length, f.from = 0, f.to
	f.hasEmitted, f.emittedTo, f.nextTimestamp = true, f.to, timestamp+int64(len(f.frame))
	return voice.Spoken{RTP: packet, From: from, To: f.to, SinceStart: max(from-r.start, 0), IsPause: isPause}
}
