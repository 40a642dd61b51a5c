package amrwb

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"testing"
)

// packed turns a text of ones and zeros into octets, with zeros to fill the last.
func packed(bits string) (out []byte) {
	bits = strings.ReplaceAll(bits, " ", "") + "0000000"
	for ; len(bits) >= 8; bits = bits[8:] {
		octet, _ := strconv.ParseUint(bits[:8], 2, 8)
		out = append(out, byte(octet))
	}
	return out
}

func speech(bits int) string { return strings.Repeat("1101001", 70)[:bits-1] + "1" }

// The first has the frames of the example in RFC 4867 section 4.3.5.2.
var pairs = map[string]struct{ efficient, aligned string }{
	"6.60, SID, NO_DATA and 8.85": {
		"0001 100001 110011 111111 000011" + speech(132) + speech(40) + speech(177),
		"00010000 10000100 11001100 11111100 00001100" + speech(132) + "0000" + speech(40) + speech(177),
	},
	"23.85":           {"1111 010001" + speech(477), "11110000 01000100" + speech(477)},
	"a damaged 12.65": {"0010 000100" + speech(253), "00100000 00010000" + speech(253)},
	"SID":             {"1111 010011" + speech(40), "11110000 01001100" + speech(40)},
	"NO_DATA":         {"1111 011111", "11110000 01111100"},
	"SPEECH_LOST":     {"1111 011101", "11110000 01110100"},
}

func TestRFC4867Sections43And44(t *testing.T) {
	for name, pair := range pairs {
		efficient, aligned := packed(pair.efficient), packed(pair.aligned)
		if got := BandwidthEfficient.AppendRepacked(nil, efficient); !bytes.Equal(got, aligned) {
			t.Errorf("%s: got %x, want %x", name, got, aligned)
		}
		if got := OctetAligned.AppendRepacked(nil, aligned); !bytes.Equal(got, efficient) {
			t.Errorf("%s: got %x, want %x", name, got, efficient)
		}
		if OctetAligned.Fits(efficient) || BandwidthEfficient.Fits(aligned) {
			t.Errorf("%s passes for the other format", name)
		}
	}
}

func TestRFC4867Section451DiscardsBadPayloads(t *testing.T) {
	for name, bits := range map[string]string{
		"empty": "", "no table": "1111", "an endless table": "1111 111111 111111", "a reserved type": "1111 010101",
		"short": "1111 010001" + speech(460), "long": "1111 010001" + speech(490),
	} {
		if got := BandwidthEfficient.AppendRepacked(nil, packed(bits)); got != nil {
			t.Errorf("%s: got %x", name, got)
		}
	}
}

func TestRFC4867Section81(t *testing.T) {
	for parameters, want := range map[string]string{
		"":                                      "bandwidth-efficient false <nil>",
		"mode-set=0,1,2; octet-align=0":         "bandwidth-efficient true <nil>",
		"Octet-Align = 1;crc=0":                 "octet-aligned true <nil>",
		"octet-align=1; crc=1":                  "octet-aligned true AMR-WB with crc",
		"interleaving=30":                       "octet-aligned true AMR-WB with interleaving",
		"mode-change-period=2;robust-sorting=1": "octet-aligned true AMR-WB with robust-sorting",
	} {
		if got := strings.TrimSpace(fmt.Sprintln(FormatOf(parameters))); got != want {
			t.Errorf("%q: got %s, want %s", parameters, got, want)
		}
	}
}

func FuzzRepack(f *testing.F) {
	for _, pair := range pairs {
		f.Add(packed(pair.efficient))
		f.Add(packed(pair.aligned))
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		for _, format := range []Format{BandwidthEfficient, OctetAligned} {
			other := format.AppendRepacked(nil, payload)
			back := format.Other().AppendRepacked(nil, other)
			if format.Fits(payload) && (len(back) != len(payload) || !bytes.Equal(format.AppendRepacked(nil, back), other)) {
				t.Fatalf("%x came back as %x", payload, back)
			}
		}
	})
}
