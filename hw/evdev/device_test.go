package evdev

import (
	"os"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

func TestAKeyThatTheKernelReleasesIsNotUp(t *testing.T) {
	const key, fromDriver, fromKernel = 183, 0, 1
	for origin, wantUp := range map[int32]bool{fromDriver: true, fromKernel: false} {
		file, kernel, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		d := &Device{file: file}
		d.down.put(key, true)
		events := [...]inputEvent{{kind: unix.EV_KEY, code: key}, {kind: unix.EV_SYN, code: synReport, value: origin}}
		if _, err := kernel.Write(unsafe.Slice((*byte)(unsafe.Pointer(&events)), unsafe.Sizeof(events))); err != nil {
			t.Fatal(err)
		}
		_ = kernel.Close()
		wasUp := false
		for d.Wait() == nil {
			wasUp = wasUp || d.Up(key)
		}
		if wasUp != wantUp || d.Down(key) {
			t.Errorf("SYN_REPORT of %d: up %t, down %t", origin, wasUp, d.Down(key))
		}
		_ = d.Close()
	}
}

func TestDevicesCanBeCompared(t *testing.T) {
	device, other := Device{file: os.Stdin}, Device{file: os.Stdout}
	known := map[Device]bool{device: true}
	if !known[device] || known[other] {
		t.Errorf("the device is known: %t, and another: %t", known[device], known[other])
	}
}
