package voice

import "time"

// What passes between a radio and its built-in microphone and speaker.

// SampleRate is that of the card, the commands, the codec and its RTP clock.
const SampleRate = 48000

// LeastBitrateWithFEC is where the encoder begins to put a copy of the frame before into each packet, to within
// 100 bit/s. It is the same for frames of any length.
const LeastBitrateWithFEC = 17000

// Spoken is one frame of the user's voice.
type Spoken struct {
	// RTP is the packet. Its timestamp follows the time of speaking, from one recording to the next too.
	// The radio sets its SSRC and sequence number.
	RTP []byte
	// From and To are when its first sample was spoken and when its last had been, on the radio's clock.
	// Silence that pads a recording's end does not count, so To is never after that end.
	From, To time.Duration
	// SinceStart is how long before From its recording began. The encoder and the filters remember that sound.
	SinceStart time.Duration

	IsPause bool // it holds no speech, so the radio may leave it out
	IsLast  bool // of its recording
}

// Heard is one packet of a talker's voice, or the news that a talk burst is over.
type Heard struct {
	Burst uint32 // differs for each talk burst, and when a talker begins to number afresh
	// IsOver comes with no packet. Nothing more is to be concealed, but the burst's last packets may still follow.
	IsOver bool

	// A gap in the sequence numbers is loss. A gap in the timestamps alone is a pause of the talker's.
	Sequence    uint16
	Timestamp   uint32
	PayloadType uint8
	Payload     []byte
}

// Tone is a cue: on for its first step, off for its second, and so on. A buzzer ignores the pitch.
type Tone struct {
	Hertz int
	Steps []time.Duration
	Rank  ToneRank
}

// ToneRank says what happens when cues meet. Each cuts the one before it short, except that news waits for an alarm.
type ToneRank uint8

// The ranks.
const (
	Immediate ToneRank = iota // it tells the user whether to talk, or to whom
	Alarm                     // of a call for help
	News
)

// Levels are how loud the microphone and the speaker are.
type Levels struct {
	Gain   int `json:"gain,omitempty"`   // in dB
	Volume int `json:"volume,omitempty"` // in percent. The amplitude is its square, so 50 is -12 dB and 200 is +12 dB
}

// The ranges of the levels.
const (
	MinGain   = -30
	MaxGain   = 40
	MinVolume = 0
	MaxVolume = 200
)
