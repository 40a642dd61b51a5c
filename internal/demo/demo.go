// Package demo lets real agents on loopback multicast act out a short call.
package demo

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"time"

	"fad/arbiter"
	"fad/config"
	"fad/internal/agent"
	"fad/internal/control"
	"fad/internal/event"
)

var crew = []string{"engine7", "ladder2", "medic4", "rescue1"}

// A scene is one command to a radio, and the event at a radio that ends it.
var scenes = []struct {
	story          string
	radio, command string
	until          string
	kind           event.Kind
}{
	{"engine7 presses. Nobody objects to three requests, so it takes the floor.", "engine7", "press", "engine7", event.Mic},
	{"ladder2 presses while engine7 talks, and waits in the queue.", "ladder2", "press", "ladder2", event.Kind(arbiter.InQueue)},
	{"So does medic4.", "medic4", "press", "medic4", event.Kind(arbiter.InQueue)},
	{"rescue1 declares an emergency.", "rescue1", "emergency on", "rescue1", event.Call},
	{"rescue1 presses, and pre-empts engine7. The queue moves with the floor.", "rescue1", "press", "rescue1", event.Mic},
	{"engine7 lets go. To talk again, it would have to press anew.", "engine7", "release", "engine7", event.Button},
	{"rescue1 lets go, and hands the floor to the head of the queue.", "rescue1", "release", "ladder2", event.Mic},
	{"ladder2 hands over to medic4.", "ladder2", "release", "medic4", event.Mic},
	{"medic4 lets go, and the floor is free.", "medic4", "release", "medic4", event.Mic},
}

const radioConfig = `
radio.user_id = "sip:%s@example.org"
network.interface = "lo"
control.socket = %q
group.address = %q
`

type stage struct {
	out     io.Writer
	started time.Time
	radios  map[string]*control.Conn
	events  chan event.Event
	running sync.WaitGroup
}

// Run plays the call and prints it. It fails if the radios do not act as told.
func Run(ctx context.Context, out io.Writer) error {
	dir, err := os.MkdirTemp("", "fad-demo")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	s := &stage{out: out, radios: map[string]*control.Conn{}, events: make(chan event.Event, 1024)}
	defer s.running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	group := fmt.Sprintf("239.255.%d.%d", 128+rand.IntN(100), 1+rand.IntN(250)) // so that two demos do not meet
	for _, name := range crew {
		if err := s.start(ctx, name, filepath.Join(dir, name), group); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	fmt.Fprintf(out, "Four radios share multicast group %s on lo. There is no server.\n", group)
	s.started = time.Now()
	for _, scene := range scenes {
		fmt.Fprintf(out, "\n%s\n", scene.story)
		if _, err := s.radios[scene.radio].Ask(scene.command); err != nil {
			return err
		}
		if err := s.narrate(ctx, scene.until, scene.kind); err != nil {
			return err
		}
	}
	return nil
}

func (s *stage) start(ctx context.Context, name, path, group string) error {
	socket := path + ".sock"
	if err := os.WriteFile(path, fmt.Appendf(nil, radioConfig, name, socket, group), 0o600); err != nil {
		return err
	}
	cfg, _, err := config.Load(path)
	if err != nil {
		return err
	}
	a, err := agent.New(cfg, "demo", slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	s.running.Go(func() { a.Run(ctx, nil, nil) })
	s.radios[name], err = dial(ctx, socket)
	if err != nil {
		return err
	}
	watch, err := dial(ctx, socket)
	if err != nil {
		return err
	}
	if _, err := watch.Ask("watch"); err != nil {
		return err
	}
	s.running.Go(func() {
		for line, err := watch.Next(); err == nil; line, err = watch.Next() {
			if e := (event.Event{Radio: name}); json.Unmarshal(line, &e) == nil {
				s.events <- e
			}
		}
	})
	return nil
}

func dial(ctx context.Context, socket string) (*control.Conn, error) {
	conn, err := control.Dial(socket)
	if err == nil {
		context.AfterFunc(ctx, func() { _ = conn.Close() })
	}
	return conn, err
}

// narrate prints events until a moment after the awaited one.
func (s *stage) narrate(ctx context.Context, radio string, kind event.Kind) error {
	timeout := time.After(5 * time.Second)
	var pause <-chan time.Time
	for {
		select {
		case e := <-s.events:
			if e.Kind != event.State && e.Kind != event.Quiet {
				fmt.Fprintf(s.out, "  %6.3f s  %-8s %s\n", time.Since(s.started).Seconds(), e.Radio, e.Text())
			}
			if e.Radio == radio && e.Kind == kind && pause == nil {
				pause, timeout = time.After(400*time.Millisecond), nil
			}
		case <-pause:
			return nil
		case <-timeout:
			return fmt.Errorf("%s did not report %q: is lo up, and does the firewall let multicast through on it?", radio, kind)
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}
