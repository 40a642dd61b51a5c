package processes

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"fad/internal/radio/protected"
	"fad/tests/rig"
)

// printed is the first block of code on a page of the manual that has the part in it.
func printed(t *testing.T, page, part string) string {
	for i, block := range strings.Split(string(rig.ReadFile(t, "../../docs", page)), "```") {
		if i%2 == 1 && strings.Contains(block, part) {
			_, code, _ := strings.Cut(block, "\n")
			return code
		}
	}
	t.Fatalf("%s has no code with %q", page, part)
	return ""
}

// startWithConfig runs a radio from the text of a config file.
func startWithConfig(h *rig.Host, text string) *rig.Radio {
	dir := rig.TempDir(h.T)
	d := rig.Daemon{Socket: filepath.Join(dir, "sock"), Config: filepath.Join(dir, "fad.toml")}
	rig.WriteFile(h.T, d.Config, fmt.Sprintf("control.socket = %q\n%s", d.Socket, text))
	d.Process = rig.Start(h.T, h.Command(rig.Fad, "run", "-c", d.Config)...)
	d.AwaitLog("msg=started")
	r := &rig.Radio{Daemon: d}
	r.Await("to have a link", func(s rig.Status) bool { return s.Link })
	return r
}

// convert runs a file through GStreamer, and returns the path of the result.
func convert(t *testing.T, path, elements string) string {
	out := filepath.Join(rig.TempDir(t), "out")
	rig.Run(t, strings.Fields(fmt.Sprintf("gst-launch-1.0 -q filesrc location=%s ! %s ! filesink location=%s", path, elements, out))...)
	return out
}

// spokenWAV is speech with a pause, at AMR-WB's rate.
func spokenWAV(t *testing.T) string {
	rig.NeedTools(t, "espeak-ng")
	path := filepath.Join(rig.TempDir(t), "speech.wav")
	rig.Run(t, "espeak-ng", "-w", path, "Engine seven. We need water.")
	return convert(t, path, "wavparse ! audioresample ! audio/x-raw,rate=16000 ! wavenc")
}

// bandwidthEfficient packs stored frames of 23.85 kbit/s by RFC 4867 section 4.3, with none of fad's code.
func bandwidthEfficient(frames [][]byte) (payload []byte) {
	const speechBits = 477
	table, speech := "1111", ""
	for i, frame := range frames {
		var bits strings.Builder
		for _, octet := range frame {
			fmt.Fprintf(&bits, "%08b", octet)
		}
		table += strconv.Itoa(min(len(frames)-1-i, 1)) + bits.String()[1:6]
		speech += bits.String()[8:][:speechBits]
	}
	for bits := table + speech + "0000000"; len(bits) >= 8; bits = bits[8:] {
		octet, _ := strconv.ParseUint(bits[:8], 2, 8)
		payload = append(payload, byte(octet))
	}
	return payload
}

