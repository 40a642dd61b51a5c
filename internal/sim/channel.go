package sim

import (
	"math/rand/v2"
	"time"

	"fad/internal/settings"
)

// Channel is what the air does to packets. Each draw is made for each receiver.
type Channel struct {
	Delay, Jitter time.Duration
	Loss          float64
	Duplicate     float64
	Reorder       float64
	ReorderDelay  time.Duration
	BurstLoss     float64 // the share of time in a fade
	BurstLength   time.Duration
	BurstScope    FadeScope
	Buffer        time.Duration // packets wait for the next multiple of it, as under Wi-Fi power save
	Echo          time.Duration // a relay repeats each packet this much later, to its sender too
	BitRate       int           // in bits a second; with 0, a frame takes no time and none collide
	Flood         bool          // a mesh below the radios repeats each packet at each of them
}

// FadeScope is what one fade takes out.
type FadeScope string

// The scopes.
const (
	EachReceiver FadeScope = "receiver" // a radio hears nobody, and is still heard
	EachLink     FadeScope = "link"     // two radios lose each other, and nobody else
)

func (c *Channel) table() settings.Table {
	span := settings.Duration(0, 10*time.Second)
	return settings.Table{Settings: []settings.Setting{
		settings.Value("delay", &c.Delay, span),
		settings.Value("jitter", &c.Jitter, span),
		settings.Value("loss", &c.Loss, share),
		settings.Value("duplicate", &c.Duplicate, share),
		settings.Value("reorder", &c.Reorder, share),
		settings.Value("reorder_delay", &c.ReorderDelay, span),
		settings.Value("burst_loss", &c.BurstLoss, settings.Float(0, 0.99)),
		settings.Value("burst_length", &c.BurstLength, settings.Duration(time.Millisecond, time.Minute)),
		settings.Value("burst_scope", &c.BurstScope, settings.Choice(EachReceiver, EachLink)),
		settings.Value("buffer", &c.Buffer, span),
		settings.Value("echo", &c.Echo, span),
		settings.Value("bit_rate", &c.BitRate, settings.Int(10_000, 1_000_000_000)),
		settings.Value("flood", &c.Flood, settings.Bool),
	}}
}

// air is a channel in use.
type air struct {
	Channel
	clock  *Clock
	random *rand.Rand
	deaf   map[path]bool
	fades  map[path]span
}

// path is the way from one radio to another. With no sender, it is every way to the receiver.
type path struct{ from, to *Radio }

type span struct{ from, to time.Duration }

func (a *air) carry(p Packet, to *Radio, arrive func(time.Duration)) {
	if to == p.From {
		if a.Echo > 0 {
			arrive(a.Echo)
		}
		return
	}
	if a.isDeaf(to, p.From) || a.inFade(a.fading(p.From, to)) || a.happens(a.Loss) {
		return
	}
	arrive(a.delay())
	if a.happens(a.Duplicate) {
		arrive(a.delay())
	}
	if a.Echo > 0 {
		arrive(a.Echo)
	}
}

func (a *air) isDeaf(listener, sender *Radio) bool {
	return a.deaf[path{to: listener}] || a.deaf[path{sender, listener}]
}

// fading is the path whose fades a packet meets. Both ways of a link share one.
func (a *air) fading(from, to *Radio) path {
	switch {
	case a.BurstScope != EachLink:
		return path{to: to}
	case from.Address.Less(to.Address):
		return path{from, to}
	}
	return path{to, from}
}

func (a *air) happens(share float64) bool { return share > 0 && a.random.Float64() < share }

func (a *air) delay() time.Duration {
	delay := a.Delay
	if a.Jitter > 0 {
		delay += time.Duration(a.random.Int64N(int64(a.Jitter) + 1))
	}
	if a.happens(a.Reorder) {
		delay += a.ReorderDelay
	}
	if a.Buffer > 0 {
		delay += a.Buffer - a.clock.Now()%a.Buffer
	}
	return delay
}

// inFade is Gilbert's model in time: fades and the gaps between them have exponential lengths.
func (a *air) inFade(way path) bool {
	if a.BurstLoss == 0 {
		return false
	}
	draw := func(mean float64) time.Duration {
		return time.Duration(min(mean*a.random.ExpFloat64(), float64(longest)))
	}
	fade := a.fades[way]
	for fade.to <= a.clock.Now() {
		fade.from = fade.to + draw(float64(a.BurstLength)*(1-a.BurstLoss)/a.BurstLoss)
		fade.to = fade.from + draw(float64(a.BurstLength))
	}
	a.fades[way] = fade
	return fade.from <= a.clock.Now()
}
