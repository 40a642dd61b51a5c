package voice

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

// speakThrough speaks a frame for each letter of the script: a dot is a pause, and a space is a frame that the encoder
// does not send. It returns what has left in each frame's time from the floor's coming on, and the delay at the end.
func speakThrough(t *testing.T, script string, floorAt time.Duration) (sent string, delay time.Duration) {
	t.Helper()
	var l LeadIn
	var firstAt time.Duration
	var firstTimestamp uint32
	for now := time.Duration(0); now < 3*time.Second; now += time.Millisecond {
		n := int(now/frame) - 1
		if now%frame == 0 && n >= 0 && n < len(script) && script[n] != ' ' {
			l.Keep(now, Frame{RTP: []byte{script[n]}, At: now - frame, Timestamp: 960 * uint32(n), IsPause: script[n] == '.'}, BuiltInCadence(0))
		}
		if now < floorAt {
			continue
		}
		for f, due := l.Next(now); due; f, due = l.Next(now) {
			if sent == "" {
				firstAt, firstTimestamp = now, f.Timestamp
			}
			slot := int((now - firstAt) / frame)
			if (now-firstAt)%frame != 0 || slot < len(sent) || f.Timestamp != firstTimestamp+960*uint32(slot) {
				t.Fatalf("after %q, a frame leaves at %v with the timestamp %d", sent, now, f.Timestamp)
			}
			sent += strings.Repeat(" ", slot-len(sent)) + string(f.RTP)
			delay = now - f.At - frame
		}
	}
	return sent, delay
}

func TestTheLeadInIsSentWholeAndWorkedOffInPauses(t *testing.T) {
	for _, c := range []struct {
		name, script string
		floorAt      time.Duration
		want         string
	}{
		{"no pause", "dontshoot", 120 * time.Millisecond, "dontshoot 100ms"},
		{"a floor between two frames", "dontshoot", 125 * time.Millisecond, "dontshoot 120ms"},
		{"over before the floor", "go", 600 * time.Millisecond, "go 580ms"},
		{"a long pause", "dont............shoot", 120 * time.Millisecond, "dont.......shoot 0s"},
		{"a stop inside a word", "dont....shoot", 120 * time.Millisecond, "dont....shoot 100ms"},
		{"two pauses", "do......nt.......shoot", 120 * time.Millisecond, "do....nt....shoot 0s"},
		{"silence first", "......dontshoot", 120 * time.Millisecond, ".dontshoot 0s"},
		{"an encoder that is quiet in pauses", "dont            shoot", 120 * time.Millisecond, "dont       shoot 0s"},
		{"no wait", "dont......shoot", 0, "dont......shoot 0s"},
	} {
		sent, delay := speakThrough(t, c.script, c.floorAt)
		if got := fmt.Sprint(sent, " ", delay); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestTheLeadInIsBounded(t *testing.T) {
	var l LeadIn
	for at := time.Duration(0); at < time.Minute; at += frame {
		l.Keep(at, Frame{RTP: []byte{1}, At: at}, BuiltInCadence(0))
	}
	if kept := time.Duration(len(l.frames)-1) * frame; kept != MaxLeadIn {
		t.Errorf("it keeps %v", kept)
	}
}
