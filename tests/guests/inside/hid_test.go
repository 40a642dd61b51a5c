//go:build guest

package inside

import (
	"encoding/binary"
	"fmt"
	"os"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/unix"

	"fad/tests/rig"
)

// The events of linux/uhid.h.
const (
	uhidOutput         = 6
	uhidGetReport      = 9
	uhidGetReportReply = 10
	uhidCreate         = 11
	uhidInput          = 12
	uhidDataSize       = 4096
)

// pinCard is a uhid device with the reports of a CM108B.
type pinCard struct {
	t       *testing.T
	file    *os.File
	levels  atomic.Uint32          // of the pins, as the card would report them
	written atomic.Pointer[string] // the last output report, in hex
}

func plugPinCard(t *testing.T, levels byte) *pinCard {
	descriptor := []byte{
		0x06, 0x00, 0xff, 0x09, 0x01, 0xa1, 0x01, // a vendor's collection
		0x15, 0x00, 0x26, 0xff, 0x00, 0x75, 0x08, 0x95, 0x04, // four bytes, with no report number
		0x09, 0x01, 0x81, 0x02, 0x09, 0x01, 0x91, 0x02, 0xc0, // in and out
	}
	file, err := os.OpenFile("/dev/uhid", os.O_RDWR, 0)
	rig.Check(t, err)
	t.Cleanup(func() { _ = file.Close() })
	c := &pinCard{t: t, file: file}
	c.levels.Store(uint32(levels))
	c.written.Store(new(string))
	create := struct { // struct uhid_create2_req
		Name                              [128]byte
		Phys, Uniq                        [64]byte
		Size, Bus                         uint16
		Vendor, Product, Version, Country uint32
		Descriptor                        [64]byte
	}{Size: uint16(len(descriptor)), Bus: unix.BUS_USB, Vendor: 0x0d8c, Product: 0x0012}
	copy(create.Name[:], "USB Audio Device")
	copy(create.Phys[:], "usb-test-1.3/input3")
	copy(create.Descriptor[:], descriptor)
	rig.Check(t, writeUHID(file, uhidCreate, create))
	go c.serve()
	return c
}

func writeUHID[T any](file *os.File, kind uint32, body T) error {
	return binary.Write(file, binary.NativeEndian, struct {
		Kind uint32
		Body T
	}{kind, body})
}

func (c *pinCard) serve() {
	event := make([]byte, 2*uhidDataSize)
	for body := event[4:]; ; {
		if _, err := c.file.Read(event); err != nil {
			return
		}
		switch binary.NativeEndian.Uint32(event) {
		case uhidOutput:
			report := fmt.Sprintf("% x", body[:binary.NativeEndian.Uint16(body[uhidDataSize:])])
			c.written.Store(&report)
		case uhidGetReport: // as from usbhid, the report's number comes first
			_ = writeUHID(c.file, uhidGetReportReply, struct {
				ID          uint32
				Error, Size uint16
				Report      [5]byte
			}{binary.NativeEndian.Uint32(body), 0, 5, [5]byte{2: byte(c.levels.Load())}})
		}
	}
}

func (c *pinCard) unplug() { rig.Check(c.t, c.file.Close()) }

func (c *pinCard) report(levels byte) {
	c.levels.Store(uint32(levels))
	rig.Check(c.t, writeUHID(c.file, uhidInput, struct {
		Size   uint16
		Report [4]byte
	}{4, [4]byte{1: levels}}))
}

func (c *pinCard) awaitWritten(want string) {
	c.t.Helper()
	rig.Eventually(c.t, "the report "+want, func() (bool, string) {
		got := *c.written.Load()
		return got == want, got
	})
}
