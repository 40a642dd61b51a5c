package relay

import (
	"bytes"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"
)

// Written by hand from the table in frames.go. Radios of other releases depend on these bytes.
const (
	copyHead   = "C\x03\x02\x07" + "\x80\x01\x00\x09" + "\x0a\x46\x00\x05"
	aCopy      = copyHead + "\x04\x0a\x46\x00\x09" + "words"
	aCopyOfV6  = copyHead + "\x10\xfe\x80\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x09" + "words"
	helloHead  = "H\x09\x0f\x01\x01\x02"
	helloEntry = "\x0a\x46\x00\x02\x07\xff\xfe"
)

func TestTheBytesOfACopy(t *testing.T) {
	for frame, origin := range map[string]string{aCopy: "10.70.0.9", aCopyOfV6: "fe80::9"} {
		p := Packet{Lane: 3, Origin: netip.MustParseAddr(origin), Bytes: []byte("words"), MayRepeat: true}
		p.Way = Way{Relays: 2, before: 0x0a460005, mark: 0x80010009, held: 7 * ms}
		if got, ok := decodeCopy([]byte(frame)); !ok || !reflect.DeepEqual(got, p) {
			t.Errorf("%q reads as %+v", frame, got)
		}
		p.Origin, p.Way = p.Origin.WithZone("wlan0"), Way{Relays: 1, last: 0x0a460005, mark: 0x80010009}
		written := appendCopy(nil, &p)
		setHeld(written, 7*ms)
		if string(written) != frame {
			t.Errorf("wrote %q, want %q", written, frame)
		}
	}
}

func TestTheBytesOfAHello(t *testing.T) {
	h := hello{sequence: 9, interval: 1500 * ms, clock: 258, isFull: true, hears: []heard{{node: 0x0a460002, relays: true, isWeak: true, isSilent: true, lag: -2}}}
	if written := h.encode(); string(written) != helloHead+helloEntry {
		t.Errorf("wrote %q", written)
	}
	for _, frame := range []string{helloHead + helloEntry, "H\x09\x0f\xf1\x01\x02\x0a\x46\x00\x02\xf7\xff\xfe"} {
		if got, ok := decodeHello([]byte(frame)); !ok || !reflect.DeepEqual(got, h) {
			t.Errorf("%q reads as %+v", frame, got)
		}
	}
}

func TestMalformedFramesAreCounted(t *testing.T) {
	for name, frame := range map[string]string{
		"nothing":                 "",
		"an unknown type":         "X" + aCopy[1:],
		"a cut header":            copyHead,
		"a cut address":           aCopyOfV6[:len(copyHead)+5],
		"an address of 5 bytes":   copyHead + "\x05abcdewords",
		"no packet":               strings.TrimSuffix(aCopy, "words"),
		"no relay":                "C\x03\x00" + aCopy[3:],
		"too many relays":         "C\x03\x10" + aCopy[3:],
		"a multicast origin":      copyHead + "\x04\xef\xff\x46\x01words",
		"a broadcast origin":      copyHead + "\x04\xff\xff\xff\xffwords",
		"an origin of zeros":      copyHead + "\x04\x00\x00\x00\x00words",
		"this machine as origin":  copyHead + "\x04\x7f\x00\x00\x01words",
		"the other version of IP": aCopyOfV6,
		"a cut hello":             helloHead[:3],
		"a cut entry":             helloHead + helloEntry[:4],
		"too long a list":         helloHead + strings.Repeat(helloEntry, MaxNeighbours+1),
	} {
		r, counters := needed()
		_, isNews := r.Unwrap(0, addressOf(2), []byte(frame))
		r.TakeHello(0, addressOf(2), []byte(frame))
		if isNews || counters.Malformed != 2 {
			t.Errorf("%s: news %t, and %d of 2 readers refuse it", name, isNews, counters.Malformed)
		}
	}
}

func TestALinkLocalOriginIsOnTheInterfaceOfItsCopy(t *testing.T) {
	r := New(0, netip.MustParseAddr("fe80::1%wlan0"), func(uint32) uint32 { return 0 }, new(Counters))
	if p, _ := r.Unwrap(0, netip.MustParseAddr("fe80::2%wlan0"), []byte(aCopyOfV6)); p.Origin.String() != "fe80::9%wlan0" {
		t.Errorf("the origin is %v", p.Origin)
	}
}

// FuzzFrames gives a relay a row of frames. Each follows a byte for its sender, and one for the time that passes.
func FuzzFrames(f *testing.F) {
	const between = "\n\n"
	f.Add([]byte("\x02\x01" + aCopy + between + "\x03\x00" + aCopy + between + "\x02\xff" + aCopyOfV6))
	f.Add([]byte("\x02\x01" + helloHead + helloEntry + between + "\x02\x01 direct" + between + "\x01\xff" + helloHead))
	f.Fuzz(func(t *testing.T, row []byte) {
		r, _ := needed()
		var now time.Duration
		taken, sent := 0, 0
		for part := range bytes.SplitSeq(row, []byte(between)) {
			if len(part) < 3 {
				continue
			}
			from, frame := addressOf(int(part[0])), part[2:]
			now += time.Duration(part[1]) * 10 * ms
			r.TakeHello(now, from, frame)
			p, isNews := Packet{Origin: from, Bytes: frame, MayRepeat: frame[0]%2 == 0}, true
			if IsCopy(frame) {
				p, isNews = r.Unwrap(now, from, frame)
			}
			if isNews {
				taken++
				r.Pass(now, p)
			}
			for own := r.NextCopy(now); own != nil; own = r.NextCopy(now) {
				sent++
				if _, ok := decodeCopy(own); !ok || sent > taken {
					t.Fatalf("copy %d of %d packets is %q", sent, taken, own)
				}
			}
			own := r.NextHello(now)
			if _, ok := decodeHello(own); own != nil && !ok || isDue(r, now) {
				t.Fatalf("at %v the hello is %q, and the deadline %v", now, own, r.Deadline())
			}
		}
	})
}
