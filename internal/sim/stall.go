package sim

import "fad/internal/radio/driver"

// socketBuffer is about how many small datagrams Linux keeps for a socket by default.
const socketBuffer = 256

// stall is a radio's process standing still, as under SIGSTOP, while its sockets fill and its user goes on.
type stall struct {
	inputs  []func()
	ports   []driver.Port // in the order of their first datagrams
	waiting map[driver.Port][]func()
}

func (s *stall) keep(port driver.Port, receive func()) {
	if len(s.waiting[port]) == 0 {
		s.ports = append(s.ports, port)
	}
	if len(s.waiting[port]) < socketBuffer {
		s.waiting[port] = append(s.waiting[port], receive)
	}
}

// Stall stops the radio's process until Resume.
func (r *Radio) Stall() {
	if r.core != nil && r.stall == nil {
		r.stall = &stall{waiting: map[driver.Port][]func(){}}
	}
}

// Stalled reports whether the radio's process stands still.
func (r *Radio) Stalled() bool { return r.stall != nil }

// Resume lets the process run again. As in the daemon, it sees its buttons first, and the order between sockets is lost.
func (r *Radio) Resume() {
	s := r.stall
	if s == nil {
		return
	}
	r.stall = nil
	for _, input := range s.inputs {
		input()
	}
	for i := len(s.ports) - 1; i >= 0; i-- {
		for _, receive := range s.waiting[s.ports[i]] {
			receive()
		}
	}
}
