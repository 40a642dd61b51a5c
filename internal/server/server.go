// Package server is `fad serve`: one loop that joins sockets and timers to the floor control of many calls.
package server

import (
	"context"
	"log/slog"
	"net/netip"
	"runtime/debug"
	"time"

	"fad/arbiter/wire"
	"fad/internal/control"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
	"fad/internal/server/floor"
	"fad/internal/settings"
	"fad/internal/udp"
	"fad/internal/voice"
)

// Server is the floor control server. All of its state belongs to the goroutine that calls Run.
type Server struct {
	log     *slog.Logger
	started time.Time
	now     time.Duration
	config  *Config // without its calls

	calls  map[string]*hosted
	ports  map[uint16]*port
	routes map[source]route
	packet voice.Packet

	poller      *udp.Poller
	voiceBatch  udp.Batch
	singleBatch udp.Batch // apart, since a call may send a message while it names the listeners
	due         chan *hosted
	done        chan struct{}

	control       *control.Server
	watchers      control.Watchers
	counters      Counters
	stranger      source // the last that was unknown
	trouble       sendTrouble
	reloadFailure string
}

// source is all that a participant is known by: where it sends from, and to which port.
type source struct {
	port    uint16
	address netip.AddrPort
}

type route struct {
	*hosted
	member   *floor.Member
	presence *presence
}

// Counters count from the server's start, over all calls. The JSON names are promised to users.
type Counters struct {
	FloorSent      uint64 `json:"floor_sent"`
	FloorReceived  uint64 `json:"floor_received"`
	FloorMalformed uint64 `json:"floor_malformed"`
	FloorUnknown   uint64 `json:"floor_unknown"`
	VoiceReceived  uint64 `json:"voice_received"`
	VoiceMalformed uint64 `json:"voice_malformed"`
	VoiceNotTalker uint64 `json:"voice_not_talker"`
	VoiceSent      uint64 `json:"voice_sent"`
	SendErrors     uint64 `json:"send_errors"`
	SendOverflows  uint64 `json:"send_overflows"`
	TooLong        uint64 `json:"too_long"`
	UnknownSource  uint64 `json:"unknown_source"`
	AddressChanges uint64 `json:"address_changes"`
	Stale          uint64 `json:"stale"`
	keyed.Refusals
}

// New starts the config's calls.
func New(cfg *Config, log *slog.Logger) (*Server, error) {
	s := &Server{
		log: log, started: time.Now(), calls: map[string]*hosted{}, ports: map[uint16]*port{}, routes: map[source]route{},
		due: make(chan *hosted), done: make(chan struct{}),
	}
	var err error
	s.poller, err = udp.NewPoller()
	if err != nil {
		return nil, err
	}
	s.control, err = control.Listen(cfg.socket)
	if err != nil {
		s.poller.Close()
		return nil, err
	}
	if err := s.configure(cfg); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

// Run serves until the context ends. It applies each config that reloads brings, and takes each probe to show that it lives.
func (s *Server) Run(ctx context.Context, reloads <-chan settings.Reloaded[*Config], probes <-chan struct{}) {
	defer s.close()
	commands := s.commandTable()
	debug.FreeOSMemory() // a large file's syntax tree is many times the size of its calls
	for stop := ctx.Done(); ; {
		select {
		case <-s.poller.Ready:
			s.poller.Read(s.receive)
		case h := <-s.due:
			s.readClock()
			if s.calls[h.name] == h {
				h.wake.Present = false
				h.Expire(s.now)
				h.setAlarm()
			}
		case r := <-s.control.Requests:
			s.readClock()
			if r.Words != nil {
				r.Client.Answer(control.Dispatch(commands, r))
			}
		case reloaded := <-reloads:
			s.readClock()
			s.reload(reloaded)
		case <-probes:
		case <-stop:
			s.readClock()
			return
		}
	}
}

func (s *Server) readClock() { s.now = time.Since(s.started) }

func (s *Server) close() {
	for _, h := range s.calls {
		s.removeCall(h)
	}
	close(s.done)
	s.poller.Close()
	_ = s.control.Close()
}

func (s *Server) receive(socket *udp.Port, d udp.Datagram) {
	s.readClock()
	at := s.ports[socket.Number()]
	r, known := s.routes[source{at.Number(), d.From}]
	switch {
	case !d.TooLong() && s.receiveHello(at, d):
		return
	case !known:
		s.counters.UnknownSource++
		s.stranger = source{at.Number(), d.From}
		return
	case d.TooLong():
		s.counters.TooLong++
		return
	case isEmptyReport(d.Data):
		return
	case d.Age() > driver.StaleAfter: // after a stall; a participant that still means it says it again
		s.counters.Stale++
		return
	}
	contents, refusal := r.guard.Open(at.kind, d.Data)
	if s.counters.Count(s.now, refusal) {
		return
	}
	r.presence.vacantAt = s.now + vacantAfter
	if at.kind == keyed.Voice {
		s.relay(r, contents, d.Data)
	} else {
		s.receiveMessages(r, contents)
	}
	r.setAlarm()
}

// relay passes voice on as it came, so that a keyed packet stays under its talker's own key.
func (s *Server) relay(r route, contents, datagram []byte) {
	if !s.packet.Parse(contents) {
		s.counters.VoiceMalformed++
		return
	}
	s.counters.VoiceReceived++
	addListener := func(to *floor.Member) { addDestination(&s.voiceBatch, to.Media) }
	if r.Media(s.now, r.member, s.packet.SSRC(), !s.packet.IsKeepAlive(), addListener) {
		s.counters.VoiceSent += s.sendBatch(&s.voiceBatch, r.media, datagram)
	} else {
		s.counters.VoiceNotTalker++
	}
}

func (s *Server) receiveMessages(r route, datagram []byte) {
	messages, skipped := wire.Decode(datagram)
	s.counters.FloorMalformed += uint64(skipped.Malformed)
	s.counters.FloorUnknown += uint64(skipped.Unknown)
	for i := range messages {
		s.counters.FloorReceived++
		r.reportMessage(event.Received, r.member, &messages[i])
		r.Receive(s.now, r.member, &messages[i])
	}
}
