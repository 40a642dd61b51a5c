package monp

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"fad/arbiter/wire"
)

const (
	floorFormat    = "MCPTT"
	queueingOption = "mc_queueing"
	// The line needs a parameter (TS 24.380 clause 12.1.2.3). No off-network procedure reads this one, and its
	// lowest value is valid in any answer.
	fillerOption = "mc_priority=1"
)

// SDP describes the media as clauses 10.2.1.1.2 and 11.2.1.1.2 ask. The origin is the writer's own address.
func (m Media) SDP(origin netip.Addr) string {
	if !origin.IsValid() {
		origin = netip.IPv4Unspecified()
	}
	address := bare(m.Address)
	if m.Address.Unmap().Is4() && m.Address.IsMulticast() {
		address += "/" + strconv.Itoa(TTL) // RFC 4566 wants a TTL here, and only here
	}
	payloadType := strconv.Itoa(int(m.Codec.PayloadType))
	voice := &sdp.MediaDescription{
		MediaName:  sdp.MediaName{Media: "audio", Port: sdp.RangedPort{Value: int(m.VoicePort)}, Protos: []string{"RTP", "AVP"}, Formats: []string{payloadType}},
		MediaTitle: new(sdp.Information("speech")),
	}
	voice.WithValueAttribute("rtpmap", payloadType+" "+m.Codec.String())
	if m.Codec.Parameters != "" {
		voice.WithValueAttribute("fmtp", payloadType+" "+m.Codec.Parameters)
	}
	floor := &sdp.MediaDescription{
		MediaName: sdp.MediaName{Media: "application", Port: sdp.RangedPort{Value: int(m.FloorPort)}, Protos: []string{"udp"}, Formats: []string{floorFormat}},
	}
	if m.Queueing {
		floor.WithValueAttribute("fmtp", floorFormat+" "+queueingOption)
	} else {
		floor.WithValueAttribute("fmtp", floorFormat+" "+fillerOption)
	}
	session := sdp.SessionDescription{
		Origin:                sdp.Origin{Username: "-", SessionID: 1, SessionVersion: 1, NetworkType: "IN", AddressType: family(origin), UnicastAddress: bare(origin)},
		SessionName:           "-",
		ConnectionInformation: &sdp.ConnectionInformation{NetworkType: "IN", AddressType: family(m.Address), Address: &sdp.Address{Address: address}},
		TimeDescriptions:      []sdp.TimeDescription{{}},
		MediaDescriptions:     []*sdp.MediaDescription{voice, floor},
	}
	text, _ := session.Marshal() // it has no way to fail
	return string(text)
}

func bare(addr netip.Addr) string { return addr.Unmap().WithZone("").String() }

func family(addr netip.Addr) string {
	if addr.Unmap().Is6() {
		return "IP6"
	}
	return "IP4"
}

// ParseSDP finds a call's media. Of several codecs it takes the first, which the writer prefers.
func ParseSDP(text string) (Media, error) { return ParseSDPFor(text, Codec{}) }

// ParseSDPFor is ParseSDP for a radio: it takes the first codec that suits the radio's own, if any does.
// Whether this radio may send to that address and those ports is for the caller to judge.
func ParseSDPFor(text string, own Codec) (Media, error) {
	if len(text) > MaxPrivateSDP {
		return Media{}, fmt.Errorf("the SDP has %d bytes, and the limit is %d", len(text), MaxPrivateSDP)
	}
	var session sdp.SessionDescription
	if err := session.UnmarshalString(tidy(text)); err != nil {
		return Media{}, fmt.Errorf("the SDP cannot be read: %.100s", wire.Printable(err.Error()))
	}
	voice, floor := findSection(&session, isVoice), findSection(&session, isFloorControl)
	if voice == nil {
		return Media{}, errors.New("the SDP has no port for voice (m=audio)")
	}
	if floor == nil {
		return Media{}, errors.New("the SDP has no port for floor control (m=application)")
	}
	address, err := addressOf(&session, voice)
	if err != nil {
		return Media{}, err
	}
	if floorAddress, err := addressOf(&session, floor); err == nil && floorAddress != address {
		return Media{}, fmt.Errorf("the SDP has voice on %v but floor control on %v", address, floorAddress)
	}
	codec, err := chooseCodec(speechCodecs(voice), own)
	if err != nil {
		return Media{}, err
	}
	options := strings.FieldsFunc(strings.ToLower(attribute(floor, "fmtp", floorFormat)), func(r rune) bool { return strings.ContainsRune(":; ", r) })
	return Media{
		Address: address, VoicePort: uint16(voice.MediaName.Port.Value), FloorPort: uint16(floor.MediaName.Port.Value),
		Codec: codec, Queueing: slices.Contains(options, queueingOption),
	}, nil
}

