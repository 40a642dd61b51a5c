package rig

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"fad/internal/server"
)

// Each party has a host address of its own, so the ports can be the same for all.
const (
	OwnFloorPort = 7001
	OwnMediaPort = 7000
)

// Server is a running `fad serve`.
type Server struct {
	Daemon
	Address string
}

// Listing is a participant's lines in the server's config.
func Listing(name, address string) string {
	return fmt.Sprintf("[[call.participant]]\nuser_id = %q\nfloor_address = '%s:%d'\nmedia_address = '%[2]s:%[4]d'\n", UserOf(name), address, OwnFloorPort, OwnMediaPort)
}

// ServerText makes the config of a server with the call "ops". The text of the call may go on with other tables.
func ServerText(address, call string) func(string) string {
	return func(socket string) string {
		return fmt.Sprintf("server.listen = %q\ncontrol.socket = %q\n[[call]]\nname = 'ops'\n%s", address, socket, call)
	}
}

// StartServer starts a server that listens at the address.
func StartServer(t testing.TB, on *Host, address, call string) *Server {
	t.Helper()
	return &Server{startDaemon(t, on.Command(Fad, "serve"), ServerText(address, call)), address}
}

// Membership is the keys of a radio's group.
func (s *Server) Membership(own string) string {
	return fmt.Sprintf("server = %q\nfloor_address = '%s:%d'\nmedia_address = '%[2]s:%[4]d'\n", s.Address, own, OwnFloorPort, OwnMediaPort)
}

// Await polls the status until it is as wanted.
func (s *Server) Await(what string, holds func(server.Status) bool) {
	s.T.Helper()
	Eventually(s.T, "the server "+what, func() (bool, string) {
		status := s.Status()
		return holds(status), fmt.Sprintf("%+v", status)
	})
}

// Status asks the control socket.
func (s *Server) Status() (status server.Status) {
	s.T.Helper()
	Check(s.T, json.Unmarshal(s.Do("status"), &status))
	return status
}

// AwaitProblem waits until the status has a problem with this text.
func (s *Server) AwaitProblem(text string) {
	s.T.Helper()
	s.Await("to say "+text, func(s server.Status) bool { return strings.Contains(strings.Join(s.Problems, "\n"), text) })
}
