package speech

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"fad/internal/voice/repair"
	"fad/tests/rig"
)

// GStreamer decodes with libopus.
func TestCopiesChangeNothingForAnotherDecoder(t *testing.T) {
	rig.NeedTools(t, "gst-launch-1.0")
	e := newExchange(t, row{}, 0)
	e.say(recording(t, "man"))
	decode := func(loss repair.Loss) (sound []byte, octets int) {
		var stream []byte // as RFC 4571 frames RTP
		var copier repair.Copier
		const rtpHeader = 12
		for _, packet := range e.packets {
			if len(packet) > rtpHeader { // no keep-alive
				packet = copier.Protect(packet, loss)
				stream = append(binary.BigEndian.AppendUint16(stream, uint16(len(packet))), packet...)
			}
		}
		folder := t.TempDir()
		in, out := rig.WriteFile(t, filepath.Join(folder, "rtp"), string(stream)), filepath.Join(folder, "raw")
		rig.Run(t, strings.Fields(fmt.Sprintf("gst-launch-1.0 filesrc location=%s "+
			"! application/x-rtp-stream,media=audio,payload=96,clock-rate=48000,encoding-name=OPUS "+
			"! rtpstreamdepay ! rtpopusdepay ! opusdec ! filesink location=%s", in, out))...)
		return rig.ReadFile(t, out), len(stream)
	}
	want, plain := decode(repair.Loss{})
	got, padded := decode(repair.Loss{Percent: 40})
	const fourSeconds = 4 * 2 * rig.SampleRate
	if len(want) < fourSeconds || padded < 3*plain || !bytes.Equal(got, want) {
		t.Errorf("%d octets of RTP give %d of sound, and %d with copies give %d that should be the same", plain, len(want), padded, len(got))
	}
}
