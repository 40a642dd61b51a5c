// Package control is the control socket: one text line in, one JSON line out.
package control

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"strings"
	"sync"
	"time"
)

// Limits of the socket.
const (
	MaxLine    = 4096
	MaxClients = 64
)

// Request is a command for the loop, which must call Answer. With no Words, it says that the client has gone.
type Request struct {
	Client *Client
	Words  []string

	text string // the line as it came, since the spaces in a name count
}

// Server accepts clients and passes their commands to a loop.
type Server struct {
	Requests <-chan Request

	requests chan Request
	listener *net.UnixListener
	slots    chan struct{}
	open     context.Context
	shut     context.CancelFunc
	running  sync.WaitGroup
}

// Listen replaces a stale socket, and refuses a live one.
func Listen(path string) (*Server, error) {
	listener, err := listen(path)
	if errors.Is(err, fs.ErrPermission) {
		const advice = `Run fad with sudo, or give it a socket in a folder of your own: socket = "fad.sock" under [control], and then fad ctl -s fad.sock`
		return nil, fmt.Errorf("the control socket cannot be made: %w. %s", err, advice)
	}
	if err != nil {
		return nil, fmt.Errorf("control socket: %w", err)
	}
	requests := make(chan Request)
	s := &Server{Requests: requests, requests: requests, listener: listener, slots: make(chan struct{}, MaxClients)}
	s.open, s.shut = context.WithCancel(context.Background())
	s.running.Go(s.accept)
	return s, nil
}

// Close removes the socket and hangs up on every client.
func (s *Server) Close() error {
	err := s.listener.Close()
	s.shut()
	s.running.Wait()
	return err
}

func (s *Server) accept() {
	for number := 1; ; number++ {
		conn, err := s.listener.AcceptUnix()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			time.Sleep(100 * time.Millisecond) // out of descriptors
			continue
		}
		select {
		case s.slots <- struct{}{}:
			s.running.Go(func() { s.serve(conn, number); <-s.slots })
		default:
			_, _ = conn.Write(Failure(fmt.Errorf("too many clients: the limit is %d", MaxClients)))
			_ = conn.Close()
		}
	}
}

func (s *Server) serve(conn *net.UnixConn, number int) {
	c := &Client{Number: number, conn: conn, answers: make(chan Line, 1), gone: make(chan struct{})}
	const grace = 50 * time.Millisecond // for a watcher to read the last events
	defer context.AfterFunc(s.open, func() { _ = conn.SetDeadline(time.Now().Add(grace)) })()
	s.converse(c)
	s.pass(Request{Client: c})
	if c.watching {
		c.awaitHangup()
	}
	close(c.gone)
	_ = conn.Close()
}

func (s *Server) converse(c *Client) {
	lines := bufio.NewScanner(c.conn)
	lines.Buffer(nil, MaxLine)
	for lines.Scan() {
		words := strings.Fields(lines.Text())
		if len(words) == 0 {
			continue
		}
		if !s.pass(Request{c, words, lines.Text()}) {
			return
		}
		select {
		case answer := <-c.answers:
			if _, err := c.conn.Write(answer); err != nil {
				return
			}
		case <-s.open.Done():
			return
		}
		if c.watching { // from here on, the connection carries events
			s.running.Go(c.writeEvents)
			_, _ = io.Copy(io.Discard, c.conn)
			return
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		_, _ = c.conn.Write(Failure(fmt.Errorf("line too long: the limit is %d bytes", MaxLine)))
	}
}

func (s *Server) pass(r Request) bool {
	select {
	case s.requests <- r:
		return true
	case <-s.open.Done():
		return false
	}
}
