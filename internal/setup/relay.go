package setup

import (
	"errors"
	"os/exec"
	"strings"

	"golang.org/x/sys/unix"
)

// chooseRelay takes its default for a script whose answers end before it.
func (s *session) chooseRelay() (err error) {
	if s.Relay.Present {
		s.plan.relays = s.Relay.Value
		return nil
	}
	isUsual := isAdHoc(s.plan.link)
	if !s.asksNothing {
		s.say("\nOn an ad hoc link, a radio reaches only its neighbours unless the radios pass each other's packets on.\n" +
			"An access point or a mesh such as 802.11s does that already.")
	}
	s.plan.relays, err = s.confirm("Relay for other radios?", isUsual)
	if errors.Is(err, errNoAnswer) {
		s.plan.relays, err = isUsual, nil
	}
	return err
}

// isAdHoc reports whether an interface is Wi-Fi in ad hoc mode. A kernel without the old wireless calls, such as
// OpenWrt's, leaves that to iw.
func isAdHoc(name string) bool {
	if mode, err := wirelessMode(name); err == nil {
		const adHoc = 1 // IW_MODE_ADHOC
		return mode == adHoc
	}
	said, _ := exec.Command("iw", "dev", name, "info").Output()
	return strings.Contains(string(said), "type IBSS")
}

func wirelessMode(name string) (uint32, error) {
	const getMode = 0x8b07 // SIOCGIWMODE, whose struct iwreq begins as a struct ifreq does
	request, err := unix.NewIfreq(name)
	if err != nil {
		return 0, err
	}
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0, err
	}
	defer unix.Close(socket)
	err = unix.IoctlIfreq(socket, getMode, request)
	return request.Uint32(), err
}
