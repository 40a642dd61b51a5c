// Package clock is the console's time. It never steps, is the same in every process, and counts during a suspend,
// so that neither a position nor a held button seems younger than it is.
package clock

import (
	"time"

	"golang.org/x/sys/unix"
)

// ID names the clock to the kernel.
const ID = unix.CLOCK_BOOTTIME

// Now is the time since the machine started.
func Now() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(ID, &now) // every kernel that Go runs on has this clock
	return time.Duration(now.Nano())
}