// tidy keeps only the lines that matter, in the form that pion/sdp insists on. That parser refuses the "udp" of
// MCPTT's own m= line, and an SDP without t=, which the standard's list of lines leaves out.
func tidy(text string) string {
	var connection string
	var sections []string
	for line := range strings.Lines(text) {
		words := strings.Fields(strings.TrimRight(line, "\x00"))
		if len(words) == 0 {
			continue
		}
		kind, _, _ := strings.Cut(words[0], "=")
		if kind == "m" && len(words) > 2 {
			words[2] = strings.ToUpper(words[2])
		}
		line = strings.Join(words, " ") + "\r\n"
		inSection := len(sections) > 0
		switch {
		case kind == "m", inSection && (kind == "c" || kind == "a"):
			sections = append(sections, line)
		case kind == "c":
			connection = line
		}
	}
	return "v=0\r\no=- 0 0 IN IP4 0.0.0.0\r\ns=-\r\n" + connection + "t=0 0\r\n" + strings.Join(sections, "")
}

func isVoice(name sdp.MediaName) bool { return name.Media == "audio" }

func isFloorControl(name sdp.MediaName) bool {
	return name.Media == "application" && len(name.Formats) > 0 && strings.EqualFold(name.Formats[0], floorFormat)
}

// findSection passes over a section with port 0, which is one that its writer has turned down.
func findSection(session *sdp.SessionDescription, isWanted func(sdp.MediaName) bool) *sdp.MediaDescription {
	for _, section := range session.MediaDescriptions {
		if isWanted(section.MediaName) && section.MediaName.Port.Value != 0 {
			return section
		}
	}
	return nil
}

func addressOf(session *sdp.SessionDescription, section *sdp.MediaDescription) (netip.Addr, error) {
	connection := cmp.Or(section.ConnectionInformation, session.ConnectionInformation)
	if connection == nil || connection.Address == nil {
		return netip.Addr{}, errors.New("the SDP has no address (c=)")
	}
	host, _, _ := strings.Cut(connection.Address.Address, "/")
	addr, err := netip.ParseAddr(host)
	if err != nil || addr.Zone() != "" { // a zone would choose this radio's interface
		return netip.Addr{}, fmt.Errorf("the SDP's address %.60q is not a plain IP address", host)
	}
	return addr.Unmap(), nil
}

// chooseCodec falls back on the codec that best explains why none suits.
func chooseCodec(offered []Codec, own Codec) (Codec, error) {
	if len(offered) == 0 {
		return Codec{}, errors.New("the SDP names no codec (a=rtpmap)")
	}
	index := slices.IndexFunc(offered, func(c Codec) bool { return c.CheckFor(own) == nil })
	if index < 0 {
		index = max(slices.IndexFunc(offered, own.Matches), 0)
	}
	return offered[index], nil
}

func speechCodecs(voice *sdp.MediaDescription) (codecs []Codec) {
	for _, format := range voice.MediaName.Formats {
		payloadType, err := strconv.ParseUint(format, 10, 7)
		if err != nil {
			continue
		}
		codec, err := ParseCodec(cmp.Or(attribute(voice, "rtpmap", format), staticCodec(uint8(payloadType))))
		if err == nil && codec.isSpeech() {
			codec.PayloadType, codec.Parameters = uint8(payloadType), wire.Printable(attribute(voice, "fmtp", format))
			codecs = append(codecs, codec)
		}
	}
	return codecs
}

// attribute is the rest of the line "a=key:format rest", or empty.
func attribute(section *sdp.MediaDescription, key, format string) string {
	for _, a := range section.Attributes {
		about, rest, _ := strings.Cut(strings.TrimSpace(a.Value), " ")
		if strings.EqualFold(a.Key, key) && strings.EqualFold(about, format) {
			return rest
		}
	}
	return ""
}
