// Package agent is the radio's daemon: one loop that feeds sockets, buttons and time to a radio.Radio, and carries
// out its effects. It decides nothing.
package agent

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"time"

	"fad/arbiter/wire"
	"fad/config"
	"fad/internal/agent/panel"
	"fad/internal/agent/sound"
	"fad/internal/control"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/settings"
	"fad/internal/udp"
	"fad/multicast"
)

// Agent runs one radio. All of its state belongs to the goroutine that calls Run.
type Agent struct {
	version  string
	eventLog eventLog
	log      *slog.Logger
	clock    clock
	radio    *radio.Radio
	memory   memoryStore
	gps      gps

	config   *config.Config
	reloaded *config.Config // the last one given to the radio

	network   *multicast.Watcher
	sockets   map[driver.Port]socket
	ports     map[udp.Reader]driver.Port
	datagrams chan udp.Datagram
	done      chan struct{}

	panel  *panel.Panel
	faulty bool // one of its devices does not work

	sound         *sound.Sound
	soundTroubles soundTroubles
	announcer     announcer

	control    *control.Server
	commands   []control.Command
	watchers   control.Watchers
	cancellers []*control.Client // who wait for the result of `cancel`
}

// New opens the control socket and the devices. The radio joins its group as soon as the link allows.
func New(cfg *config.Config, version string, log *slog.Logger) (*Agent, error) {
	a := &Agent{
		version: version, log: log, clock: startClock(), sockets: map[driver.Port]socket{}, ports: map[udp.Reader]driver.Port{},
		datagrams: make(chan udp.Datagram), done: make(chan struct{}),
	}
	a.commands, a.eventLog = a.commandTable(), eventLog{log: log, heardSince: map[wire.SSRC]int64{}}
	var err error
	a.network, err = multicast.Watch()
	if err != nil {
		return nil, err
	}
	a.control, err = control.Listen(cfg.Socket)
	if err != nil {
		_ = a.network.Close()
		return nil, err
	}
	// The devices come after the socket, which shows that no other fad has them.
	a.config, a.panel = cfg, panel.Open(cfg.Inputs, cfg.Outputs)
	a.openSound(cfg.Audio)
	a.gps.follow(cfg.Location.GPSD)
	a.radio = radio.New(a.clock.now(), a.radioConfig(cfg), a.recall(cfg.Socket), driver.World{NewSSRC: randomSSRC, Random: rand.Uint32N, WallClock: time.Now})
	a.carryOut()
	return a, nil
}

// Run serves until the context ends, then mutes and gives the floor up. It applies each config that reloads brings,
// and takes each probe to show that its loop is alive.
func (a *Agent) Run(ctx context.Context, reloads <-chan settings.Reloaded[*config.Config], probes <-chan struct{}) {
	defer a.close()
	alarm := newAlarmClock()
	defer alarm.Stop()
	charges := make(chan wire.Optional[int])
	go watchBattery(charges, a.done)
	for stop := ctx.Done(); ; {
		if at, ok := a.radio.Deadline(); ok {
			alarm.ringBy(at, a.clock.last)
		}
		select {
		case d := <-a.datagrams:
			a.receive(d)
		case <-alarm.C:
			alarm.rang()
			a.radio.Expire(a.clock.now())
		case request := <-a.control.Requests:
			a.serve(request)
		case <-a.network.Changed:
			a.checkNetwork()
		case reloaded := <-reloads:
			a.reload(reloaded)
		case report := <-a.panel.Reports:
			a.takeReport(report)
		case spoken := <-a.sound.Spoken:
			a.speak(spoken)
		case report := <-a.sound.Reports:
			a.takeSoundReport(report)
		case report := <-a.gps.reports:
			a.takeFix(report)
		case charge := <-charges:
			a.radio.SetBattery(a.clock.now(), charge)
		case <-a.memory.retry:
			a.remember()
		case <-probes:
		case <-stop:
			return
		}
		a.carryOut()
	}
}

func (a *Agent) close() {
	a.radio.Stop(a.clock.now())
	a.carryOut()
	for _, trouble := range a.panel.Close() {
		a.log.Error("FAULT at exit: " + trouble)
	}
	a.sound.Close()
	a.gps.follow("")
	if a.memory.retry != nil {
		a.remember()
	}
	close(a.done)
	_ = a.network.Close()
	_ = a.control.Close()
}

// carryOut does what the radio has asked for, in its order.
func (a *Agent) carryOut() {
	for effect := a.radio.NextEffect(); effect != nil; effect = a.radio.NextEffect() {
		switch e := effect.(type) {
		case *driver.Send:
			a.send(e)
		case *driver.Play:
			a.sound.Play(e.Heard)
		case driver.Record:
			a.record(e)
		case driver.Adjust:
			a.sound.SetLevels(e.Levels)
		case driver.Report:
			a.report(e.Event)
		case driver.Trace:
			if a.watchers.WantMessages() {
				a.report(e.Event())
			}
		case driver.Open:
			source, err := a.openLink(e)
			a.radio.Opened(a.clock.now(), e.Link, source, err)
		case driver.Close:
			a.closeLink(e.Link)
		case driver.Adopt:
			err := a.adopt(a.reloaded)
			a.radio.Adopted(a.clock.now(), err)
		case driver.Remember:
			a.rememberSoon()
		}
	}
	faulty := a.faulty || a.soundTroubles != soundTroubles{}
	levels := a.radio.Levels()
	a.announcer.followHelp(a.sound, levels.HearsHelp)
	a.panel.ShowLevels(panel.Levels{Levels: levels, Fault: faulty})
}

func (a *Agent) report(e event.Event) {
	e = e.At(a.clock.last)
	a.panel.Show(e)
	a.soundCue(e)
	a.watchers.Publish(e)
	a.answerCancels(e)
	a.eventLog.write(e, a.config.Radio.User)
}

// randomSSRC avoids 0, which JSON events leave out.
func randomSSRC() wire.SSRC { return wire.SSRC(1 + rand.Uint32N(1<<32-1)) }
