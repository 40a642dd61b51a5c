package setup

import (
	"io"

	"golang.org/x/sys/unix"

	"fad/hw/alsa"
)

// fakeCards fail as their IDs say.
type fakeCards struct{ opened int }

func (f *fakeCards) open(d *soundDevice, direction alsa.Direction) (io.Closer, error) {
	switch id := d.card.ID; {
	case id == "HDMI":
		return nil, &alsa.UnsuitableError{Offer: "IEC958_SUBFRAME_LE", Converter: "sysdefault:CARD=HDMI"}
	case id == "Odd" && direction == alsa.Capture:
		return nil, &alsa.UnsuitableError{Offer: "96000 Hz", Converter: "plughw:Odd,0"}
	case id == "Half" && f.opened > 0:
		return nil, alsa.ErrHalfDuplex
	case id == "Busy":
		return nil, alsa.ErrBusy
	case id == "Broken":
		return nil, unix.EIO
	}
	f.opened++
	return f, nil
}

func (f *fakeCards) Close() error {
	f.opened--
	return nil
}
