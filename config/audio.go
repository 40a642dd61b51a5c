package config

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"fad/arbiter/wire"
	"fad/hw/alsa"
	"fad/internal/settings"
	"fad/internal/voice"
)

// Audio is the built-in voice. A radio has this or Media.
type Audio struct {
	Microphone, Speaker SoundDevice // either may be unset
	Channel             Channel
	Gain, Volume        int // in dB, and in percent
	Tones, LeadIn       bool
	PayloadType         uint8
	Bitrate             int // in bits a second

	AutoGain, NoiseSuppression bool
	Frame                      time.Duration       // of speech in each packet
	KeepRunning                wire.Optional[bool] // a card's streams never stop; if it is unset, that holds unless the card is on USB
	Prompts                    string              // the folder of spoken cues
}

// SoundDevice is a card's PCM device, or else a command that reads or writes raw samples.
type SoundDevice struct {
	Card    alsa.Selector
	Device  int
	Command []string
}

// Channel is where the microphone is, on a card that records in stereo.
type Channel string

// The channels.
const (
	Left  Channel = "left"
	Right Channel = "right"
	Both  Channel = "both" // their mean
)

// IsSet reports whether the radio has built-in voice.
func (a *Audio) IsSet() bool { return a.Microphone.IsSet() || a.Speaker.IsSet() }

// IsSet reports whether the device is configured.
func (d SoundDevice) IsSet() bool { return d.IsCard() || len(d.Command) > 0 }

// IsCard tells the two kinds apart.
func (d SoundDevice) IsCard() bool { return d.Card != alsa.Selector{} }

func (d SoundDevice) String() string {
	if d.IsCard() || !d.IsSet() {
		return d.Card.String()
	}
	return fmt.Sprintf("command %q", d.Command[0])
}

// The payload type is GStreamer's default, since a player that is set up for one type drops any other.
func defaultAudio() Audio {
	return Audio{Channel: Left, Volume: 100, Tones: true, LeadIn: true, PayloadType: 96, Bitrate: 24000, Frame: 20 * time.Millisecond}
}

// audioKeys are the keys that name devices, as the file has them.
type audioKeys struct {
	card, playbackCard     alsa.Selector
	device, playbackDevice int
}

var argument = settings.Type[string]{Literal: settings.Quote[string], Parse: func(text string) (string, error) {
	if strings.ContainsRune(text, 0) {
		return "", errors.New("has a NUL character: retype it")
	}
	return text, nil
}}

var frameLength = settings.Duration(20*time.Millisecond, 60*time.Millisecond).Where(func(length time.Duration) error {
	if length%(20*time.Millisecond) != 0 {
		return fmt.Errorf(`%s is no length of a frame: use "20ms", "40ms" or "60ms"`, settings.Short(length))
	}
	return nil
})

var optionalBool = settings.Type[wire.Optional[bool]]{
	Literal: func(value wire.Optional[bool]) string { return settings.Bool.Literal(value.Value) },
	Parse: func(text string) (wire.Optional[bool], error) {
		value, err := settings.Bool.Parse(text)
		return wire.Some(value), err
	},
}

func (c *Config) audioTable() settings.Table {
	a, keys := &c.Audio, &c.audioKeys
	cardID, port, device := settings.Text[string](15), settings.Text[string](255), settings.Int(0, 31)
	return settings.Table{
		Settings: []settings.Setting{
			settings.Value("card", &keys.card.ID, cardID),
			settings.Value("card_port", &keys.card.Port, port),
			settings.Value("device", &keys.device, device).PrintedIf(keys.card != alsa.Selector{}),
			settings.Value("playback_card", &keys.playbackCard.ID, cardID),
			settings.Value("playback_card_port", &keys.playbackCard.Port, port),
			settings.Value("playback_device", &keys.playbackDevice, device).PrintedIf(a.Speaker.IsCard()),
			settings.List("capture_command", &a.Microphone.Command, argument),
			settings.List("playback_command", &a.Speaker.Command, argument),
			settings.Value("channel", &a.Channel, settings.Choice(Left, Right, Both)).PrintedIf(a.Microphone.IsCard()),
			settings.Value("gain", &a.Gain, settings.Int(voice.MinGain, voice.MaxGain)).PrintedIf(a.IsSet()),
			settings.Value("volume", &a.Volume, settings.Int(voice.MinVolume, voice.MaxVolume)).PrintedIf(a.IsSet()),
			settings.Value("tones", &a.Tones, settings.Bool).PrintedIf(a.IsSet()),
			settings.Value("lead_in", &a.LeadIn, settings.Bool).PrintedIf(a.IsSet()),
			settings.Value("payload_type", &a.PayloadType, settings.Int[uint8](96, 127)).PrintedIf(a.IsSet()),
			settings.Value("bitrate", &a.Bitrate, settings.Int(8000, 64000)).PrintedIf(a.IsSet()),
			settings.Value("frame", &a.Frame, frameLength).PrintedIf(a.IsSet()),
			settings.Value("auto_gain", &a.AutoGain, settings.Bool).PrintedIf(a.IsSet()),
			settings.Value("noise_suppression", &a.NoiseSuppression, settings.Bool).PrintedIf(a.IsSet()),
			settings.Value("keep_running", &a.KeepRunning, optionalBool).PrintedIf(a.KeepRunning.Present),
			settings.Value("prompts", &a.Prompts, settings.Text[string](4096)).PrintedIf(a.Prompts != ""),
		},
		Check: c.checkAudio,
	}
}

