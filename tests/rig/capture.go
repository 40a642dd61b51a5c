package rig

import (
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// Capture records the bridge until the function that it returns is called, which gives the file.
func (l *Lab) Capture() (finish func() string) {
	NeedTools(l.T, "tshark", "dumpcap")
	path := filepath.Join(TempDir(l.T), "air.pcap")
	p := Start(l.T, l.Command("dumpcap", "-q", "-i", "air", "-f", "udp", "-w", path)...)
	p.AwaitLog("File: ")
	return func() string {
		l.IP("address add 10.70.0.254/24 dev air")
		Eventually(l.T, "the capture to catch up", func() (bool, string) {
			Run(l.T, l.Command("bash", "-c", "echo end >/dev/udp/10.70.0.1/9")...)
			return Try(l.T, "tshark", "-r", path, "-Y", "udp.dstport==9").Stdout != "", p.Log()
		})
		p.Stop(syscall.SIGTERM)
		return path
	}
}

// Dissect has tshark print fields of the packets that match a filter, a line for each.
func Dissect(t testing.TB, pcap, filter string, fields ...string) string {
	argv := []string{"tshark", "-r", pcap, "-d", "udp.port==5006,rtcp", "-d", "udp.port==5004,rtp", "-d", "udp.port==5005,rtcp", "-Y", filter, "-T", "fields", "-E", "separator=/s"}
	for _, field := range fields {
		argv = append(argv, "-e", field)
	}
	var lines strings.Builder
	for line := range strings.Lines(Run(t, argv...)) {
		lines.WriteString(strings.Join(strings.Fields(line), " ") + "\n")
	}
	return lines.String()
}

// WantWellFormed checks that tshark objects to no packet.
func WantWellFormed(t testing.TB, pcap string) {
	t.Helper()
	if bad := Dissect(t, pcap, `_ws.malformed || rtcp && _ws.expert.severity >= "Warning"`, "frame.number", "_ws.expert.message"); bad != "" {
		t.Errorf("tshark objects to:\n%s", bad)
	}
}
