package alsa

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// driver copies the kernel's HW_REFINE: it narrows a set to the smallest that holds all of it that the card offers.
type driver struct {
	formats         []uint
	channels, rates []uint32
	period, ring    interval // if they are unset, any that is usual
	isMappedOnly    bool
}

func (d driver) refine(params *hwParams) error {
	var formats mask
	for _, number := range d.formats {
		formats[number/32] |= maskOf(number)[number/32] & params.masks[maskFormat][number/32]
	}
	params.masks[maskFormat] = formats
	if d.isMappedOnly {
		params.masks[maskAccess] = mask{params.masks[maskAccess][0] &^ (1 << accessInterleaved)}
	}
	isEmpty := formats == mask{} || params.masks[maskAccess] == mask{}
	for place, offered := range map[int][]uint32{intervalChannels: d.channels, intervalRate: d.rates} {
		asked := &params.intervals[place]
		left := slices.DeleteFunc(slices.Clone(offered), func(value uint32) bool { return value < asked.min || value > asked.max })
		if len(left) == 0 {
			return unix.EINVAL
		}
		*asked = between(slices.Min(left), slices.Max(left))
	}
	for place, offered := range map[int]interval{intervalPeriod: d.period, intervalRing: d.ring} {
		if offered.max == 0 {
			offered = between(16, 65536)
		}
		asked := &params.intervals[place]
		*asked = between(max(asked.min, offered.min), min(asked.max, offered.max))
		isEmpty = isEmpty || asked.min > asked.max
	}
	if isEmpty {
		return unix.EINVAL
	}
	return nil
}

func card(f format, channels uint32, rates ...uint32) driver {
	return driver{formats: []uint{f.number}, channels: []uint32{channels}, rates: rates}
}

func (d driver) sized(period, ring interval) driver {
	d.period, d.ring = period, ring
	return d
}

func TestNegotiation(t *testing.T) {
	anything := driver{formats: []uint{2, 6, 10, 32}, channels: usualChannels, rates: usualRates}
	stereo := card(formatS16, 2, 44100, 48000)
	for name, c := range map[string]struct {
		driver       driver
		layout       layout
		rate, period uint32
	}{
		"anything":         {anything, layout{formatS16, 2}, 48000, 240},
		"a USB microphone": {card(formatS16, 1, 44100, 48000), layout{formatS16, 1}, 48000, 240},
		"I2S":              {card(formatS32, 2, 48000), layout{formatS32, 2}, 48000, 240},
		"long periods":     {stereo.sized(between(1024, 4096), interval{}), layout{formatS16, 2}, 48000, 1024},
		"a small ring":     {stereo.sized(between(64, 128), between(128, 1024)), layout{formatS16, 2}, 48000, 64},
		"a speakerphone":   {card(formatS16, 1, 8000, 16000), layout{formatS16, 1}, 16000, 80},
		"a telephone":      {card(formatS16, 1, 8000), layout{formatS16, 1}, 8000, 40},
		"an array":         {card(formatS24Packed, 6, 16000), layout{formatS24Packed, 6}, 16000, 80},
		"a studio's":       {card(formatS24, 8, 44100, 96000), layout{formatS24, 8}, 44100, 220},
	} {
		got, params, err := negotiate(c.driver.refine)
		rate, period := params.intervals[intervalRate].min, params.intervals[intervalPeriod].min
		if err != nil || got != c.layout || rate != c.rate || period != c.period {
			t.Errorf("%s: %v at %d Hz with a period of %d, %v", name, got, rate, period, err)
		}
	}
}

func TestAnErrorNamesAllThatTheCardOffers(t *testing.T) {
	hdmi := driver{formats: []uint{formatIEC958}, channels: []uint32{2, 3, 4, 5, 6, 7, 8}, rates: []uint32{32000, 44100, 48000}}
	mapped := card(formatS16, 2, 48000)
	mapped.isMappedOnly = true
	for _, c := range []struct {
		driver           driver
		offer, converter string
	}{
		{card(formatS16, 2, 22050, 96000, 192000), "22050 or 96000 or 192000 Hz, as S16_LE, with 2 channels", "plughw:X,1"},
		{card(formatS32, 10, 48000), "48000 Hz, as S32_LE, with 10 channels", "plughw:X,1"},
		{driver{formats: []uint{1, 14, 50}, channels: []uint32{1, 2}, rates: []uint32{8000}}, "8000 Hz, as U8 or FLOAT_LE or format 50, with 1 or 2 channels", "plughw:X,1"},
		{hdmi, "32000 or 44100 or 48000 Hz, as IEC958_SUBFRAME_LE, with 2 to 8 channels", "sysdefault:CARD=X"},
		{mapped, "48000 Hz, as S16_LE, with 2 channels, and no interleaved reading or writing", "plughw:X,1"},
	} {
		if _, _, err := negotiate(c.driver.refine); !errors.Is(err, ErrUnsuitable) {
			t.Errorf("%s: %v", c.offer, err)
		}
		err := unsuitable(c.driver.refine, "X", 1)
		if text := err.Error(); !errors.Is(err, ErrUnsuitable) || !strings.Contains(text, c.offer+":") || !strings.Contains(text, c.converter) {
			t.Errorf("%s\nwant %s, and %s", text, c.offer, c.converter)
		}
	}
}

