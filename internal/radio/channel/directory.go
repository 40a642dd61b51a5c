package channel

import (
	"net/netip"
	"slices"
	"time"

	"fad/arbiter/wire"
)

const (
	// maxAddresses is how many users' addresses the radio remembers.
	maxAddresses = 256
	// twinMemory is how long another radio with this one's user ID is taken to be near. It is heard only when it asks.
	twinMemory = 10 * time.Minute
)

// Directory is which user has been heard from which address, in any channel.
type Directory struct {
	heard     []heardUser // the oldest first
	twinUntil time.Duration
}

type heardUser struct {
	user wire.UserID
	from netip.Addr
}

// Note learns where a user is, from a packet that the user's own radio has sent.
func (d *Directory) Note(user wire.UserID, from netip.Addr) {
	if user == "" || !from.IsValid() {
		return
	}
	d.heard = slices.DeleteFunc(d.heard, func(h heardUser) bool { return h.user == user })
	d.heard = slices.Delete(d.heard, 0, max(len(d.heard)+1-maxAddresses, 0))
	d.heard = append(d.heard, heardUser{user, from})
}

// AddressOf is unset for a user who has not been heard.
func (d *Directory) AddressOf(user wire.UserID) netip.Addr {
	if i := slices.IndexFunc(d.heard, func(h heardUser) bool { return h.user == user }); i >= 0 {
		return d.heard[i].from
	}
	return netip.Addr{}
}

// NoteTwin says that another radio uses this one's user ID.
func (d *Directory) NoteTwin(now time.Duration) { d.twinUntil = now + twinMemory }

// ForgetTwin is for a radio that has changed its group, or perhaps its user ID.
func (d *Directory) ForgetTwin() { d.twinUntil = 0 }

// HasTwin reports whether such a radio has been heard of late.
func (d *Directory) HasTwin(now time.Duration) bool { return now < d.twinUntil }
