package transcript

import (
	"slices"
	"strings"

	"fad/arbiter/wire"
)

// Losses are packets that a transcript has asked to lose.
type Losses []*loss

type loss struct {
	what, from, to string
	count          int
}

// Add reads `lose TYPE|voice|all [from=] [to=] [times=]`.
func (ls *Losses) Add(c Command) {
	*ls = append(*ls, &loss{c.Args[0], c.Text("from", "all"), c.Text("to", "all"), c.Int("times", 1<<30)})
}

// Take reports whether a packet is lost.
func (ls Losses) Take(what, from, to string) bool {
	matches := func(pattern, name string) bool { return pattern == "all" || pattern == name }
	for _, l := range ls {
		if l.count > 0 && matches(l.what, what) && matches(l.from, from) && matches(l.to, to) {
			l.count--
			return true
		}
	}
	return false
}

// Message makes a message as another maker's radio or server might send it: with only the fields that are named.
func (c Command) Message(name string, sender wire.SSRC) wire.Message {
	m := wire.Message{
		Sender: sender, AckRequired: c.Flag("ack", false),
		User: wire.UserID(c.Text("user", "")), GrantedParty: wire.UserID(c.Text("party", "")), Alias: wire.UserID(c.Text("alias", "")),
		Subject: number[wire.SSRC](c, "ssrc"), Priority: number[uint8](c, "priority"), Duration: number[uint16](c, "seconds"),
		Purpose: number[wire.Purpose](c, "purpose"), Result: number[wire.Result](c, "result"),
		Sequence: number[uint16](c, "seq"), GrantedUsers: users(c, "talkers"), QueuedUsers: users(c, "users"),
	}
	for m.Type.String() != name {
		if m.Type++; m.Type == 0 {
			c.t.Fatalf("no message %q", name)
		}
	}
	position, cause := number[uint8](c, "position"), number[wire.Cause](c, "cause")
	m.QueueInfo.Value.Position, m.QueueInfo.Present = position.Value, position.Present
	m.Reject.Value.Cause, m.Reject.Present = cause.Value, cause.Present
	for bit, flags := wire.NormalCall, strings.Split(c.Text("flags", ""), "+"); bit >= wire.MultiTalker; bit >>= 1 {
		if slices.Contains(flags, bit.String()) {
			m.Indicator = wire.Some(m.Indicator.Value | bit)
		}
	}
	if reference := c.Int("track", -1); reference >= 0 { // 0 gives none, and 99 as many as fit
		m.Track = &wire.TrackInfo{Queueing: c.Flag("queueing", true), References: slices.Repeat([]uint32{uint32(reference)}, map[int]int{0: -1, 99: 62}[reference]+1)}
	}
	if place := c.Text("location", ""); place != "" {
		m.Location = wire.Some(wire.Location{Type: wire.PLMN, Value: place})
	}
	return m
}

func number[T ~uint8 | ~uint16 | ~uint32](c Command, key string) wire.Optional[T] {
	if n := c.Int(key, -1); n >= 0 {
		return wire.Some(T(n))
	}
	return wire.Optional[T]{}
}

func users(c Command, key string) (list []wire.UserID) {
	for _, name := range strings.FieldsFunc(c.Text(key, ""), func(r rune) bool { return r == ',' }) {
		list = append(list, wire.UserID(name))
	}
	return list
}
