package main

import (
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// notifySystemd reports readiness, and feeds the watchdog, each time only after the daemon's loop has taken a probe.
// Without systemd it does nothing.
func notifySystemd(probes chan<- struct{}) {
	probes <- struct{}{}
	_, _ = systemd.SdNotify(false, systemd.SdNotifyReady)
	limit, _ := systemd.SdWatchdogEnabled(false)
	for limit > 0 {
		time.Sleep(limit / 2)
		probes <- struct{}{}
		_, _ = systemd.SdNotify(false, systemd.SdNotifyWatchdog)
	}
}
