package control

import (
	"net"
	"slices"

	"golang.org/x/sys/unix"

	"fad/internal/event"
)

const eventBacklog = 256

// Client is one connection.
type Client struct {
	Number int // counts the connections from 1

	conn    *net.UnixConn
	answers chan Line
	gone    chan struct{}

	watching, wantsMessages, overflowed bool
	events                              chan Line
}

// Answer replies to the client's command without waiting for it to read. With nil, the reply comes later.
func (c *Client) Answer(line Line) {
	if line != nil {
		c.answers <- line
	}
}

// Watchers are the clients that get events. It belongs to the loop.
type Watchers struct{ clients []*Client }

// Add starts to send events to a client, for `watch [messages]`.
func (w *Watchers) Add(c *Client, args []string) error {
	if len(args) > 1 || len(args) == 1 && args[0] != "messages" {
		return Usage("watch [messages]")
	}
	w.dropGone()
	c.watching, c.wantsMessages, c.events = true, len(args) == 1, make(chan Line, eventBacklog)
	w.clients = append(w.clients, c)
	return nil
}

func (w *Watchers) dropGone() {
	w.clients = slices.DeleteFunc(w.clients, func(c *Client) bool {
		select {
		case <-c.gone:
			return true
		default:
			return false
		}
	})
}

// WantMessages reports whether it is worth the cost to describe a floor message.
func (w *Watchers) WantMessages() bool {
	return slices.ContainsFunc(w.clients, func(c *Client) bool { return c.wantsMessages })
}

// Publish never waits. A watcher that falls behind loses events, and is told so.
func (w *Watchers) Publish(e event.Event) {
	w.dropGone()
	var line Line
	for _, c := range w.clients {
		switch room := cap(c.events) - len(c.events); {
		case e.IsMessage() && !c.wantsMessages:
		case room > 1:
			if line == nil {
				line = Encode(e)
			}
			c.events <- line
			c.overflowed = false
		case room == 1 && !c.overflowed:
			c.events <- Encode(event.Event{TimeMs: e.TimeMs, Kind: event.Overflow})
			c.overflowed = true
		}
	}
}

func (c *Client) writeEvents() {
	for {
		select {
		case line := <-c.events:
			if _, err := c.conn.Write(line); err != nil {
				return
			}
		case <-c.gone:
			return
		}
	}
}

// awaitHangup keeps the events coming for a watcher that has only closed its sending side, as nc does.
func (c *Client) awaitHangup() {
	if raw, err := c.conn.SyscallConn(); err == nil {
		_ = raw.Read(func(fd uintptr) bool {
			ready, _ := unix.Poll([]unix.PollFd{{Fd: int32(fd)}}, 0) // only a hang-up or an error counts
			return ready > 0
		})
	}
}
