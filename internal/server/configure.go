package server

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/server/floor"
	"fad/internal/settings"
)

func (s *Server) reload(reloaded settings.Reloaded[*Config]) {
	s.reloadFailure = wire.Printable(s.tryReload(reloaded))
	if s.reloadFailure == "" {
		e := event.Event{Kind: event.Reload}
		s.watchers.Publish(e.At(s.now))
		s.log.Info(e.Text())
		return
	}
	e := event.Event{Kind: event.Fault, Reason: s.reloadFailure}
	s.watchers.Publish(e.At(s.now))
	s.log.Error(e.Text())
}

// tryReload says what is not in force, if anything.
func (s *Server) tryReload(reloaded settings.Reloaded[*Config]) (failure string) {
	if reloaded.Err != nil {
		firstMistake, _, _ := strings.Cut(reloaded.Err.Error(), "\n")
		return "the running config stays: " + firstMistake
	}
	cfg := reloaded.Config
	if cfg.listen != s.config.listen || cfg.dscp != s.config.dscp || cfg.socket != s.config.socket {
		return "the running config stays: a change in [server] or [control] needs a restart"
	}
	if err := s.configure(cfg); err != nil {
		return "the config is in force but for this: " + err.Error()
	}
	return ""
}

// configure disturbs only what has changed, and nothing that came from the control socket.
// All that goes leaves before anything comes, since an address may move from one call to another.
func (s *Server) configure(cfg *Config) (failures error) {
	calls := cfg.calls
	s.config, cfg.calls = cfg, nil
	wanted := make(map[string]*callConfig, len(calls))
	for i := range calls {
		calls[i].Timers, wanted[calls[i].name] = cfg.timers, &calls[i]
	}
	for name, h := range s.calls {
		if h.filed != nil && wanted[name] == nil {
			s.removeCall(h)
		} else if h.filed != nil {
			h.vacate(wanted[name])
		}
	}
	for i := range calls {
		if err := s.configureCall(&calls[i]); err != nil {
			failures = errors.Join(failures, fmt.Errorf("call %s: %w", calls[i].name, err))
		}
	}
	return failures
}

// vacate removes the participants that the file has lost, and frees the addresses that it has changed.
func (h *hosted) vacate(cfg *callConfig) {
	wanted := make(map[wire.UserID]floor.Terms, len(cfg.participants))
	for _, t := range cfg.participants {
		wanted[t.User] = t
	}
	for _, m := range slices.Clone(h.Members()) {
		terms, stays := wanted[m.User]
		switch {
		case !h.filed[m.User]:
		case !stays:
			h.removeMember(m)
		case !h.isListedAt(terms):
			h.unroute(m.Terms)
			m.Floor, m.Media = netip.AddrPort{}, netip.AddrPort{}
			*h.presences[m.User] = presence{}
		}
	}
}

func (h *hosted) isListedAt(t floor.Terms) bool {
	p := h.presences[t.User]
	return p.listedFloor == t.Floor && p.listedMedia == t.Media
}

// canBecome reports whether a call can take new settings as it runs. Ambient listening grants as the call begins.
func (old callSettings) canBecome(next callSettings) bool {
	samePorts := old.floorPort == next.floorPort && old.mediaPort == next.mediaPort
	samePrimary := old.primary.floor == next.primary.floor && old.primary.media == next.primary.media
	isAmbient := old.Type == floor.Ambient || next.Type == floor.Ambient
	sameRoles := old.Type == next.Type && old.Originator == next.Originator
	return samePorts && samePrimary && (sameRoles || !isAmbient)
}

func (h *hosted) amend(next callSettings) {
	if h.deferred == h.primary { // and not by a command
		h.deferred = next.primary
	}
	h.callSettings = next
	h.Amend(h.server.now, next.Config, h.deferred.filter)
}

// amendMember keeps the address to which a participant was followed, unless the file gives a new one.
func (h *hosted) amendMember(m *floor.Member, t floor.Terms) error {
	if h.isListedAt(t) {
		t.Floor, t.Media = m.Floor, m.Media
		if t != m.Terms {
			h.AmendTerms(h.server.now, m, t)
		}
		return nil
	}
	err := h.route(t, func() *floor.Member { h.AmendTerms(h.server.now, m, t); return m })
	if err != nil {
		h.removeMember(m)
	}
	return err
}

func (s *Server) configureCall(cfg *callConfig) (failures error) {
	h := s.calls[cfg.name]
	if h == nil || !h.canBecome(cfg.callSettings) {
		old := h
		h, failures = s.addCall(cfg)
		if failures != nil {
			return failures
		}
		if old != nil {
			failures = h.takeOver(old)
		}
	}
	h.guard.Use(cfg.keys.Keys, keyed.OnNetwork)
	if h.filed == nil {
		h.filed = map[wire.UserID]bool{}
	}
	for _, t := range cfg.participants {
		var err error
		if h.filed[t.User] {
			err = h.amendMember(h.Member(t.User), t)
		} else {
			err = h.addMember(t)
		}
		h.filed[t.User], failures = err == nil, errors.Join(failures, err)
	}
	if h.callSettings != cfg.callSettings {
		h.amend(cfg.callSettings)
	}
	h.setAlarm()
	return failures
}

// takeOver keeps what call control had done to a call whose settings have changed.
func (h *hosted) takeOver(old *hosted) (failures error) {
	if old.deferred != old.primary && h.Primary() == nil {
		_, failures = h.deferTo(old.deferred)
	}
	if old.Initiating && !old.IsInitiating() {
		h.Ready(h.server.now)
	}
	for _, m := range old.Members() {
		if !old.filed[m.User] {
			failures = errors.Join(failures, h.addMember(old.listed(m)))
		}
	}
	return failures
}
