package processes

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fad/tests/rig"
)

type codec struct{ encode, caps, decode string }

// The codecs of docs/voice.md, between a tone and a file in place of ALSA.
var codecs = map[string]codec{
	"Opus":   {"opusenc audio-type=voice frame-size=20 ! rtpopuspay", "clock-rate=48000,encoding-name=OPUS", "rtpopusdepay ! opusdec plc=true"},
	"AMR-WB": {"voamrwbenc band-mode=8 ! rtpamrpay", "clock-rate=16000,encoding-name=AMR-WB,octet-align=(string)1", "rtpamrdepay ! amrwbdec"},
}

var tones = []float64{500, 1300, 2100}

func (c codec) need(t *testing.T) {
	rig.NeedTools(t, "gst-launch-1.0", "gst-inspect-1.0")
	for _, element := range []string{c.encode, c.decode[strings.LastIndex(c.decode, "! ")+2:], "rtpjitterbuffer"} {
		if element = strings.Fields(element)[0]; rig.Try(t, "gst-inspect-1.0", "--exists", element).Status != 0 {
			rig.Lacks(t, "needs GStreamer's %s", element)
		}
	}
}

func gst(t *testing.T, format string, args ...any) {
	rig.Start(t, strings.Fields("gst-launch-1.0 "+fmt.Sprintf(format, args...))...).AwaitLog("PLAYING")
}

// hum starts a radio whose encoder sends a tone all the time, soft enough for two to be mixed.
func (c codec) hum(t *testing.T, tone float64, s rig.Setup) *rig.Radio {
	capture := rig.FreeEndpoint()
	s.Top = fmt.Sprintf("media.capture = '%v'", capture)
	r := rig.StartRadio(t, s)
	c.startEncoder(t, tone, capture)
	return r
}

func (c codec) decoder() string {
	return "rtpjitterbuffer latency=60 ! " + c.decode + " ! audioconvert ! audioresample"
}

// record starts a radio whose player writes to a file.
func (c codec) record(t *testing.T, player string, s rig.Setup) (path string) {
	playback := rig.FreeEndpoint()
	s.Top = fmt.Sprintf("media.playback = '%v'", playback)
	rig.StartRadio(t, s)
	return c.startPlayer(t, player, playback)
}

func (c codec) startEncoder(t *testing.T, tone float64, capture netip.AddrPort) {
	gst(t, "audiotestsrc is-live=true volume=0.4 freq=%v ! audioconvert ! audioresample ! %s ! udpsink host=%v port=%d",
		tone, c.encode, capture.Addr(), capture.Port())
}

func (c codec) startPlayer(t *testing.T, player string, playback netip.AddrPort) (path string) {
	path = filepath.Join(rig.TempDir(t), "heard.raw")
	gst(t, "udpsrc address=%v port=%d caps=application/x-rtp,media=audio,payload=96,%s ! %s ! "+
		"audio/x-raw,format=S16LE,channels=1,rate=%d ! filesink buffer-mode=unbuffered location=%s",
		playback.Addr(), playback.Port(), c.caps, player, rig.SampleRate, path)
	return path
}

// awaitTones waits for half a second of these tones together, and no other.
func awaitTones(t *testing.T, path string, want ...float64) {
	rig.Eventually(t, fmt.Sprint("half a second of ", want), func() (bool, string) {
		heard := tonesIn(t, path)
		return len(heard) >= 10 && !slices.ContainsFunc(heard[len(heard)-10:], func(window []float64) bool { return !slices.Equal(window, want) }), fmt.Sprint(heard)
	})
}

func TestOnlyTheTalkersToneIsDecoded(t *testing.T) {
	t.Parallel()
	for name, codec := range codecs {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			codec.need(t)
			address := rig.NewGroup()
			var radios []*rig.Radio
			for _, tone := range tones {
				radios = append(radios, codec.hum(t, tone, rig.Setup{Name: fmt.Sprint("r", tone), Address: address}))
			}
			path := codec.record(t, codec.decoder(), rig.Setup{Name: "listener", Address: address})

			radios[0].Talk()
			radios[1].Queue()
			radios[2].Queue()
			awaitTones(t, path, tones[0])
			radios[0].Do("release")
			awaitTones(t, path, tones[1])
			if heard := slices.Compact(slices.Concat(tonesIn(t, path)...)); !slices.Equal(heard, tones[:2]) || radios[2].Status().Counters.VoiceCaptured == 0 {
				t.Errorf("heard %v, want %v while the third radio's encoder runs", heard, tones[:2])
			}
		})
	}
}

// TestADualFloorIsMixed runs a player that mixes two talkers, as docs/on-network.md asks of one.
func TestADualFloorIsMixed(t *testing.T) {
	t.Parallel()
	codec, own := codecs["Opus"], []string{rig.NewLoopback(), rig.NewLoopback(), rig.NewLoopback()}
	if codec.need(t); !strings.Contains(rig.Try(t, "gst-inspect-1.0", "audiomixer").Stdout, "force-live") {
		rig.Lacks(t, "needs the audiomixer of GStreamer 1.22")
	}
	s := rig.StartServer(t, nil, rig.NewLoopback(), "override = 'dual'\n"+rig.Listing("a", own[0])+rig.Listing("b", own[1])+rig.Listing("c", own[2]))
	a := codec.hum(t, tones[0], rig.Setup{Name: "a", Group: s.Membership(own[0])})
	b := codec.hum(t, tones[1], rig.Setup{Name: "b", Group: s.Membership(own[1])})
	branches := strings.Repeat("talkers. ! application/x-rtp ! "+codec.decoder()+" ! mix. ", 2)
	path := codec.record(t, "rtpssrcdemux name=talkers "+branches+"audiomixer name=mix force-live=true min-upstream-latency=100000000", rig.Setup{Name: "c", Group: s.Membership(own[2])})

	a.Talk()
	awaitTones(t, path, tones[0])
	b.Do("emergency on")
	b.Talk()
	awaitTones(t, path, tones[0], tones[1])
	a.Do("release")
	awaitTones(t, path, tones[1])
}

// tonesIn lists the tones that are audible in each 50 ms of a recording.
func tonesIn(t *testing.T, path string) (heard [][]float64) {
	const window, audible = rig.SampleRate / 20, 0.1 * math.MaxInt16
	recording, err := os.ReadFile(path)
	rig.Check(t, err)
	for ; len(recording) >= 2*window; recording = recording[2*window:] {
		var found []float64
		for _, tone := range tones {
			var sum complex128
			for i := range window {
				sum += cmplx.Rect(float64(int16(binary.LittleEndian.Uint16(recording[2*i:]))), 2*math.Pi*tone*float64(i)/rig.SampleRate)
			}
			if 2*cmplx.Abs(sum)/window > audible {
				found = append(found, tone)
			}
		}
		heard = append(heard, found)
	}
	return heard
}
