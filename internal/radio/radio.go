// Package radio makes every decision of one radio, and does no I/O. It is the wiring of these parts:
//
//	buttons, voice ──> press ──asks──> channel/group, channel/private ──> hearing ──> speaker
//	                     ^────answers────┘             ^
//	                                       packets <─> link
//
// A driver, which is the daemon or the simulator, tells it the time and what has happened. It then takes the effects
// from NextEffect and carries them out in order, and calls Expire at Deadline. Time is any offset that never goes
// back and that counts a suspend.
package radio

import (
	"net/netip"
	"time"

	"fad/internal/radio/channel"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/channel/private"
	"fad/internal/radio/driver"
	"fad/internal/radio/hearing"
	"fad/internal/radio/link"
	"fad/internal/radio/press"
	"fad/internal/voice"
)

// Radio is one radio. It belongs to one goroutine.
type Radio struct {
	driver  *driver.Driver
	links   *link.Set
	encoder *link.Link
	station *channel.Station
	groups  *group.Set
	private *private.Line
	hearing *hearing.Hearing
	user    *press.User

	config Config
	reload reload
	pauses pauses

	chosen     choices
	remembered Memory
}

// New returns a muted radio, with the choices that it remembers.
func New(now time.Duration, cfg Config, memory Memory, world driver.World) *Radio {
	d := &driver.Driver{World: world}
	d.Begin(now)
	r := &Radio{driver: d, links: link.NewSet(d), user: press.NewUser(d), chosen: memory.choices, remembered: memory}
	r.encoder, r.hearing = r.links.Add(driver.Encoder, ""), hearing.New(d, r.links)
	r.station = channel.NewStation(d, r.links, r.hearing)
	r.groups = group.NewSet(r.station, memory.Alert, memory.AlertGroup)
	r.private = private.NewLine(r.station, r.groups)
	r.configure(cfg, memory.Group)
	r.recallUrgency()
	r.finish()
	return r
}

// finish ends every input. The channels have acted by then, so what is left reads them, and is read by none of them.
func (r *Radio) finish() {
	if r.reload.isAdopting { // the driver is changing devices and sockets, and Adopted follows at once
		return
	}
	r.user.Follow()
	r.hearing.Choose()
	r.seat().Show()
	r.links.OpenDue()
	r.adoptWhenIdle()
	r.remember()
}

// NextEffect returns the next thing to do, or nil. The driver may give the radio more input while it works through
// the effects. Each is valid until nil has been returned.
func (r *Radio) NextEffect() driver.Effect { return r.driver.Next() }

// Deadline returns when Expire is next due, if anything waits for a time.
func (r *Radio) Deadline() (at time.Duration, ok bool) {
	return r.user.Deadline().Or(r.groups.Deadline(), r.private.Deadline(), r.links.Deadline()).When()
}

// Expire does what has come due. It is harmless to call it early.
func (r *Radio) Expire(now time.Duration) {
	r.begin(now)
	r.groups.Expire()
	r.private.Expire()
	r.user.Expire()
	r.finish()
}

// Stop mutes, gives the floor up, ends a private call and closes the links. The radio takes no input afterwards.
func (r *Radio) Stop(now time.Duration) {
	r.begin(now)
	r.user.Drop("")
	r.private.Stop()
	r.groups.Stop("the radio has stopped")
	r.links.CloseAll()
}

// Receive takes a datagram from any link.
func (r *Radio) Receive(now time.Duration, d driver.Datagram) {
	r.begin(now)
	ssrc := r.links.SSRC()
	r.receive(d)
	if r.links.SSRC() != ssrc { // after a collision, each floor takes the new one at its next step
		r.groups.Expire()
		r.private.Expire()
	}
	r.finish()
}

func (r *Radio) receive(d driver.Datagram) {
	now, counters := r.driver.Now(), &r.driver.Counters
	switch l := r.links.Find(d.Link); {
	case l == nil || !l.IsUp():
	case d.TooLong:
		counters.TooLong++
		r.hearing.NoteTooLong(d)
	case !l.IsFromPeer(d):
		counters.UnknownSource++
	case d.Age > driver.StaleAfter:
		r.dropStale(now - d.Age)
	case l == r.encoder:
		r.user.Capture(now-d.Age, d.Bytes)
	case r.links.IsEcho(d.Kind, d.Bytes):
		counters.Echoes++
	case d.Link.Kind() == driver.Copies:
		if inner, isNews := l.Unwrap(d); isNews {
			r.receive(inner)
		}
	case l.Group != "":
		r.groups.Receive(l.Group, d)
	case d.Link != driver.Player:
		r.private.Receive(d)
	}
}

// SendFailed says that the kernel has refused a datagram.
func (r *Radio) SendFailed(now time.Duration, s *driver.Send, err error) {
	r.links.SendFailed(now, s, err)
}

// Opened is the driver's answer to Open. For a multicast link, source is the address that its packets come from.
func (r *Radio) Opened(now time.Duration, id driver.Link, source netip.Addr, err error) {
	r.changeLinks(now, func() { r.links.Opened(id, source, err) })
}

// LinkLost says that an open link no longer works. The radio closes it, and tries to open it again at once.
func (r *Radio) LinkLost(now time.Duration, id driver.Link, err error) {
	r.changeLinks(now, func() { r.links.Lose(id, err) })
}

// NetworkChanged says that an interface, an address or a route has come or gone.
func (r *Radio) NetworkChanged(now time.Duration) { r.changeLinks(now, r.links.RetryFailed) }

func (r *Radio) changeLinks(now time.Duration, change func()) {
	r.input(now, func() {
		change()
		r.groups.FollowLinks()
		r.private.FollowLinks()
	})
}

func (r *Radio) input(now time.Duration, act func()) {
	r.begin(now)
	act()
	r.finish()
}

// SetButton says that a source has gone down or come up.
func (r *Radio) SetButton(now time.Duration, s press.Source, down bool) {
	r.input(now, func() {
		if down {
			r.user.Down(s, r.destination())
		} else {
			r.user.Up(r.pauses.earliest(now), func(held press.Source) bool { return held == s })
		}
	})
}

// ReleaseAll lets go of the sources of one kind, which have gone away.
func (r *Radio) ReleaseAll(now time.Duration, kind press.SourceKind) {
	r.input(now, func() { r.user.Up(r.pauses.earliest(now), func(held press.Source) bool { return held.Kind == kind }) })
}

// Click says that a toggle button has gone down.
func (r *Radio) Click(now time.Duration, s press.Source) {
	r.input(now, func() { r.user.Click(r.pauses.earliest(now), s, r.destination()) })
}

// Speak takes a frame from the built-in microphone.
func (r *Radio) Speak(now time.Duration, s voice.Spoken) { r.input(now, func() { r.user.Speak(s) }) }

// MicFailed says that the microphone cannot be switched.
func (r *Radio) MicFailed(now time.Duration, trouble string) {
	r.input(now, func() { r.user.MicFailed(trouble) })
}

// MicWorks says that the microphone can be switched again.
func (r *Radio) MicWorks(now time.Duration) { r.input(now, r.user.MicWorks) }

// SetSoundTrouble says why the built-in microphone gives no sound, or with an empty text that it does again.
func (r *Radio) SetSoundTrouble(now time.Duration, trouble string) {
	r.input(now, func() { r.user.SetSoundTrouble(trouble) })
}
