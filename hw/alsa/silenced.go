package alsa

import (
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// Silenced lists the switches that are off and the volumes that are at their lowest, on any channel.
// It leaves out the controls that the addresses name, and writes nothing.
func (c *Card) Silenced(except ...Address) (switches, volumes []string, err error) {
	mixer := Card{node: c.node}
	err = mixer.listControls()
	if err != nil {
		return nil, nil, err
	}
	f, err := os.Open(c.node)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	for i, info := range mixer.elems {
		isLeftOut := slices.ContainsFunc(except, func(a Address) bool { return mixer.find(a) == i })
		channels, err := (&Control{card: f, info: info}).read()
		if isLeftOut || err != nil {
			continue
		}
		// By ALSA's rule for names, any other control is a setting, such as a filter's.
		name := unix.ByteSliceToString(info.id.name[:])
		switch {
		case info.kind == kindBoolean && strings.HasSuffix(name, " Switch") && slices.Contains(channels, 0):
			switches = append(switches, mixer.Controls[i])
		case info.kind == kindInteger && strings.HasSuffix(name, " Volume") && slices.Contains(channels, info.min):
			volumes = append(volumes, mixer.Controls[i])
		}
	}
	return switches, volumes, nil
}
