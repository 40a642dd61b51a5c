package repair

import (
	"math"
	"time"
)

// Loss is what a listener misses of one talker's voice.
type Loss struct {
	Percent int
	Fade    time.Duration // the mean length of a run of lost packets
}

// NeedsCopies is false for loss that the codec hides by itself.
func (l Loss) NeedsCopies() bool { return l.Percent >= 3 }

// Worse is a loss whose copies serve both.
func (l Loss) Worse(other Loss) Loss {
	return Loss{Percent: max(l.Percent, other.Percent), Fade: max(l.Fade, other.Fade)}
}

// plan is how packets are protected: by so many copies of each, spread evenly up to the farthest.
type plan struct {
	copies   int
	farthest int // in packets
}

const (
	mostCopies = 3
	// The reach is also how long a listener waits, so it has a bound.
	usualReach, longestReach = 160 * time.Millisecond, 300 * time.Millisecond
)

// plan is for packets of that length.
func (l Loss) plan(frame time.Duration) plan {
	// Loss by chance alone comes in runs of two packets or less, until half of all are lost.
	comesInFades := l.Fade > frame*9/4
	copies := mostCopies
	var reach time.Duration
	switch {
	case !l.NeedsCopies():
		return plan{}
	case comesInFades && l.Fade > usualReach:
		reach = longestReach
	case comesInFades:
		reach = usualReach
	case l.Percent < 8:
		copies = 1
	case l.Percent < 16:
		copies = 2
	}
	// Each copy has in-band FEC for the packet before it, so copies that are two packets apart cover the most.
	reach = max(reach, min(time.Duration(2*copies-1)*frame, usualReach))
	return plan{copies, min(max(int(reach/frame), copies), remembered)}
}

// Forgiven is how much voice must arrive without loss for the link to count as clean again.
const Forgiven = 4 * time.Second

// Meter measures the loss of one talker's packets. It keeps what it knows from one talk burst to the next.
type Meter struct {
	newest  uint16
	heardAt time.Duration
	arrived uint64 // a bit for each packet, from the newest back
	clean   time.Duration

	// Older packets count for less in these sums.
	expected, lost, fades, fadeSeconds float64
}

// Note takes a packet as it arrives.
func (m *Meter) Note(now time.Duration, sequence uint16) {
	// Beyond these, the talker was silent, or talked to others, or was out of range. No copy would have helped.
	const longestGap, mostMissing = 600 * time.Millisecond, 30
	ahead, elapsed := int(int16(sequence-m.newest)), now-m.heardAt
	switch {
	case m.arrived == 0 || elapsed > longestGap || ahead > mostMissing:
		m.arrived = math.MaxUint64
	case ahead <= 0:
		m.noteLate(-ahead)
		return
	default:
		m.arrived = m.arrived<<ahead | 1
		m.count(ahead, elapsed)
	}
	m.newest, m.heardAt = sequence, now
}

// noteLate takes back the loss of a packet that was only overtaken.
func (m *Meter) noteLate(behind int) {
	bit := uint64(1) << behind
	if bit&^m.arrived != 0 {
		m.arrived, m.lost = m.arrived|bit, max(m.lost-1, 0)
	}
}

func (m *Meter) count(packets int, elapsed time.Duration) {
	const memory = 4 * time.Second
	kept := 1 - elapsed.Seconds()/memory.Seconds()
	m.expected, m.lost, m.fades, m.fadeSeconds = m.expected*kept+float64(packets), m.lost*kept, m.fades*kept, m.fadeSeconds*kept
	m.clean += elapsed
	switch missing := float64(packets - 1); {
	case missing > 0:
		m.lost, m.fades, m.clean = m.lost+missing, m.fades+1, 0
		m.fadeSeconds += elapsed.Seconds() * missing / float64(packets)
	case m.clean >= Forgiven:
		m.lost, m.fades, m.fadeSeconds = 0, 0, 0
	}
}

// Loss is that of the last seconds of voice.
func (m *Meter) Loss() Loss {
	const fewestExpected = 50 // so that one early loss is not taken for a bad link
	if m.fades == 0 {
		return Loss{}
	}
	return Loss{
		Percent: int(100 * m.lost / max(m.expected, fewestExpected)),
		Fade:    time.Duration(m.fadeSeconds / m.fades * float64(time.Second)),
	}
}
