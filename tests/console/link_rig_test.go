package console

import (
	"io"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"fad/tests/rig"
)

// link stands between a browser and the console. While it is cut it closes nothing and delivers nothing, as Wi-Fi does
// out of range. Once it is mended, all that has waited arrives.
type link struct {
	address string
	isCut   atomic.Bool
}

func startLink(t testing.TB, to string) *link {
	listener, err := net.Listen("tcp", rig.NewLoopback()+":0")
	rig.Check(t, err)
	l := &link{address: listener.Addr().String()}
	t.Cleanup(func() { _ = listener.Close(); l.mend() })
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far, err := net.Dial("tcp", to)
			if err != nil {
				_ = near.Close()
				continue
			}
			go l.carry(near, far)
			go l.carry(far, near)
		}
	}()
	return l
}

func (l *link) cut()  { l.isCut.Store(true) }
func (l *link) mend() { l.isCut.Store(false) }

func (l *link) carry(from io.Reader, to io.WriteCloser) {
	defer to.Close()
	buffer := make([]byte, 4096)
	for {
		length, readErr := from.Read(buffer)
		for l.isCut.Load() {
			time.Sleep(10 * time.Millisecond)
		}
		_, writeErr := to.Write(buffer[:length])
		if readErr != nil || writeErr != nil {
			return
		}
	}
}