// The kernel's snd_pcm_attach_substream refuses a half-duplex device's second direction, though it counts that as free.
func TestAHalfDuplexCardIsNotBlamedOnAnotherProgram(t *testing.T) {
	for _, c := range []struct {
		refused Direction
		free    map[uint32]uint32 // of the one subdevice of each stream that the card has
		want    error
	}{
		{Playback, map[uint32]uint32{streamPlayback: 1, streamCapture: 0}, ErrHalfDuplex},
		{Capture, map[uint32]uint32{streamPlayback: 0, streamCapture: 1}, ErrHalfDuplex},
		{Capture, map[uint32]uint32{streamPlayback: 1, streamCapture: 0}, ErrBusy},
		{Capture, map[uint32]uint32{streamPlayback: 0, streamCapture: 0}, ErrBusy},
		{Capture, map[uint32]uint32{streamPlayback: 1, streamCapture: 1}, ErrBusy},
		{Capture, map[uint32]uint32{streamCapture: 1}, ErrBusy},
	} {
		got := causeOfBusy(0, c.refused, func(info *pcmInfo) error {
			free, exists := c.free[info.stream]
			if !exists {
				return unix.ENOENT
			}
			info.subdevices, info.free = 1, free
			return nil
		})
		if !errors.Is(got, c.want) {
			t.Errorf("%+v: %v", c, got)
		}
	}
}

func TestReadsOfAnySizeLoseNothingAndAStartForgetsAll(t *testing.T) {
	mono := layout{formatS16, 1}
	for _, rate := range rates {
		for _, size := range []int{1, 7, 960} {
			c := newConverter(mono, int(rate), Capture, Left)
			level, recorded := int16(10000), 0
			record := func(frames []byte) (int, error) {
				mono.pack(frames, slices.Repeat([]int16{level}, len(frames)/2))
				recorded += len(frames) / 2
				return len(frames), nil
			}
			samples, total := make([]int16, size), 0
			for total < Rate/10 {
				count, _ := c.read(samples, record)
				total += count
			}
			missing := c.samplesIn(recorded) - total - len(c.unread)
			if missing < -1 || missing > 0 || math.Abs(float64(samples[0]-level)) > 10 {
				t.Errorf("%d Hz, %d at a time: %d are missing, and the level is %d", rate, size, missing, samples[0])
			}
			c.reset()
			level = 0
			count, _ := c.read(samples, record)
			if !slices.Equal(samples[:count], make([]int16, count)) {
				t.Errorf("%d Hz, %d at a time: the last recording is heard in the next", rate, size)
			}
		}
	}
}

func TestSamplesInEachLayout(t *testing.T) {
	for _, c := range []struct {
		layout            layout
		recorded          []byte
		left, right, both int16
		played            []byte // of -2
	}{
		{layout{formatS16, 1}, []byte{1, 2}, 0x201, 0x201, 0x201, []byte{0xfe, 0xff}},
		{layout{formatS16, 2}, []byte{0xff, 0x7f, 0xfd, 0x7f}, 32767, 32765, 32766, []byte{0xfe, 0xff, 0xfe, 0xff}},
		{layout{formatS32, 1}, []byte{9, 9, 0, 0x80}, -32768, -32768, -32768, []byte{0, 0, 0xfe, 0xff}},
		{layout{formatS32, 2}, []byte{9, 9, 10, 0, 9, 9, 0xfc, 0xff}, 10, -4, 3, []byte{0, 0, 0xfe, 0xff, 0, 0, 0xfe, 0xff}},
		{layout{formatS24, 1}, []byte{9, 0xfc, 0xff, 0}, -4, -4, -4, []byte{0, 0xfe, 0xff, 0xff}},
		{layout{formatS24Packed, 3}, []byte{9, 10, 0, 9, 0xfc, 0xff, 9, 9, 9}, 10, -4, 3, []byte{0, 0xfe, 0xff, 0, 0xfe, 0xff, 0, 0xfe, 0xff}},
		{layout{formatS24PackedBigEndian, 1}, []byte{2, 1, 9}, 0x201, 0x201, 0x201, []byte{0xff, 0xfe, 0}},
	} {
		for channel, want := range map[Channel]int16{Left: c.left, Right: c.right, Both: c.both} {
			got := make([]int16, 2)
			c.layout.unpack(got, slices.Repeat(c.recorded, 2), channel)
			if !slices.Equal(got, []int16{want, want}) {
				t.Errorf("%v, %s: read %v, want %d", c.layout, channel, got, want)
			}
		}
		frames := make([]byte, 2*c.layout.frameSize())
		c.layout.pack(frames, []int16{-2, -2})
		if !slices.Equal(frames, slices.Repeat(c.played, 2)) {
			t.Errorf("%v: wrote %x", c.layout, frames)
		}
	}
}
