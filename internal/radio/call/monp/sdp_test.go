package monp

import (
	"net/netip"
	"strings"
	"testing"

	"fad/arbiter/wire"
)

const amrSDP = "v=0\r\no=- 1 1 IN IP4 10.0.0.1\r\ns=-\r\nc=IN IP4 239.1.1.1/255\r\nt=0 0\r\n" +
	"m=audio 5004 RTP/AVP 97\r\ni=speech\r\na=rtpmap:97 AMR-WB/16000\r\na=fmtp:97 octet-align=1; mode-set=2\r\n" +
	"m=application 5006 udp MCPTT\r\na=fmtp:MCPTT mc_queueing\r\n"

var amrMedia = Media{
	Address: netip.MustParseAddr("239.1.1.1"), VoicePort: 5004, FloorPort: 5006, Queueing: true,
	Codec: Codec{PayloadType: 97, Name: "AMR-WB", Rate: 16000, Parameters: "octet-align=1; mode-set=2"},
}

func edited(oldAndNew ...string) string { return strings.NewReplacer(oldAndNew...).Replace(amrSDP) }

func TestWritingSDP(t *testing.T) {
	if got := amrMedia.SDP(netip.MustParseAddr("10.0.0.1")); got != amrSDP {
		t.Errorf("got\n%s", got)
	}
	for address, want := range map[string]string{"ff15::70:1": "c=IN IP6 ff15::70:1\r\n", "10.0.0.2": "c=IN IP4 10.0.0.2\r\n"} {
		media := Media{Address: netip.MustParseAddr(address), VoicePort: 1, FloorPort: 65535, Codec: Opus}
		text := media.SDP(netip.MustParseAddr("fe80::1%wlan0"))
		for _, line := range []string{want, "o=- 1 1 IN IP6 fe80::1\r\n", "a=rtpmap:96 opus/48000/2\r\n", "a=fmtp:MCPTT mc_priority=1\r\n"} {
			if !strings.Contains(text, line) {
				t.Errorf("no %q in\n%s", line, text)
			}
		}
		if got, err := ParseSDP(text); got != media {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}

var otherSpellings = map[string]string{
	"as fad writes it":      amrSDP,
	"bare LF":               edited("\r\n", "\n"),
	"no last line end":      strings.TrimSpace(amrSDP),
	"a C string":            strings.TrimSpace(amrSDP) + "\x00",
	"spare spaces":          edited(" ", "  ", "\r\n", " \r\n\r\n"),
	"no t=":                 edited("t=0 0\r\n", ""),
	"c= after t=":           edited("c=IN IP4 239.1.1.1/255\r\nt=0 0", "t=0 0\r\nc=IN IP4 239.1.1.1"),
	"c= in each section":    edited("239.1.1.1/255", "10.9.9.9", "i=speech", "c=IN IP4 239.1.1.1/1", "udp MCPTT", "udp MCPTT\r\nc=IN IP4 239.1.1.1"),
	"c= for voice alone":    edited("c=IN IP4 239.1.1.1/255\r\n", "", "i=speech", "c=IN IP4 239.1.1.1"),
	"mapped address":        edited("IP4 239.1.1.1/255", "IP6 ::ffff:239.1.1.1"),
	"several payload types": edited("AVP 97", "AVP 101 99 97 0", "i=speech", "a=rtpmap:101 telephone-event/16000\r\na=fmtp:101 0-15"),
	"colons":                edited("mc_queueing", "mc_priority=5:mc_queueing:mc_granted"),
	"semicolons":            edited("mc_queueing", "mc_priority=5; mc_queueing;mc_granted"),
	"other lines":           edited("t=0 0", "b=XY:1\r\nt=0 0\r\na=key-mgmt:mikey AQAF", "i=speech", "a=rtcp:5005\r\nx=1"),
	"other sections":        edited("m=audio", "m=video 6000 RTP/AVP 97\r\na=rtpmap:97 H264/90000\r\nm=audio 0 RTP/AVP 0\r\nm=audio"),
}

func TestReadingSDP(t *testing.T) {
	for name, text := range otherSpellings {
		if got, err := ParseSDP(text); got != amrMedia {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	if got, err := ParseSDP(edited("AVP 97", "AVP 8", "mc_queueing", "mc_queueing_not")); got.Codec != (Codec{PayloadType: 8, Name: "PCMA", Rate: 8000}) || got.Queueing {
		t.Errorf("got %+v, %v", got, err)
	}
}

// TS 24.379 clause 10.2.1.1.2 lets an SDP list several codecs.
func TestTheFirstCodecThatSuitsIsTaken(t *testing.T) {
	const others = "a=rtpmap:110 EVS/16000\r\na=rtpmap:111 AMR-WB/16000\r\na=fmtp:111 crc=1\r\na=rtpmap:112 amr-wb/16000/1"
	for formats, want := range map[string]uint8{"110 97": 97, "110 111 112 97": 112, "110 111": 111, "110 0": 110} {
		got, err := ParseSDPFor(edited("AVP 97", "AVP "+formats, "i=speech", others), amrMedia.Codec)
		if err != nil || got.Codec.PayloadType != want {
			t.Errorf("of %s: got %+v, %v, want %d", formats, got.Codec, err, want)
		}
	}
}

func TestUnusableSDP(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "no port for voice",
		edited("5004", "0"):                      "no port for voice",
		edited("5004", "65536"):                  "cannot be read",
		edited("5004", "-1"):                     "cannot be read",
		edited("udp MCPTT", "udp MCVideo"):       "no port for floor control",
		edited("c=IN IP4 239.1.1.1/255\r\n", ""): "no address",
		edited("239.1.1.1", "radio.example"):     "not a plain IP address",
		edited("4 239.1.1.1", "6 ff02::1%eth0"):  "not a plain IP address",
		edited("i=speech", "c=IN IP4 239.2.2.2"): "voice on 239.2.2.2 but floor control on 239.1.1.1",
		edited("AMR-WB/16000", "AMR-WB"):         "names no codec",
		edited("97", "128"):                      "names no codec",
		amrSDP + strings.Repeat("\n", 1280):      "the limit is 1280",
	} {
		if _, err := ParseSDP(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.300q: got %v, want %q", text, err, want)
		}
	}
}

func TestCodecs(t *testing.T) {
	for text, isOpus := range map[string]bool{"opus/48000/2": true, "OPUS/48000": true, "opus/16000": false, "L16/48000/2": false} {
		if codec, err := ParseCodec(text); err != nil || codec.String() != text || codec.Matches(Opus) != isOpus {
			t.Errorf("%s: got %v, %v", text, codec, err)
		}
	}
	for _, text := range []string{"", "opus", "/8000", "a/0", "a/-1", "a/4294967295", "a/8000/", "a/8000/0", "a/8000/1/1", "a b/8000", "a\n/8000", strings.Repeat("a", 33) + "/1"} {
		if codec, err := ParseCodec(text); err == nil {
			t.Errorf("%q: got %v", text, codec)
		}
	}
}

func FuzzSDP(f *testing.F) {
	for _, text := range otherSpellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		media, err := ParseSDP(text)
		if err != nil {
			if wire.Printable(err.Error()) != err.Error() {
				t.Fatalf("%q", err)
			}
			return
		}
		if !media.Address.IsValid() || media.VoicePort == 0 || media.FloorPort == 0 {
			t.Fatalf("%+v", media)
		}
		written := media.SDP(netip.Addr{})
		if again, err := ParseSDP(written); again != media && len(written) <= MaxPrivateSDP {
			t.Fatalf("%+v reads back as %+v, %v", media, again, err)
		}
	})
}
