package agent

import (
	"context"
	"os"
	"time"

	"fad/arbiter/wire"
	"fad/internal/battery"
	"fad/internal/gpsd"
	"fad/internal/radio/call/monp"
)

// gps is the radio's gpsd, if it has one.
type gps struct {
	address string
	reports <-chan gpsd.Report // nil without one
	stop    context.CancelFunc

	trouble error
	time    time.Time     // of the last fix, by the satellites
	timeAt  time.Duration // the same, on the radio's clock
}

// follow leaves a connection alone if its address is the same.
func (g *gps) follow(address string) {
	if address == g.address {
		return
	}
	if g.stop != nil {
		g.stop()
	}
	*g = gps{address: address}
	if address != "" {
		reports := make(chan gpsd.Report)
		ctx, stop := context.WithCancel(context.Background())
		g.reports, g.stop = reports, stop
		go gpsd.Follow(ctx, address, reports)
	}
}

// takeFix keeps the last position through a loss of the fix, as indoors. Its age shows how old it is.
func (a *Agent) takeFix(r gpsd.Report) {
	g, now := &a.gps, a.clock.now()
	g.trouble = r.Trouble
	if r.Trouble != nil {
		return
	}
	if !r.Time.IsZero() {
		g.time, g.timeAt = r.Time, now
	}
	a.radio.Locate(now, wire.Some(monp.Location{Latitude: r.Latitude, Longitude: r.Longitude}))
}

// timeNow is nil until the satellites have told the time.
func (g *gps) timeNow(now time.Duration) *time.Time {
	if g.time.IsZero() {
		return nil
	}
	return new(g.time.Add(now - g.timeAt).Truncate(time.Millisecond))
}

func (g *gps) problems() []string {
	if g.trouble == nil {
		return nil
	}
	return []string{"gpsd at " + g.address + " gives no position: " + g.trouble.Error()}
}

// watchBattery reads on a goroutine of its own, since a gauge on I2C may be slow. It sends only changes.
// On a machine without a battery it soon ends, so that it does not wake an idle radio.
func watchBattery(charges chan<- wire.Optional[int], done <-chan struct{}) {
	const lateDriver, betweenReadings = 10 * time.Second, 30 * time.Second
	var last wire.Optional[int]
	hasBattery := false
	for pause := lateDriver; ; pause = betweenReadings {
		percent, isKnown := battery.Charge(os.DirFS(battery.Folder))
		hasBattery = hasBattery || isKnown
		if !hasBattery && pause == betweenReadings {
			return
		}
		var changes chan<- wire.Optional[int]
		charge := wire.Optional[int]{Value: percent, Present: isKnown}
		if charge != last {
			changes = charges
		}
		select {
		case changes <- charge:
			last = charge
		case <-time.After(pause):
		case <-done:
			return
		}
	}
}
