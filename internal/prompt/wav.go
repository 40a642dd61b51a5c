package prompt

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"syscall"
	"time"

	"fad/internal/voice"
)

const (
	longest     = 5 * time.Second
	largestFile = 8 << 20
	// faintest is the swing below which a prompt would not be heard: peaks of -40 dBFS. Dither of 8 bits has less.
	faintest = 0.02
	// noLength and more stand in the header of a file that was written to a pipe.
	noLength = 1 << 30
)

// Load reads the prompt's file. The error for a missing one is fs.ErrNotExist.
func (p Prompt) Load(folder string) (voice.Words, error) {
	f, err := os.OpenFile(p.Path(folder), os.O_RDONLY|syscall.O_NONBLOCK, 0) // a pipe in its place must not block
	if err != nil {
		return voice.Words{}, err
	}
	defer f.Close()
	words, err := readWAV(f)
	if err != nil {
		return voice.Words{}, fmt.Errorf("%s: %w", p.Path(folder), err)
	}
	return words, nil
}

func readWAV(r io.Reader) (voice.Words, error) {
	file, err := io.ReadAll(io.LimitReader(r, largestFile))
	if err != nil {
		return voice.Words{}, err
	}
	if len(file) < 12 || string(file[:4]) != "RIFF" || string(file[8:12]) != "WAVE" {
		return voice.Words{}, errors.New("it is not a WAV file")
	}
	header, _ := chunk(file[12:], "fmt ")
	format, err := parseFormat(header)
	if err != nil {
		return voice.Words{}, err
	}
	data, isCut := chunk(file[12:], "data")
	words := voice.Words{Rate: format.rate, Samples: format.decode(data)}
	switch {
	case time.Duration(len(words.Samples))*time.Second/time.Duration(format.rate) > longest:
		return voice.Words{}, fmt.Errorf("it is longer than %v", longest)
	case isCut: // the start of "alert off" is also that of "alert on"
		return voice.Words{}, errors.New("it is cut short")
	case len(words.Samples) == 0 || slices.Max(words.Samples)-slices.Min(words.Samples) < faintest:
		return voice.Words{}, errors.New("it holds no sound, or too faint a one")
	}
	return words, nil
}

// chunk is the contents of the first chunk of that name.
func chunk(chunks []byte, name string) (contents []byte, isCut bool) {
	for len(chunks) >= 8 {
		rest, stated := chunks[8:], int(min(binary.LittleEndian.Uint32(chunks[4:]), noLength))
		length := min(stated, len(rest))
		if string(chunks[:4]) == name {
			return rest[:length], length < stated && stated < noLength
		}
		chunks = rest[min(length+length%2, len(rest)):]
	}
	return nil, false
}

type format struct {
	rate, channels int
	width          int // of a sample, in bytes
	isFloat        bool
}

func parseFormat(chunk []byte) (format, error) {
	const pcm, float, extensible = 1, 3, 0xfffe
	if len(chunk) < 16 {
		return format{}, errors.New("its header is cut short")
	}
	number := func(at int) int { return int(binary.LittleEndian.Uint16(chunk[at:])) }
	tag, bits, rate := number(0), number(14), binary.LittleEndian.Uint32(chunk[4:])
	if tag == extensible && len(chunk) >= 26 {
		tag = number(24)
	}
	isInteger, isFloat := tag == pcm && slices.Contains([]int{8, 16, 24, 32}, bits), tag == float && bits == 32
	switch {
	case !isInteger && !isFloat:
		return format{}, fmt.Errorf("it has the encoding %d with %d bits: save it as 16-bit PCM", tag, bits)
	case rate < 8000 || rate > 96000:
		return format{}, fmt.Errorf("it has %d samples a second: save it with 8000 to 96000", rate)
	case number(2) == 0:
		return format{}, errors.New("it has no channel")
	}
	return format{rate: int(rate), channels: number(2), width: bits / 8, isFloat: tag == float}, nil
}

// decode gives the mean of the channels, from -1 to 1.
func (f format) decode(data []byte) []float32 {
	samples := make([]float32, len(data)/(f.width*f.channels))
	for i := range len(samples) * f.channels {
		samples[i/f.channels] += f.sample(data[i*f.width:][:f.width]) / float32(f.channels)
	}
	return samples
}

func (f format) sample(bytes []byte) float32 {
	var padded [4]byte
	copy(padded[4-f.width:], bytes)
	bits := binary.LittleEndian.Uint32(padded[:])
	switch {
	case f.isFloat:
		value := math.Float32frombits(bits)
		if math.IsNaN(float64(value)) {
			return 0
		}
		return min(max(value, -1), 1)
	case f.width == 1: // which alone has no sign
		bits -= 1 << 31
	}
	return float32(int32(bits)) / (1 << 31)
}
