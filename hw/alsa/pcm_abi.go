package alsa

import (
	"math"
	"os"

	"golang.org/x/sys/unix"

	"fad/hw/internal/device"
)

// The PCM structs of sound/asound.h. Go's uint is a C unsigned long on every target.
// STATUS and SYNC_PTR are avoided: on 32-bit ARM their sizes depend on the width of time_t.

type pcmInfo struct {
	device, _, stream, _ uint32
	_                    [64]byte
	name                 [80]byte
	_                    [40]byte
	subdevices, free     uint32
	_                    [80]byte
}

// mask has a bit for each value that is allowed.
type mask [8]uint32

func maskOf(value uint) (m mask) {
	m[value/32] = 1 << (value % 32)
	return m
}

func fullMask() (m mask) {
	for word := range m {
		m[word] = math.MaxUint32
	}
	return m
}

func (m mask) has(value uint) bool { return m[value/32]&(1<<(value%32)) != 0 }

type interval struct{ min, max, _ uint32 }

// hwParams is a set of configurations. HW_REFINE narrows it to what the card can do, and HW_PARAMS picks one.
type hwParams struct {
	_         uint32
	masks     [3]mask
	_         [5]mask
	intervals [12]interval
	_         [9]interval
	toRefine  uint32
	_         [5]uint32
	_         uint
	_         [64]byte
}

type swParams struct {
	_, periodStep, _              uint32
	availMin, _                   uint
	startThreshold, stopThreshold uint
	_, silenceSize, _             uint
	_                             [64]byte
}

// Places in hwParams.masks, and their bits.
const (
	maskAccess = 0
	maskFormat = 1

	accessInterleaved = 3 // by read and write
	formatIEC958      = 18
	mostFormats       = 64
)

// Places in hwParams.intervals. Periods and the ring are in frames.
const (
	intervalChannels = 2
	intervalRate     = 3
	intervalPeriod   = 5
	intervalRing     = 9
)

// The requests of a card's control device.
const (
	nextPCM    = 0x30
	getPCMInfo = 0x31

	streamPlayback = 0
	streamCapture  = 1
)

// The requests of a PCM device.
const (
	pcmRefine   = 0x10
	pcmSetHW    = 0x11
	pcmSetSW    = 0x13
	pcmGetDelay = 0x21
	pcmPrepare  = 0x40
	pcmStart    = 0x42
	pcmDrop     = 0x43
)

// refineAll is for hwParams.toRefine, which the kernel clears.
const refineAll = math.MaxUint32

// anyParams allows every configuration that works by read and write.
func anyParams() hwParams {
	params := hwParams{toRefine: refineAll}
	for i := range params.masks {
		params.masks[i] = fullMask()
	}
	for i := range params.intervals {
		params.intervals[i].max = math.MaxUint32
	}
	params.masks[maskAccess] = maskOf(accessInterleaved)
	return params
}

func exchangePCM[T any](pcm *os.File, number byte, argument *T) error {
	return device.Ioctl(pcm, device.ReadWrite, 'A', number, argument)
}

// pcmCommand is the request that has this number and no argument.
func pcmCommand(number uint) uint { return device.None | 'A'<<8 | number }

// commandPCM makes a request that has no argument.
func commandPCM(pcm *os.File, number uint) error {
	return device.Control(pcm, func(fd uintptr) error { return unix.IoctlSetInt(int(fd), pcmCommand(number), 0) })
}