func (c *Config) checkAudio(p settings.Place) {
	if !p.Given() {
		return
	}
	if !voice.BuiltIn {
		p.Errorf("this fad was built without voice: install the full build, or use [media] with an encoder and a player of your own")
		return
	}
	a, keys := &c.Audio, c.audioKeys
	checkCommand(p.Key("capture_command"), a.Microphone.Command)
	checkCommand(p.Key("playback_command"), a.Speaker.Command)

	// The card serves each direction that has no device of its own.
	if !p.Key("capture_command").Given() {
		a.Microphone.Card, a.Microphone.Device = keys.card, keys.device
	}
	hasPlaybackCard := p.AnyGiven("playback_card", "playback_card_port")
	switch {
	case p.Key("playback_command").Given():
		rejectKeys(p, "a speaker that is a command", "playback_card", "playback_card_port", "playback_device")
	case hasPlaybackCard:
		a.Speaker.Card, a.Speaker.Device = keys.playbackCard, keys.playbackDevice
	case p.Key("playback_device").Given():
		a.Speaker.Card, a.Speaker.Device = keys.card, keys.playbackDevice
	default:
		c.audioKeys.playbackDevice = keys.device
		a.Speaker.Card, a.Speaker.Device = keys.card, keys.device
	}
	if p.Key("capture_command").Given() && (p.Key("playback_command").Given() || hasPlaybackCard) {
		rejectKeys(p, "a radio whose microphone and speaker are both named otherwise", "card", "card_port", "device")
	}
	if !a.IsSet() && p.Sound() {
		p.Errorf("names no device: add card, which `fad devices` lists, or capture_command and playback_command")
	}
	if a.Microphone.IsSet() && a.Bitrate < voice.LeastBitrateWithFEC {
		p.Key("bitrate").Warnf("below %d a packet has no FEC, so each lost packet is a gap in the speech: raise it, "+
			`and use frame = "40ms" or "60ms" if the link is slow`, voice.LeastBitrateWithFEC)
	}
	if a.Volume == 0 {
		p.Key("volume").Warnf("at 0 the user hears nobody: raise it")
	}
}

func checkCommand(p settings.Place, command []string) {
	if !p.Given() {
		return
	}
	if len(command) == 0 || command[0] == "" {
		p.Errorf(`names no program: write it like ["arecord", "-q"], or remove it`)
		return
	}
	if _, err := os.Stat(command[0]); err != nil && strings.Contains(command[0], " ") {
		p.Errorf(`is a list of arguments, not a shell line: write it like ["%s"]`, strings.Join(strings.Fields(command[0]), `", "`))
	}
}

// HasLeadIn reports whether speech is kept from the press until the floor comes.
func (c *Config) HasLeadIn() bool {
	return c.Media.LeadIn || c.Audio.LeadIn && c.Audio.Microphone.IsSet()
}

// checkVoice is about how [audio] and [media] go with the rest of the file.
func (c *Config) checkVoice(p settings.Place) {
	if c.Audio.IsSet() && (c.Media.Capture.IsValid() || c.Media.Playback.IsValid()) {
		p.Key("media").Errorf("a radio has [audio] or [media], not both: remove one")
	}
	for n, i := range c.Inputs {
		movesLevel := slices.Contains([]Role{VolumeUp, VolumeDown, GainUp, GainDown}, i.Role)
		if movesLevel && !p.Key("audio").Given() {
			p.Key("input").Item(n).Key("role").Errorf("only built-in voice has levels: add an [audio] table, or remove this input")
		}
	}
	for n, o := range c.Outputs {
		if c.HasLeadIn() && o.Signal == SignalMic && !o.IsGPIO() {
			p.Key("output").Item(n).Key("signal").Warnf(`this mixer opens only with the floor, so the first word is lost: use signal = "capture"`)
		}
	}
}
