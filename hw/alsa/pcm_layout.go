package alsa

// Channel is where the microphone is, on a card that records in stereo. Of more channels, left and right are the first two.
type Channel string

// The channels.
const (
	Left  Channel = "left"
	Right Channel = "right"
	Both  Channel = "both" // their mean
)

// format is how a card writes one signed sample. Only its top 16 bits are used.
type format struct {
	number    uint // its bit in the mask of formats
	size      int  // in bytes
	high, low int  // the places of the top two bytes
}

var (
	formatS16       = format{number: 2, size: 2, high: 1, low: 0}
	formatS24       = format{number: 6, size: 4, high: 2, low: 1} // the fourth byte repeats the sign
	formatS24Packed = format{number: 32, size: 3, high: 2, low: 1}
	formatS32       = format{number: 10, size: 4, high: 3, low: 2}

	formatS16BigEndian       = format{number: 3, size: 2, high: 0, low: 1}
	formatS24PackedBigEndian = format{number: 33, size: 3, high: 0, low: 1}
	formatS32BigEndian       = format{number: 11, size: 4, high: 0, low: 1}
)

// layout is how a card wants one frame.
type layout struct {
	format   format
	channels int
}

func (l layout) frameSize() int { return l.channels * l.format.size }

// unpack fills samples from as many frames.
func (l layout) unpack(samples []int16, frames []byte, channel Channel) {
	first, second := 0, min(l.channels-1, 1)*l.format.size
	switch channel {
	case Both:
	case Right:
		first = second
	default:
		second = first
	}
	size, high, low := l.frameSize(), l.format.high, l.format.low
	for i := range samples {
		a := int16(frames[first+high])<<8 | int16(frames[first+low])
		b := int16(frames[second+high])<<8 | int16(frames[second+low])
		samples[i] = int16((int32(a) + int32(b)) >> 1)
		first += size
		second += size
	}
}

// pack puts each sample on every channel of a frame, since any of them may have the speaker. It leaves the bits below the top 16 alone.
func (l layout) pack(frames []byte, samples []int16) {
	size, high, low := l.frameSize(), l.format.high, l.format.low
	for channel := range l.channels {
		at := channel * l.format.size
		for _, sample := range samples {
			frames[at+high], frames[at+low] = byte(sample>>8), byte(sample)
			at += size
		}
	}
	if l.format == formatS24 {
		for at := high; at < len(frames); at += formatS24.size {
			frames[at+1] = byte(int8(frames[at]) >> 7) // the sign
		}
	}
}
