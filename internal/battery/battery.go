// Package battery reads the machine's charge from Linux.
package battery

import (
	"io/fs"
	"path"
	"strconv"
	"strings"
)

// Folder has an entry for each power supply.
const Folder = "/sys/class/power_supply"

// Charge is the mean of the machine's batteries, in percent. That of a headset or a mouse does not count.
func Charge(supplies fs.FS) (percent int, isKnown bool) {
	entries, _ := fs.ReadDir(supplies, ".") // a machine may have none
	var sum, count int
	for _, entry := range entries {
		read := func(name string) string {
			text, _ := fs.ReadFile(supplies, path.Join(entry.Name(), name))
			return strings.TrimSpace(string(text))
		}
		if read("type") != "Battery" || read("scope") == "Device" || read("present") == "0" {
			continue
		}
		if capacity, err := strconv.Atoi(read("capacity")); err == nil && capacity >= 0 {
			sum, count = sum+min(capacity, 100), count+1
		}
	}
	return sum / max(count, 1), count > 0
}
