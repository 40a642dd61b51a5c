package agent

import (
	"fmt"

	"fad/arbiter"
	"fad/config"
	"fad/internal/keyed"
	"fad/internal/udp"
)

// pipeline is the sockets to the radio's own encoder and player. Either may be nil.
type pipeline struct {
	config.Media
	capture, player *udp.Socket
}

func (p *pipeline) close() { p.closeAllBut(pipeline{}) }

func (p *pipeline) closeAllBut(kept pipeline) {
	if p.capture != nil && p.capture != kept.capture {
		_ = p.capture.Close()
	}
	if p.player != nil && p.player != kept.player {
		_ = p.player.Close()
	}
}

// openPipeline changes nothing if it fails.
func (a *Agent) openPipeline(addresses config.Media) (err error) {
	old, next := a.pipeline, pipeline{Media: addresses}
	if addresses.Capture == old.Capture {
		next.capture = old.capture
	} else if addresses.Capture.IsValid() {
		if next.capture, err = udp.Open(udp.Endpoints{Local: addresses.Capture}); err != nil {
			return fmt.Errorf("media.capture: %w", err)
		}
		go udp.Pump(next.capture, a.datagrams, a.done)
	}
	if addresses.Playback.IsValid() {
		if next.player, err = udp.Open(udp.Endpoints{Remote: addresses.Playback}); err != nil {
			next.closeAllBut(old)
			return fmt.Errorf("media.playback: %w", err)
		}
	}
	old.closeAllBut(next)
	a.pipeline = next
	return nil
}

func (a *Agent) setMic(open bool) {
	if open {
		a.uplink.Open(a.now, a.config.Timers.Frame())
	} else {
		a.uplink.Close()
	}
}

func (a *Agent) setRendering(r arbiter.Render) {
	if r.On {
		a.playback.Start(r.SSRC)
	} else {
		a.playback.Stop(r.SSRC)
	}
}

func (a *Agent) receiveCapture(datagram []byte) {
	if !a.packet.Parse(datagram) {
		a.counters.CaptureMalformed++
		return
	}
	a.counters.VoiceCaptured++
	if packet := a.uplink.Pass(a.now, &a.packet); packet != nil {
		a.sendVoice(packet, &a.counters.VoiceSent)
	}
}

func (a *Agent) sendVoice(packet []byte, sent *uint64) {
	if a.onNetwork() {
		a.countSend(a.toServer(keyed.Voice, packet), sent)
	} else {
		a.countSend(a.toGroup(keyed.Voice, packet), sent)
	}
}

func (a *Agent) receiveVoice(datagram []byte, as arbiter.InputKind) {
	if !a.packet.Parse(datagram) {
		a.counters.VoiceMalformed++
		return
	}
	if !a.avoidCollision(a.packet.SSRC()) {
		return
	}
	if a.packet.IsKeepAlive() {
		a.counters.KeepAlivesReceived++
	} else {
		a.counters.VoiceReceived++
	}
	a.step(arbiter.Input{Kind: as, SSRC: a.packet.SSRC()})
	switch packet := a.playback.Pass(a.now, &a.packet); {
	case a.packet.IsKeepAlive():
	case packet == nil:
		a.counters.VoiceNotTalker++
	case a.pipeline.player == nil:
	case a.pipeline.player.Write(packet) != nil:
		a.counters.PlaybackErrors++
	default:
		a.counters.VoicePlayed++
	}
}
