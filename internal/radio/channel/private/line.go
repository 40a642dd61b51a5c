// Package private is the channel between this radio and one other, by unicast. A Line sets such calls up, one at a
// time. Each call that connects is a channel of its own, so a press that was meant for one never reaches the next.
package private

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/keyed"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
	"fad/internal/radio/driver"
	"fad/internal/radio/hearing"
	"fad/internal/radio/payload"
	"fad/queue"
)

// Config is the radio's private calls.
type Config struct {
	Enabled, ReceiveOnly bool
	Calls                call.PrivateConfig
	Address              netip.Addr // the radio's own; if it is unset, the interface's
	MediaPort, FloorPort uint16
	Peers                map[wire.UserID]netip.Addr
	Keys                 []keyed.Key
}

// Air is what a line learns from the radio's groups, having no presence or floor settings of its own.
type Air interface {
	OwnAddress() netip.Addr
	RoundTrip() time.Duration
	Hops(netip.Addr) int
	FloorConfig() arbiter.Config
}

// Line is a radio's private calls.
type Line struct {
	station *channel.Station
	air     Air
	config  Config
	urgency queue.CallType // the user's

	calls      *call.Private // nil if the radio has none
	signalling channel.Signalling
	floor      *channel.Floor // its ports open as soon as the peer's are known, so that the first words find them
	connected  *Call
}

// NewLine returns a line that is off until Configure.
func NewLine(s *channel.Station, air Air) *Line {
	l := &Line{station: s, air: air, signalling: s.NewSignalling(driver.PrivateSignalling, "")}
	l.floor = s.NewFloor(driver.PrivateMedia, &hearing.Channel{Closeness: hearing.Private})
	l.floor.Link.OnUp = func() {
		if l.connected != nil {
			l.connected.startFloor()
		}
	}
	return l
}

// Configure ends a call only if the settings that it rests on have changed.
func (l *Line) Configure(cfg Config) {
	if l.calls != nil && (!cfg.Enabled || cfg.Calls != l.config.Calls) {
		l.carryOut(l.calls.Fail(l.station.Now(), "the config has changed"))
		l.signalling.Want(driver.Open{})
		l.calls = nil
	}
	l.config = cfg
	if cfg.Enabled && l.calls == nil {
		l.calls = call.NewPrivate(cfg.Calls, host{l.station, l})
	}
	l.signalling.UseKeys("private calls", cfg.Keys, "private calls")
	l.floor.Link.UseKeys("private media", cfg.Keys, "private media")
	l.FollowLinks()
}

// ownAddress is the one that the config gives, or else the interface's as last known.
func (l *Line) ownAddress() netip.Addr {
	return cmp.Or(l.config.Address, l.air.OwnAddress(), l.signalling.Sockets().Floor.Addr())
}

// FollowLinks follows a link that has come or gone, here or in a group.
func (l *Line) FollowLinks() {
	if l.calls == nil {
		return
	}
	own := l.ownAddress()
	listening := driver.Open{Network: l.station.SignallingNetwork(), Floor: netip.AddrPortFrom(own, monp.Port)}
	if own.IsValid() && l.signalling.Want(listening) {
		l.signalling.CarryOut(l.calls.Fail(l.station.Now(), "this radio's address has changed"))
	}
	if l.floor.Link.HasFailed() {
		l.signalling.CarryOut(l.calls.Fail(l.station.Now(), l.floor.Link.Problem()))
	}
	l.followCall()
}

// carryOut follows each step of call control.
func (l *Line) carryOut(effects []call.Effect) {
	for i, effect := range effects {
		if n, isNotice := effect.(call.Notice); isNotice && n.Kind == call.PrivateEnded {
			effects[i] = l.explainEnd(n)
		}
	}
	l.signalling.CarryOut(effects)
	l.followCall()
}

// explainEnd adds that the peer is out of direct range, if it is.
func (l *Line) explainEnd(n call.Notice) call.Notice {
	if address := l.addressOf(n.User); l.air.Hops(address) > 1 {
		n.Reason += "; " + l.tooFar(n.User, address)
	}
	return n
}

func (l *Line) addressOf(peer wire.UserID) netip.Addr {
	return cmp.Or(l.config.Peers[peer], l.station.Directory.AddressOf(peer))
}

func (l *Line) tooFar(peer wire.UserID, address netip.Addr) string {
	return fmt.Sprintf("%.64q is %d hops away, and private calls are not relayed", peer, l.air.Hops(address))
}

func (l *Line) followCall() {
	session, isConnected := l.calls.Session()
	if l.connected != nil && (!isConnected || l.connected.session.Serial != session.Serial) {
		l.connected.end("the private call has ended")
		l.connected = nil
	}
	l.followPeer()
	if isConnected && l.connected == nil {
		l.connected = l.connect(session)
	}
	if isConnected {
		l.connected.follow(session)
	}
}

func (l *Line) followPeer() {
	peer, isKnown := l.calls.PeerMedia()
	// A unicast socket stays open on an interface that is down. The group's link tells of that, and a press then waits.
	if !isKnown || l.station.Links.Main.HasFailed() {
		l.floor.Link.Want(driver.Open{})
		return
	}
	own, f := l.ownAddress(), l.floor
	f.Link.PeerFloor, f.Link.PeerVoice = netip.AddrPortFrom(peer.Address, peer.FloorPort), netip.AddrPortFrom(peer.Address, peer.VoicePort)
	f.Source.Payload.Follow(payload.Codecs{Own: l.station.Settings.Codec, Call: peer.Codec})
	f.Link.Want(driver.Open{
		Network: l.station.SignallingNetwork(),
		Floor:   netip.AddrPortFrom(own, l.config.FloorPort), Voice: netip.AddrPortFrom(own, l.config.MediaPort),
	})
}

