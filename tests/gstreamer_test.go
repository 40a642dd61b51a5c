package tests

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const sampleRate = 48000

// The codecs of docs/getting-started.md, between a tone and a file in place of ALSA.
var codecs = map[string]struct{ encode, caps, decode string }{
	"Opus":   {"opusenc audio-type=voice frame-size=20 ! rtpopuspay", "clock-rate=48000,encoding-name=OPUS", "rtpopusdepay ! opusdec plc=true"},
	"AMR-WB": {"voamrwbenc band-mode=8 ! rtpamrpay", "clock-rate=16000,encoding-name=AMR-WB,octet-align=(string)1", "rtpamrdepay ! amrwbdec"},
}

func TestOnlyTheTalkersToneIsDecoded(t *testing.T) {
	for name, codec := range codecs {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			needTools(t, "gst-launch-1.0", "gst-inspect-1.0")
			for _, element := range []string{codec.encode, codec.decode[strings.LastIndex(codec.decode, "! ")+2:], "rtpjitterbuffer"} {
				if element = strings.Fields(element)[0]; try(t, "gst-inspect-1.0", "--exists", element).status != 0 {
					lacks(t, "needs GStreamer's %s", element)
				}
			}
			gst := func(format string, args ...any) {
				start(t, strings.Fields("gst-launch-1.0 "+fmt.Sprintf(format, args...))...).awaitLog("PLAYING")
			}
			address, tones := newGroup(), []float64{500, 1300, 2100}
			var radios []*radio
			for _, tone := range tones {
				capture := freeEndpoint()
				radios = append(radios, startRadio(t, setup{name: fmt.Sprint("r", tone), address: address, top: fmt.Sprintf("media.capture = '%v'", capture)}))
				gst("audiotestsrc is-live=true freq=%v ! audioconvert ! audioresample ! %s ! udpsink host=%v port=%d", tone, codec.encode, capture.Addr(), capture.Port())
			}
			playback, path := freeEndpoint(), filepath.Join(tempDir(t), "heard.raw")
			startRadio(t, setup{name: "listener", address: address, top: fmt.Sprintf("media.playback = '%v'", playback)})
			gst("udpsrc address=%v port=%d caps=application/x-rtp,media=audio,payload=96,%s ! rtpjitterbuffer latency=60 ! %s ! audioconvert ! audioresample ! "+
				"audio/x-raw,format=S16LE,channels=1,rate=%d ! filesink buffer-mode=unbuffered location=%s", playback.Addr(), playback.Port(), codec.caps, codec.decode, sampleRate, path)
			awaitTone := func(tone float64) {
				eventually(t, fmt.Sprint("half a second of ", tone), func() (bool, string) {
					heard := tonesIn(t, path, tones)
					return len(heard) >= 10 && slices.Equal(slices.Compact(heard[len(heard)-10:]), []float64{tone}), fmt.Sprint(heard)
				})
			}

			radios[0].talk()
			radios[1].queue()
			radios[2].queue()
			awaitTone(tones[0])
			radios[0].do("release")
			awaitTone(tones[1])
			if heard := slices.Compact(tonesIn(t, path, tones)); !slices.Equal(heard, tones[:2]) || radios[2].status().Counters.VoiceCaptured == 0 {
				t.Errorf("heard %v, want %v while the third radio's encoder runs", heard, tones[:2])
			}
		})
	}
}

// tonesIn lists the tones that are audible in each 50 ms of a recording.
func tonesIn(t *testing.T, path string, tones []float64) (heard []float64) {
	const window, audible = sampleRate / 20, 0.1 * math.MaxInt16
	recording, err := os.ReadFile(path)
	check(t, err)
	for ; len(recording) >= 2*window; recording = recording[2*window:] {
		for _, tone := range tones {
			var sum complex128
			for i := range window {
				sum += cmplx.Rect(float64(int16(binary.LittleEndian.Uint16(recording[2*i:]))), 2*math.Pi*tone*float64(i)/sampleRate)
			}
			if 2*cmplx.Abs(sum)/window > audible {
				heard = append(heard, tone)
			}
		}
	}
	return heard
}
