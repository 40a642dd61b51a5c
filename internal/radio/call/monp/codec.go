package monp

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"fad/internal/radio/payload/amrwb"
)

// Opus is the codec of the built-in voice. RFC 7587 always states two channels, even for mono.
var Opus = Codec{PayloadType: 96, Name: "opus", Rate: 48000, Channels: 2}

// MaxCodecName limits a codec's name, in octets.
const MaxCodecName = 32

// ParseCodec reads a codec as an rtpmap names it: name/rate, or name/rate/channels. It sets no payload type.
func ParseCodec(text string) (Codec, error) {
	const highestRate = 1_000_000
	name, numbers, _ := strings.Cut(text, "/")
	rateText, channelsText, hasChannels := strings.Cut(numbers, "/")
	rate, badRate := strconv.ParseUint(rateText, 10, 32)
	channels, badChannels := strconv.ParseUint(channelsText, 10, 8)

	nameIsGood := name != "" && len(name) <= MaxCodecName && !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' })
	rateIsGood := badRate == nil && rate > 0 && rate <= highestRate
	channelsAreGood := !hasChannels || badChannels == nil && channels > 0
	if !nameIsGood || !rateIsGood || !channelsAreGood {
		return Codec{}, fmt.Errorf(`%.60q is not a codec's name and clock rate: write it like "AMR-WB/16000" or "opus/48000/2"`, text)
	}
	return Codec{Name: name, Rate: int(rate), Channels: int(channels)}, nil
}

// String is what ParseCodec reads.
func (c Codec) String() string {
	if c.Channels == 0 {
		return fmt.Sprintf("%s/%d", c.Name, c.Rate)
	}
	return fmt.Sprintf("%s/%d/%d", c.Name, c.Rate, c.Channels)
}

// Matches reports whether the two have the same name and rate.
func (c Codec) Matches(other Codec) bool {
	return strings.EqualFold(c.Name, other.Name) && c.Rate == other.Rate
}

// CheckFor says why a radio with its own codec cannot use a call that has this one, or returns nil.
func (c Codec) CheckFor(own Codec) error {
	if !c.Matches(own) {
		return fmt.Errorf("the codec %v, and this radio has %v", c, own)
	}
	if !c.IsAMRWB() {
		return nil
	}
	_, _, theirs := c.AMRWBFormat()
	_, _, ours := own.AMRWBFormat()
	switch {
	case theirs != nil && ours == nil:
		return fmt.Errorf("%w, which this radio cannot repack", theirs)
	case theirs == nil && ours != nil:
		return fmt.Errorf("plain AMR-WB, and this radio has %w", ours)
	}
	return nil
}

// IsAMRWB reports whether this is the codec of MCPTT.
func (c Codec) IsAMRWB() bool { return c.Matches(Codec{Name: "AMR-WB", Rate: 16000}) }

// AMRWBFormat is amrwb.FormatOf, for a codec that IsAMRWB.
func (c Codec) AMRWBFormat() (format amrwb.Format, isStated bool, err error) {
	if c.Channels > 1 {
		return format, false, errors.New("AMR-WB with several channels")
	}
	return amrwb.FormatOf(c.Parameters)
}

// staticCodec is the speech codec of a payload type that needs no rtpmap (RFC 3551 table 4), if it is one.
func staticCodec(payloadType uint8) string {
	switch payloadType {
	case 0:
		return "PCMU/8000"
	case 3:
		return "GSM/8000"
	case 8:
		return "PCMA/8000"
	case 9:
		return "G722/8000"
	case 18:
		return "G729/8000"
	}
	return ""
}

// isSpeech is false for the formats that an offer lists beside its codecs: key tones and comfort noise.
func (c Codec) isSpeech() bool {
	return !strings.EqualFold(c.Name, "telephone-event") && !strings.EqualFold(c.Name, "CN")
}
