package sim

import (
	"bufio"
	"encoding/binary"
	"io"
	"net/netip"
	"time"

	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
)

// Capture writes each packet as it is sent, in pcap format. Call flush after the play.
func (p *Play) Capture(out io.Writer) (flush func() error) {
	const magic, version, snapLength, linkRawIP = 0xa1b2c3d4, 2 | 4<<16, 65535, 101
	buffered := bufio.NewWriter(out)
	words := func(w ...uint32) { _ = binary.Write(buffered, binary.LittleEndian, w) } // Flush has the error
	words(magic, version, 0, 0, snapLength, linkRawIP)
	p.OnPacket = func(packet Packet) {
		if !packet.To.IsValid() {
			return
		}
		ttl := uint16(1)
		if packet.Link.Kind() == driver.Signalling {
			ttl = monp.TTL
		}
		datagram := inUDP(packet.From.Address, packet.To, ttl, packet.Bytes)
		words(uint32(p.Now()/time.Second), uint32(p.Now()%time.Second/time.Microsecond), uint32(len(datagram)), uint32(len(datagram)))
		_, _ = buffered.Write(datagram)
	}
	return buffered.Flush
}

// inUDP puts IPv4 and UDP headers before a payload.
func inUDP(from netip.Addr, to netip.AddrPort, ttl uint16, payload []byte) []byte {
	half := func(addr netip.Addr, n int) uint16 { return binary.BigEndian.Uint16(addr.AsSlice()[2*n:]) }
	const ipHeader, udpHeader, checksumWord = 20, 8, 5
	length := uint16(udpHeader + len(payload))
	header := []uint16{
		0x45b8, ipHeader + length, 0, 0x4000, ttl<<8 | 17, 0,
		half(from, 0), half(from, 1), half(to.Addr(), 0), half(to.Addr(), 1), to.Port(), to.Port(), length, 0,
	}
	var sum uint32
	for _, word := range header[:ipHeader/2] {
		sum += uint32(word)
	}
	header[checksumWord] = ^uint16(1 + (sum-1)%0xffff)
	datagram, _ := binary.Append(nil, binary.BigEndian, header)
	return append(datagram, payload...)
}
