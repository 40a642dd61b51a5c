package repair

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/thesyncim/gopus"
)

const ms = time.Millisecond

// First octets of wideband speech with one frame.
const of20ms, of40ms, of60ms = 9 << 3, 10 << 3, 11 << 3

func rtpOf(timestamp int, payload []byte) []byte {
	packet := make([]byte, rtpHeader)
	binary.BigEndian.PutUint32(packet[4:], uint32(timestamp))
	return append(packet, payload...)
}

// numbered is an Opus packet of that size, full of its number.
func numbered(first byte, number, size int) []byte {
	return append([]byte{first}, bytes.Repeat([]byte{byte(number)}, size-1)...)
}

func TestCopiesFollowTheLoss(t *testing.T) {
	for _, c := range []struct {
		loss        Loss
		first       byte
		frame, size int
		want        []int
	}{
		{Loss{2, 20 * ms}, of20ms, 960, 60, nil},
		{Loss{5, 20 * ms}, of20ms, 960, 60, []int{1}},
		{Loss{12, 22 * ms}, of20ms, 960, 60, []int{3, 1}},
		{Loss{40, 33 * ms}, of20ms, 960, 60, []int{5, 3, 1}},
		{Loss{25, 74 * ms}, of20ms, 960, 160, []int{8, 5, 2}},
		{Loss{25, time.Minute}, of20ms, 960, 60, []int{15, 10, 5}},
		{Loss{5, 63 * ms}, of60ms, 2880, 180, []int{1}},
		{Loss{40, 66 * ms}, of40ms, 1920, 120, []int{4, 2, 1}},
		{Loss{40, 66 * ms}, of40ms, 1920, 320, []int{4, 2}},
		{Loss{40, 100 * ms}, of60ms, 2880, 480, []int{3}},
		{Loss{40, 100 * ms}, of60ms, 2880, 700, nil},
	} {
		var copier Copier
		var packet []byte
		const last = 40
		for n := range last + 1 {
			packet = copier.Protect(rtpOf((n-20)*c.frame, numbered(c.first, n, c.size)), c.loss)
			copier.Protect(rtpOf(0, nil), c.loss) // a keep-alive
		}
		copies, _ := Unpack(packet[rtpHeader:], nil)
		var got []int
		for _, each := range copies {
			got = append(got, each.PacketsBefore)
			if each.SamplesBefore != each.PacketsBefore*c.frame || !bytes.Equal(each.Payload, numbered(c.first, last-each.PacketsBefore, c.size)) {
				t.Errorf("%+v: a copy is %v", c, each)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v: the copies are from %v before", c, got)
		}
	}
}

func TestCleanLinkGetsThePacketAsItIs(t *testing.T) {
	var copier Copier
	for n := range 3 {
		packet := rtpOf(n*960, numbered(of20ms, n, 60))
		if !bytes.Equal(copier.Protect(slices.Clone(packet), Loss{}), packet) {
			t.Error("the packet has changed")
		}
	}
}

// The codec's own parser is the judge of the framing.
func TestEveryLayoutKeepsItsFramesAndFits(t *testing.T) {
	const music = 31 << 3
	for size := 1; size < 380; size++ {
		frame := make([]byte, size)
		for _, payload := range [][]byte{
			slices.Concat([]byte{of60ms}, frame),
			slices.Concat([]byte{music | 1}, frame, frame),
			slices.Concat([]byte{music | 2, 1, 7}, frame),
			slices.Concat([]byte{music | 3, 3}, frame, frame, frame),
			slices.Concat([]byte{music | 3, isVariable | isPadded | 2, 2, 1, 7}, frame, []byte{0, 0}),
		} {
			want, _ := gopus.ParsePacket(payload)
			var copier Copier
			for n := range 10 {
				packet := copier.Protect(rtpOf(n*2880, payload), Loss{Percent: 50})
				got, err := gopus.ParsePacket(packet[rtpHeader:])
				if err != nil || got.Padding == 0 || !slices.Equal(got.FrameSizes, want.FrameSizes) || len(packet) > LongestPacket {
					t.Fatalf("% x...: got %+v, %v in %d octets, want %+v", payload[:2], got, err, len(packet), want)
				}
			}
		}
	}
}

func FuzzUnpack(f *testing.F) {
	var copier Copier
	copier.Protect(rtpOf(0, numbered(of20ms, 1, 9)), Loss{})
	whole := copier.Protect(rtpOf(960, numbered(of20ms, 2, 9)), Loss{Percent: 40})[rtpHeader:]
	for i := range whole {
		f.Add(whole[:i])
		f.Add(slices.Concat(whole[:i], []byte{255}, whole[i+1:]))
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		copies, reach := Unpack(payload, nil)
		if len(copies) > mostCopies || reach > longestReach {
			t.Errorf("%d copies, with a reach of %v", len(copies), reach)
		}
	})
}

// link feeds a meter with packets of 20 ms.
type link struct {
	Meter
	sent int
}

func (l *link) carry(packets int, isLost func(n int) bool) Loss {
	for n := range packets {
		l.sent++
		if !isLost(n) {
			l.Note(time.Duration(l.sent)*20*ms, uint16(l.sent-100))
		}
	}
	return l.Loss()
}

func never(int) bool { return false }

func TestMeterTellsFadesFromChanceAndForgets(t *testing.T) {
	var l link
	random := rand.New(rand.NewPCG(1, 0))
	got := l.carry(250, func(int) bool { return random.Float64() < 0.4 })
	if got.Percent < 32 || got.Percent > 48 || got.Fade > 42*ms {
		t.Errorf("at 40%% by chance: %+v", got)
	}
	got = l.carry(201, never)
	if got != (Loss{}) {
		t.Errorf("after 4 s without loss: %+v", got)
	}
	got = l.carry(1000, func(n int) bool { return n%20 < 5 })
	if got.Percent < 22 || got.Percent > 27 || got.Fade.Round(ms) != 100*ms {
		t.Errorf("at 25%% in fades of 100 ms: %+v", got)
	}
}

func TestMeterTakesNoOtherGapForLoss(t *testing.T) {
	var l link
	l.carry(50, never)
	if got := l.carry(60, func(n int) bool { return n < 45 }); got.NeedsCopies() {
		t.Errorf("after talk in another group: %+v", got)
	}
	var m Meter
	for n := range 200 {
		m.Note(time.Duration(n)*20*ms, uint16(n^1))
		m.Note(time.Duration(n)*20*ms, uint16(n^1))
	}
	if m.Loss().NeedsCopies() {
		t.Errorf("with packets that are swapped and doubled: %+v", m.Loss())
	}
}
