package crew

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"fad/internal/console/clock"
	"fad/internal/control"
)

const (
	// refreshGap is the longest time between snapshots while the radio answers. No event tells of a peer's report.
	refreshGap = 500 * time.Millisecond
	// leastGap keeps a storm of events from becoming a storm of questions to the radio.
	leastGap = 40 * time.Millisecond
	// patience is how long the radio may take to answer before it counts as lost.
	patience = 1500 * time.Millisecond

	eventBacklog = 256
)

// Tracker follows one radio. Its methods may be called from any goroutine, and never wait for the radio.
type Tracker struct {
	socket string
	log    *slog.Logger
	latest atomic.Pointer[Snapshot]

	lock  sync.Mutex
	model *model
}

// NewTracker knows nothing until Run is called.
func NewTracker(socket string, log *slog.Logger) *Tracker {
	t := &Tracker{socket: socket, log: log, model: newModel()}
	t.latest.Store(t.model.snapshot(clock.Now()))
	return t
}

// Latest returns the present snapshot. To follow the crew, wait for its Replaced and call Latest again. A reader that
// is slow skips snapshots, and holds nobody up.
func (t *Tracker) Latest() *Snapshot { return t.latest.Load() }

// Dismiss forgets a user's silent alert or, if there is none, the user's lost radio.
func (t *Tracker) Dismiss(user string) (found bool) {
	t.publish(func(time.Duration) { found = t.model.dismiss(user) })
	return found
}

func (t *Tracker) publish(change func(now time.Duration)) {
	t.lock.Lock()
	defer t.lock.Unlock()
	now := clock.Now()
	change(now)
	close(t.latest.Swap(t.model.snapshot(now)).replaced)
}

// Run follows the radio, and finds it again whenever it is lost, until the context ends.
func (t *Tracker) Run(ctx context.Context) {
	for isFirst := true; ; isFirst = false {
		err := t.follow(ctx)
		if ctx.Err() != nil {
			return
		}
		if isFirst || t.Latest().Connected {
			t.log.Warn("no radio", "reason", err)
		}
		t.publish(func(now time.Duration) { t.model.lose(now, err) })
		select {
		case <-ctx.Done():
		case <-time.After(refreshGap):
		}
	}
}

// follow returns when the radio is lost.
func (t *Tracker) follow(ctx context.Context) error {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	events, err := t.watch(ctx)
	if err != nil {
		return err
	}
	questions, err := t.dial(ctx)
	if err != nil {
		return err
	}
	for {
		err := t.refresh(questions)
		if err != nil {
			return err
		}
		due := time.After(refreshGap)
		time.Sleep(leastGap)
		select {
		case <-due:
		case e, isOpen := <-events:
			if !isOpen {
				return errors.New("the radio has closed its control socket")
			}
			t.note(e, events)
		}
	}
}

// note takes an event, and those that wait behind it.
func (t *Tracker) note(first event, more <-chan event) {
	t.lock.Lock()
	defer t.lock.Unlock()
	t.model.note(clock.Now(), first)
	for range len(more) {
		t.model.note(clock.Now(), <-more)
	}
}

func (t *Tracker) refresh(questions *control.Conn) error {
	s, err := ask[status](questions, "status")
	if err != nil {
		return err
	}
	if s.User == "" {
		return errors.New("this is the control socket of a server, and the console needs a radio's")
	}
	p, err := ask[peers](questions, "peers")
	if refusal, _ := errors.AsType[*control.Error](err); refusal != nil && refusal.Usage {
		p, err = peers{Group: s.Group, Off: "this radio's version of fad has none"}, nil
	}
	if err != nil {
		return err
	}
	if !t.Latest().Connected {
		t.log.Info("following the radio", "user", s.User, "version", s.Version)
	}
	t.publish(func(now time.Duration) { t.model.read(now, s, p) })
	return nil
}

func (t *Tracker) dial(ctx context.Context) (*control.Conn, error) {
	conn, err := control.Dial(t.socket)
	if err == nil {
		context.AfterFunc(ctx, func() { _ = conn.Close() })
	}
	return conn, err
}

// watch returns the radio's events. The channel closes with the connection.
func (t *Tracker) watch(ctx context.Context) (<-chan event, error) {
	conn, err := t.dial(ctx)
	if err != nil {
		return nil, err
	}
	_, err = ask[event](conn, "watch messages")
	if err != nil {
		return nil, err
	}
	events := make(chan event, eventBacklog)
	go func() {
		defer close(events)
		for line, err := conn.Next(); err == nil; line, err = conn.Next() {
			var e event
			if json.Unmarshal(line, &e) != nil {
				continue
			}
			select {
			case events <- e:
			case <-ctx.Done():
			}
		}
	}()
	return events, nil
}

func ask[Answer status | peers | event](conn *control.Conn, command string) (answer Answer, err error) {
	overdue := time.AfterFunc(patience, func() { _ = conn.Close() })
	line, err := conn.Ask(command)
	if !overdue.Stop() {
		return answer, fmt.Errorf("the radio has not answered for %v", patience)
	}
	if err != nil {
		return answer, err
	}
	err = json.Unmarshal(line, &answer)
	return answer, err
}
