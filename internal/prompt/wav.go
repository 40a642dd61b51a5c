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
	// faintest is the peak below which a prompt would not be heard: -50 dB of full scale.
	faintest = 0.003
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
	words.Topic = p.Topic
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
	format, err := parseFormat(chunk(file[12:], "fmt "))
	if err != nil {
		return voice.Words{}, err
	}
	words := voice.Words{Rate: format.rate, Samples: format.decode(chunk(file[12:], "data"))}
	switch {
	case time.Duration(len(words.Samples))*time.Second/time.Duration(format.rate) > longest:
		return voice.Words{}, fmt.Errorf("it is longer than %v", longest)
	case !slices.ContainsFunc(words.Samples, func(s float32) bool { return s > faintest }):
		return voice.Words{}, errors.New("it holds no sound")
	}
	return words, nil
}

// chunk is the contents of the first chunk of that name. One that was written to a pipe has no true length.
func chunk(chunks []byte, name string) []byte {
	for len(chunks) >= 8 {
		rest := chunks[8:]
		length := int(min(uint64(binary.LittleEndian.Uint32(chunks[4:])), uint64(len(rest))))
		if string(chunks[:4]) == name {
			return rest[:length]
		}
		chunks = rest[min(length+length%2, len(rest)):]
	}
	return nil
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
