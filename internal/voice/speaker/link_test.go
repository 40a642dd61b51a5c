package speaker

import (
	"bytes"
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"fad/internal/voice"
	"fad/internal/voice/opus"
)

// A talker, a link and a sound card for the tests, in virtual time.

const ms = time.Millisecond

// speech is a stand-in for it: syllables of 200 ms that glide in pitch, and a pause of 400 ms after every fourth.
func speech(length time.Duration) []float32 {
	const syllable = voice.SampleRate / 5
	sound := make([]float32, opus.Samples(length))
	phase := 0.0
	for i := range sound {
		number, progress := i/syllable, float64(i%syllable)/syllable
		if number%6 >= 4 {
			continue
		}
		pitch := 110 + 17*float64(number%5) + 30*progress
		formant := 400 + 90*float64(number%7)
		phase += 2 * math.Pi * pitch / voice.SampleRate
		sum := 0.0
		for harmonic := 1.0; harmonic <= 12; harmonic++ {
			sum += math.Sin(harmonic*phase) / (1 + math.Abs(harmonic*pitch-formant)/150)
		}
		sound[i] = float32(0.1 * sum * math.Sin(math.Pi*progress))
	}
	return sound
}

func sine(hertz, amplitude float64, length time.Duration) []float32 {
	sound := make([]float32, opus.Samples(length))
	for i := range sound {
		sound[i] = float32(amplitude * math.Cos(2*math.Pi*hertz*float64(i)/voice.SampleRate))
	}
	return sound
}

type arrival struct {
	at time.Duration
	voice.Heard
}

// talk is burst 1 on a perfect link, from time 0, in fad's own packets.
func talk(t testing.TB, sound []float32) []arrival {
	encoder := opus.NewEncoder(24000)
	var payloads [][]byte
	for frame := range slices.Chunk(sound, opus.Frame) {
		payload, err := encoder.Encode(frame)
		if err != nil {
			t.Fatal(err)
		}
		payloads = append(payloads, bytes.Clone(payload))
	}
	return send(payloads, opus.Frame)
}

// send numbers the payloads so that both numbers soon wrap around.
func send(payloads [][]byte, samples int) []arrival {
	var arrivals []arrival
	for i, payload := range payloads {
		heard := voice.Heard{Burst: 1, Sequence: uint16(i - 5), Timestamp: uint32((i - 7) * samples), PayloadType: 96, Payload: payload}
		arrivals = append(arrivals, arrival{opus.Duration(i * samples), heard})
	}
	return arrivals
}

// moved is the same packets as another burst, later.
func moved(arrivals []arrival, burst uint32, by time.Duration) []arrival {
	arrivals = slices.Clone(arrivals)
	for i := range arrivals {
		arrivals[i].Burst = burst
		arrivals[i].at += by
	}
	return arrivals
}

// ended adds the news that the burst is over, right after its last packet.
func ended(arrivals []arrival) []arrival {
	last := arrivals[len(arrivals)-1]
	return append(slices.Clone(arrivals), arrival{last.at, voice.Heard{Burst: last.Burst, IsOver: true}})
}

// lossy keeps the first packet, which sets the time against which sounds are compared.
func lossy(arrivals []arrival, share float64, seed uint64) []arrival {
	random := rand.New(rand.NewPCG(seed, 0))
	return slices.DeleteFunc(slices.Clone(arrivals), func(a arrival) bool { return a.at > 0 && random.Float64() < share })
}

// listen returns all that is rendered from time 0, in pieces of 5 ms and only while the speaker is busy.
func listen(t testing.TB, s *Speaker, arrivals ...[]arrival) []int16 {
	return listenInPieces(t, s, 240, slices.Concat(arrivals...))
}

func listenInPieces(t testing.TB, s *Speaker, length int, arrivals []arrival) []int16 {
	arrivals = slices.Clone(arrivals)
	slices.SortStableFunc(arrivals, func(a, b arrival) int { return cmp.Compare(a.at, b.at) })
	var heard []int16
	piece := make([]int16, length)
	for len(arrivals) > 0 || s.Busy() {
		now := opus.Duration(len(heard))
		if now > time.Minute {
			t.Fatal("the speaker stays busy")
		}
		for len(arrivals) > 0 && arrivals[0].at <= now {
			s.Add(arrivals[0].at, arrivals[0].Heard)
			arrivals = arrivals[1:]
		}
		clear(piece)
		if s.Busy() {
			s.Render(now, piece)
		}
		heard = append(heard, piece...)
	}
	return heard
}

func correlation(a, b []int16) float64 {
	var product float64
	for i := range min(len(a), len(b)) {
		product += float64(a[i]) * float64(b[i])
	}
	return product / math.Sqrt(energy(a)*energy(b))
}

func energy(sound []int16) float64 {
	var sum float64
	for _, sample := range sound {
		sum += float64(sample) * float64(sample)
	}
	return sum
}

// peak is a share of full scale.
func peak(sound []int16) float64 {
	return max(float64(slices.Max(sound)), -float64(slices.Min(sound))) / math.MaxInt16
}

func excerpt(sound []int16, from, to time.Duration) []int16 {
	return sound[opus.Samples(from):opus.Samples(to)]
}

func lengthOf(sound []int16) time.Duration { return opus.Duration(len(sound)) }
