package server

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/server/floor"
	"fad/internal/udp"
)

// port is a socket, which several calls may share.
type port struct {
	*udp.Port
	kind   keyed.Kind
	calls  []*hosted
	hellos keyed.Guard
}

func (s *Server) usePort(h *hosted, number uint16, kind keyed.Kind) (*port, error) {
	p := s.ports[number]
	if p == nil {
		socket, err := s.poller.Listen(netip.AddrPortFrom(s.config.listen, number), s.config.dscp)
		if err != nil {
			return nil, err
		}
		p = &port{Port: socket, kind: kind}
		s.ports[number] = p
	} else if p.kind != kind {
		return nil, fmt.Errorf("another call has port %d for the other kind of packet", number)
	}
	p.calls = append(p.calls, h)
	return p, nil
}

func (s *Server) freePort(h *hosted, p *port) {
	p.calls = slices.DeleteFunc(p.calls, func(other *hosted) bool { return other == h })
	if len(p.calls) == 0 {
		delete(s.ports, p.Number())
		p.Close()
	}
}

// hosted is a call with its sockets and its timer.
type hosted struct {
	*floor.Call
	callSettings
	server       *Server
	floor, media *port
	guard        keyed.Guard
	presences    map[wire.UserID]*presence // of the members
	alarm        *time.Timer
	wake         wire.Optional[time.Duration]

	deferred primaryConfig        // by the file or by a command
	filed    map[wire.UserID]bool // the participants that the file gave; nil if the call itself is not from the file
}

// addCall replaces a call of the same name, once it has the ports.
func (s *Server) addCall(cfg *callConfig) (h *hosted, err error) {
	h = &hosted{callSettings: cfg.callSettings, server: s, presences: map[wire.UserID]*presence{}}
	h.floor, err = s.usePort(h, cfg.floorPort, keyed.Floor)
	if err != nil {
		return nil, err
	}
	h.media, err = s.usePort(h, cfg.mediaPort, keyed.Voice)
	if err != nil {
		s.freePort(h, h.floor)
		return nil, err
	}
	if old := s.calls[h.name]; old != nil {
		s.removeCall(old)
	}
	h.guard.Use(cfg.keys.Keys, keyed.OnNetwork)
	h.Call, s.calls[h.name] = floor.New(s.now, cfg.Config, wire.SSRC(rand.Uint32()), h), h
	h.alarm = time.AfterFunc(time.Hour, func() {
		select {
		case s.due <- h:
		case <-s.done:
		}
	})
	if cfg.primary.floor.IsValid() {
		if _, err := h.deferTo(cfg.primary); err != nil {
			s.removeCall(h)
			return nil, err
		}
	}
	h.setAlarm()
	return h, nil
}

func (s *Server) removeCall(h *hosted) {
	h.Close(s.now)
	h.alarm.Stop()
	for _, m := range h.Members() {
		h.unroute(m.Terms)
	}
	if primary := h.Primary(); primary != nil {
		h.unroute(primary.Terms)
	}
	s.freePort(h, h.floor)
	s.freePort(h, h.media)
	delete(s.calls, h.name)
}

func (h *hosted) sources(t floor.Terms) [2]source {
	return [2]source{{h.floorPort, t.Floor}, {h.mediaPort, t.Media}}
}

// route calls join only if the addresses are free.
func (h *hosted) route(t floor.Terms, join func() *floor.Member) error {
	for _, from := range h.sources(t) {
		if other, taken := h.server.routes[from]; taken {
			return fmt.Errorf("%v already sends to port %d, as %s in call %s", from.address, from.port, other.member.User, other.name)
		}
	}
	r := route{h, join(), &presence{listedFloor: t.Floor, listedMedia: t.Media}}
	if r.member != h.Primary() {
		h.presences[t.User] = r.presence
	}
	for _, from := range h.sources(t) {
		h.server.addRoute(from, r)
	}
	return nil
}

func (s *Server) addRoute(from source, r route) {
	s.routes[from] = r
	if from == s.stranger {
		s.stranger = source{}
	}
}

func (h *hosted) unroute(t floor.Terms) {
	for _, from := range h.sources(t) {
		delete(h.server.routes, from)
	}
}

func (h *hosted) addMember(t floor.Terms) error {
	switch {
	case h.Member(t.User) != nil:
		return fmt.Errorf("%s is in call %s already", t.User, h.name)
	case len(h.Members()) >= maxParticipants:
		return fmt.Errorf("call %s is at the limit of %d participants", h.name, maxParticipants)
	}
	return h.route(t, func() *floor.Member { return h.Join(h.server.now, t) })
}

func (h *hosted) removeMember(m *floor.Member) {
	h.unroute(m.Terms)
	h.Leave(h.server.now, m)
	delete(h.filed, m.User)
	delete(h.presences, m.User)
}

func (h *hosted) deferTo(primary primaryConfig) (holders []floor.Holder, err error) {
	terms := floor.Terms{User: "primary", Floor: primary.floor, Media: primary.media}
	err = h.route(terms, func() *floor.Member {
		holders, h.deferred = h.Defer(h.server.now, terms, primary.filter), primary
		return h.Primary()
	})
	return holders, err
}

// setAlarm leaves an earlier alarm in place. Voice moves deadlines later all the time, and it is cheaper to wake early.
func (h *hosted) setAlarm() {
	if at, ok := h.Deadline(); ok && (!h.wake.Present || at < h.wake.Value) {
		h.wake = wire.Some(at)
		h.alarm.Reset(at - time.Since(h.server.started))
	}
}

// Send is part of floor.Outlet.
func (h *hosted) Send(to *floor.Member, m *wire.Message) {
	datagram, err := wire.Encode(*m)
	if err == nil {
		datagram, err = h.guard.Seal(keyed.Floor, datagram)
	}
	if err == nil {
		h.server.counters.FloorSent += h.server.sendTo(to.Floor, h.floor, datagram)
	} else {
		h.server.noteFailure(udp.Failure{To: to.Floor, Cause: err})
	}
	h.reportMessage(event.Sent, to, m)
}

// Report is part of floor.Outlet.
func (h *hosted) Report(what floor.News, user wire.UserID, cause wire.Cause) {
	h.publish(event.Event{Kind: event.Kind(what), Cause: cause}, user)
}

func (h *hosted) reportMessage(kind event.Kind, peer *floor.Member, m *wire.Message) {
	if h.server.watchers.WantMessages() {
		h.publish(event.OfMessage(kind, m), peer.User)
	}
}

func (h *hosted) publish(e event.Event, user wire.UserID) {
	e.Group, e.User = h.name, wire.Printable(user)
	h.server.watchers.Publish(e.At(h.server.now))
}
