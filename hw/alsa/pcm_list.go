package alsa

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"

	"fad/hw/internal/device"
)

// PCMDevice is a part of a card that records, plays or does both.
type PCMDevice struct {
	Number         int
	Name           string
	Records, Plays bool
}

// PCMDevices lists the card's devices without opening them, so it finds busy ones too.
func (c *Card) PCMDevices() (devices []PCMDevice, err error) {
	f, err := os.Open(c.node)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	for number := int32(-1); ; {
		if err := device.Ioctl(f, device.Read, 'U', nextPCM, &number); err != nil || number < 0 {
			if errors.Is(err, unix.ENOTTY) { // the kernel has loaded no PCM driver
				err = nil
			}
			return devices, err
		}
		found := PCMDevice{Number: int(number)}
		has := func(stream uint32) bool {
			info := pcmInfo{device: uint32(number), stream: stream}
			if exchange(f, getPCMInfo, &info) != nil {
				return false
			}
			found.Name = unix.ByteSliceToString(info.name[:])
			return true
		}
		found.Records = has(streamCapture)
		found.Plays = has(streamPlayback)
		devices = append(devices, found)
	}
}

// PCMNode is the path of one direction of a device.
func (c *Card) PCMNode(number int, direction Direction) string {
	suffix := "p"
	if direction == Capture {
		suffix = "c"
	}
	return fmt.Sprintf("/dev/snd/pcmC%dD%d%s", c.Number, number, suffix)
}

// whyBusy is for a device that would not open. The kernel gives the same error for both causes.
func (c *Card) whyBusy(number int, direction Direction) error {
	f, err := os.Open(c.node)
	if err != nil {
		return ErrBusy
	}
	defer f.Close()
	return causeOfBusy(number, direction, func(info *pcmInfo) error { return exchange(f, getPCMInfo, info) })
}

// causeOfBusy blames the card if nobody has the direction that it refused, while the other direction is in use.
func causeOfBusy(number int, direction Direction, ask func(*pcmInfo) error) error {
	refused := pcmInfo{device: uint32(number), stream: streamPlayback}
	other := pcmInfo{device: uint32(number), stream: streamCapture}
	if direction == Capture {
		refused, other = other, refused
	}
	if ask(&refused) != nil || ask(&other) != nil {
		return ErrBusy
	}
	if refused.free == refused.subdevices && other.free < other.subdevices {
		return ErrHalfDuplex
	}
	return ErrBusy
}