// The manual's config and pipelines are octet-aligned. The peer offers EVS first, and is bandwidth-efficient.
func TestTheManualsRecipeForAStandardRadio(t *testing.T) {
	t.Parallel()
	codecs["AMR-WB"].need(t)
	const storedFrame, framesInPacket, samplesInFrame = 61, 3, 320
	speech := spokenWAV(t)
	stored := rig.ReadFile(t, convert(t, speech, "wavparse ! voamrwbenc band-mode=8"))
	frames := slices.Collect(slices.Chunk(stored, storedFrame))
	file := rig.WriteFile(t, filepath.Join(rig.TempDir(t), "speech.awb"), "#!AMR-WB\n"+string(stored))
	decoded := rig.ReadFile(t, convert(t, file, "amrparse ! amrwbdec"))

	l := rig.NewLab(t)
	peer, host, finish := newStandardRadio(l), l.Plugged(), l.Capture()
	voice := peer.listen(callVoicePort, callAddress)
	a := startWithConfig(host, strings.Replace(printed(t, "standard-radios.md", "[media]"), "wlan0", "air", 1))
	heard := filepath.Join(rig.TempDir(t), "heard.raw")
	encoder, player, _ := strings.Cut(strings.NewReplacer(
		"alsasrc device=default", "filesrc location="+speech+" ! wavparse",
		"alsasink device=default", "filesink buffer-mode=unbuffered location="+heard,
	).Replace(printed(t, "voice.md", "voamrwbenc")), "\n\n")
	rig.Start(t, host.Command("sh", "-c", "exec "+player)...).AwaitLog("PLAYING")

	sdp := strings.Replace(otherPortsSDP, "AVP 99\r\n", "AVP 110 99\r\na=rtpmap:110 EVS/16000\r\n", 1)
	peer.send(monpUDP, rig.LabGroup4, announcement(basicGroupCall, sdp))
	a.Await("to be on the call's ports", func(s rig.Status) bool { return s.GroupCall != nil && s.Link })
	peer.send(callFloorPort, callAddress, floorGranted())
	a.Await("to get the Granted", func(s rig.Status) bool { return s.Counters.FloorReceived == 1 })
	for i, some := range slices.Collect(slices.Chunk(frames, framesInPacket)) {
		header := binary.BigEndian.AppendUint16([]byte{0x80, 99}, uint16(i))
		header = binary.BigEndian.AppendUint32(header, uint32(i*framesInPacket*samplesInFrame))
		peer.send(callVoicePort, callAddress, slices.Concat(header, []byte(standardSSRC), bandwidthEfficient(some)))
		time.Sleep(framesInPacket * 20 * time.Millisecond)
	}
	rig.Eventually(t, "the player to give the very samples of the peer's speech", func() (bool, string) {
		got := rig.ReadFile(t, heard)
		return len(got) > 0 && bytes.Equal(got, decoded), fmt.Sprintf("%d bytes of %d", len(got), len(decoded))
	})
	peer.send(callFloorPort, callAddress, floorRelease())
	a.AwaitSilence()

	a.Talk()
	rig.Start(t, host.Command("sh", "-c", "exec "+encoder)...)
	for _, frame := range frames {
		voice(bandwidthEfficient([][]byte{frame}))
	}
	if problems := a.Status().Problems; len(problems) > 0 {
		t.Error(problems)
	}
	dissected := rig.Run(t, "tshark", "-r", finish(), "-d", "udp.port==20000,rtp", "-d", "rtp.pt==99,amr",
		"-o", "amr.encoding.version:RFC 3267 BW-efficient", "-o", "amr.mode:Wideband AMR",
		"-Y", "rtp.p_type==99 && ip.src=="+host.Address(), "-T", "fields", "-e", "amr.wb.cmr", "-e", "amr.wb.toc.ft", "-e", "amr.toc.q", "-e", "_ws.expert.message")
	if want := strings.Repeat("15\t8\t1\t\n", len(frames)); dissected != want {
		t.Errorf("tshark reads:\n%s", dissected)
	}
}

// The last release passes octet-aligned voice in a call that says nothing of it. Without queueing, a new radio's SDP
// has another parameter for floor control (TS 24.380 clause 12.1.2.3), which the release must read.
func TestOctetAlignedPipelinesWorkBesideTheLastRelease(t *testing.T) {
	t.Parallel()
	const unstated = "media.codec = 'AMR-WB/16000'\n"
	const stated = unstated + "media.codec_parameters = 'octet-align=1'"
	old := rig.Released(t, rig.LastRelease).Fad
	for name, c := range map[string]struct{ first, second rig.Setup }{
		"a new radio calls":             {rig.Setup{Top: unstated}, rig.Setup{Top: unstated, Binary: old}},
		"a new radio with the key":      {rig.Setup{Top: stated}, rig.Setup{Top: unstated, Binary: old}},
		"the release calls":             {rig.Setup{Top: unstated, Binary: old}, rig.Setup{Top: unstated}},
		"it calls one that has the key": {rig.Setup{Top: unstated, Binary: old}, rig.Setup{Top: stated}},
	} {
		t.Run(name, func(t *testing.T) {
			l := rig.NewLab(t)
			c.first.Name, c.second.Name, c.first.Group, c.second.Group = "a", "b", "queue_usage = false", "queue_usage = false"
			a, b := startCaller(l, c.first), startCaller(l, c.second)
			for _, turn := range [][2]*rig.Speaker{{a, b}, {b, a}} {
				talker, listener := turn[0], turn[1]
				talker.Talk()
				awaitOneCall(a, b)
				listener.AwaitTalker(talker.Radio)
				payload := "\xf0\x44" + strings.Repeat(talker.Name, 59) + "\x00"
				for i := range byte(10) {
					talker.Codec.Send(talker.Capture, append([]byte{0x80, 96, 0, i, 0, 0, i, 0, 0, 0, 0, 1}, payload...))
					listener.WantPlayed(payload)
				}
				talker.Do("release")
				listener.AwaitSilence()
			}
			if problems := slices.Concat(a.Status().Problems, b.Status().Problems); len(problems) > 0 {
				t.Error(problems)
			}
		})
	}
}