// Receive takes a datagram from either of the line's links.
func (l *Line) Receive(d driver.Datagram) {
	if d.Link == driver.PrivateSignalling {
		if m := l.signalling.Read(d); m != nil {
			l.followAir()
			l.carryOut(l.calls.Receive(l.station.Now(), d.From.Addr(), m))
		}
		return
	}
	if arrival := l.floor.Receive(d); arrival.Voice.Present || len(arrival.Messages) > 0 {
		l.noteTraffic()
	}
}

// followAir gives call control what it needs to know of the groups, before it starts a timer.
func (l *Line) followAir() {
	l.calls.SetRoundTrip(l.air.RoundTrip())
	l.calls.SetStrict(!l.air.FloorConfig().Recovery)
}

// noteTraffic keeps a call from ending as idle. The caller's first packet may also connect it.
func (l *Line) noteTraffic() { l.carryOut(l.calls.NoteVoice(l.station.Now())) }

// Deadline is when Expire is next due.
func (l *Line) Deadline() alarm.Alarm {
	if l.calls == nil {
		return alarm.Off
	}
	return l.floor.Deadline().Or(alarm.Of(l.calls.Deadline()))
}

// Expire does what has come due.
func (l *Line) Expire() {
	if l.calls != nil {
		l.floor.Step(arbiter.Input{Kind: arbiter.Expire})
		l.carryOut(l.calls.Expire(l.station.Now()))
	}
}

// Resume follows a stall.
func (l *Line) Resume() { l.floor.Step(arbiter.Input{Kind: arbiter.Resume}) }

// Stop gives the floor up, and ends the call.
func (l *Line) Stop() {
	l.floor.Link.Want(driver.Open{})
	_ = l.HangUp() // there may be no call
}

// SetUrgency says how urgent the user's own calls are.
func (l *Line) SetUrgency(urgency queue.CallType) {
	l.urgency = urgency
	if l.connected != nil {
		l.connected.tellUrgency()
	}
}

// Locate sets or clears the location that goes out with an emergency call.
func (l *Line) Locate(location wire.Optional[monp.Fix]) {
	if l.calls != nil {
		l.calls.SetLocation(location)
	}
}

// Problems says why the peer is not understood.
func (l *Line) Problems() []string { return l.floor.Problems() }

// Connected is the call in which the user can talk, or nil.
func (l *Line) Connected() *Call { return l.connected }

// Status is nil unless a call rings, is being set up, is connected or is being ended.
func (l *Line) Status() *call.PrivateStatus {
	if !l.IsBusy() {
		return nil
	}
	return new(l.calls.Status())
}

func (l *Line) state() call.PrivateState {
	if l.calls == nil {
		return call.PrivateStateIdle
	}
	return l.calls.Status().State
}

// IsBusy reports whether there is a call in any state.
func (l *Line) IsBusy() bool { return l.state() != call.PrivateStateIdle }

// IsRinging reports whether a call waits for the user to answer.
func (l *Line) IsRinging() bool { return l.state() == call.PrivateStateRinging }

// IsConnecting reports whether the user has dialled or answered a call that is not yet connected.
func (l *Line) IsConnecting() bool {
	state := l.state()
	return state == call.PrivateStateCalling || state == call.PrivateStateConnecting
}

// Dial sets a call up. It is an emergency if the user's call type is.
func (l *Line) Dial(peer wire.UserID, isManual bool) error {
	address := l.addressOf(peer)
	return l.command(func(now time.Duration) ([]call.Effect, error) {
		switch {
		case !address.IsValid():
			return nil, fmt.Errorf("%.64q has not been heard, so its address is unknown: add it to [[private_calls.peer]]", peer)
		case l.air.Hops(address) > 1 && !l.config.Peers[peer].IsValid(): // a listed peer may have a route
			return nil, errors.New(l.tooFar(peer, address))
		case !l.signalling.IsUp():
			return nil, errors.New("there is no link")
		}
		return l.calls.Call(now, call.PrivateRequest{Peer: peer, Address: address, IsManual: isManual, IsEmergency: l.urgency == queue.Emergency})
	})
}

// Answer takes a call that rings.
func (l *Line) Answer() error { return l.command(l.calls.Answer) }

// HangUp cancels, refuses or ends the call.
func (l *Line) HangUp() error { return l.command(l.calls.End) }

// SetEmergency makes the call an emergency, or an ordinary one again.
func (l *Line) SetEmergency(on bool) error {
	return l.command(func(now time.Duration) ([]call.Effect, error) { return l.calls.SetEmergency(now, on) })
}

func (l *Line) command(do func(now time.Duration) ([]call.Effect, error)) error {
	if l.calls == nil {
		return errors.New("this radio has no private calls: they need a group with a group_id, and private_calls.enabled")
	}
	l.followAir()
	effects, err := do(l.station.Now())
	l.carryOut(effects)
	return err
}
