package rig

import (
	"encoding/json"
	"fmt"
	"strings"
	"syscall"
	"testing"

	"fad/internal/server"
)

func (s *Server) Status() (status server.Status) {
	s.T.Helper()
	Check(s.T, json.Unmarshal(s.Do("status"), &status))
	return status
}

func (s *Server) AwaitProblem(text string) {
	s.T.Helper()
	s.Await("to say "+text, func(s server.Status) bool { return strings.Contains(strings.Join(s.Problems, "\n"), text) })
}

// Reload edits the config, and waits until it is in force.
func (s *Server) Reload(old, replacement string) {
	s.T.Helper()
	reloads := func() int { return strings.Count(s.Log(), "config reloaded") }
	before := reloads()
	WriteFile(s.T, s.Config, strings.Replace(string(ReadFile(s.T, s.Config)), old, replacement, 1))
	s.Signal(syscall.SIGHUP)
	Eventually(s.T, "the reload", func() (bool, string) { return reloads() > before, s.Log() })
}

// Each party has a host address of its own, so the ports can be the same for all.
const (
	OwnFloorPort = 7001
	OwnMediaPort = 7000
)

type Server struct {
	Daemon
	Address string
}

func Listing(name, address string) string {
	return fmt.Sprintf("[[call.participant]]\nuser_id = %q\nfloor_address = '%s:%d'\nmedia_address = '%[2]s:%[4]d'\n", UserOf(name), address, OwnFloorPort, OwnMediaPort)
}

func ServerText(address, call string) func(string) string {
	return func(socket string) string {
		return fmt.Sprintf("server.listen = %q\ncontrol.socket = %q\n[[call]]\nname = 'ops'\n%s", address, socket, call)
	}
}

func StartServer(t testing.TB, on *Host, address, call string) *Server {
	t.Helper()
	return &Server{startDaemon(t, on, "serve", ServerText(address, call)), address}
}

// Membership is the keys of a radio's group.
func (s *Server) Membership(own string) string {
	return fmt.Sprintf("server = %q\nfloor_address = '%s:%d'\nmedia_address = '%[2]s:%[4]d'\n", s.Address, own, OwnFloorPort, OwnMediaPort)
}

func (s *Server) Await(what string, holds func(server.Status) bool) {
	s.T.Helper()
	Eventually(s.T, "the server "+what, func() (bool, string) {
		var status server.Status
		line := s.Do("status")
		Check(s.T, json.Unmarshal(line, &status))
		return holds(status), string(line)
	})
}