func TestPlainVoiceIsNotTakenForTS33180(t *testing.T) {
	t.Parallel()
	codecs["AMR-WB"].need(t)
	speech := spokenWAV(t)
	for _, encoder := range []string{
		"opusenc ! rtpopuspay", "opusenc bitrate-type=cbr bitrate=128000 ! rtpopuspay", "opusenc bitrate-type=vbr dtx=true ! rtpopuspay",
		"voamrwbenc band-mode=8 ! rtpamrpay", "amrnbenc ! rtpamrpay", "speexenc ! rtpspeexpay", "gsmenc ! rtpgsmpay",
		"mulawenc ! rtppcmupay max-ptime=20000000", "alawenc ! rtppcmapay max-ptime=20000000", "rtpL16pay max-ptime=20000000",
	} {
		var watch protected.Watch
		stream := rig.ReadFile(t, convert(t, speech, "wavparse ! audioresample ! audioconvert ! "+encoder+" ! rtpstreampay"))
		packets := 0
		for ; len(stream) > 0; packets++ {
			end := 2 + binary.BigEndian.Uint16(stream)
			watch.IsCiphertext(0, stream[2+12:end])
			stream = stream[end:]
		}
		if problems := watch.Problems(0); packets < 50 || problems != nil {
			t.Errorf("%s: %d packets, and the problems %q", encoder, packets, problems)
		}
	}
}

// The peer is libopus, with OpenMANET's address, port, payload type and frames, and with no floor control.
func TestTheOpenMANETExample(t *testing.T) {
	t.Parallel()
	codecs["Opus"].need(t)
	raw := fmt.Sprintf("audio/x-raw,format=S16LE,channels=1,rate=%d", rig.SampleRate)
	tone := func(pitch float64) string {
		return fmt.Sprintf("audiotestsrc is-live=true volume=0.4 samplesperbuffer=480 freq=%v ! %s", pitch, raw)
	}
	l := rig.NewLab(t)
	node := newStandardRadio(l)
	onNode := func(pipeline string) *rig.Process {
		p := rig.Start(t, node.Command(strings.Fields("gst-launch-1.0 "+pipeline)...)...)
		p.AwaitLog("PLAYING")
		return p
	}
	heardByFad, heardByNode := rig.WriteFile(t, filepath.Join(rig.TempDir(t), "fad.raw"), ""), filepath.Join(rig.TempDir(t), "node.raw")
	sound := fmt.Sprintf("capture_command = ['sh', '-c', 'exec gst-launch-1.0 -q %s ! fdsink']\nplayback_command = ['sh', '-c', 'exec cat >> %s']", tone(tones[1]), heardByFad)
	example := string(rig.ReadFile(t, "../../examples/openmanet.toml"))
	a := startWithConfig(l.Plugged(), strings.NewReplacer("br-ahwlan", "air", `card = "Device"`, sound).Replace(example))

	for i, port := range []string{"38801", "38803"} {
		a.Do(fmt.Sprint("select channel", i+1))
		talker := onNode(tone(tones[2*i]) + " ! opusenc audio-type=voice frame-size=20 bitrate=32000 ! rtpopuspay pt=111 ! udpsink host=239.192.41.1 ttl-mc=32 port=" + port)
		awaitTones(t, heardByFad, tones[2*i])
		talker.Stop(syscall.SIGTERM)
	}
	onNode("udpsrc address=239.192.41.1 port=38803 caps=application/x-rtp,media=audio,payload=111,clock-rate=48000,encoding-name=OPUS" +
		" ! rtpopusdepay ! opusdec ! " + raw + " ! filesink buffer-mode=unbuffered location=" + heardByNode)
	a.AwaitSilence()
	a.Talk()
	awaitTones(t, heardByNode, tones[1])
}
