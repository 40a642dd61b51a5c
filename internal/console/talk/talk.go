// Package talk holds the radio's button for a page, and lets go unless the page keeps proving that it is there.
//
// A press is a chain of tickets. The page trades each ticket for the next while its user's finger is down. The button
// is held until Lease after the last traded ticket was issued, which was before the page sent it. So a request that
// the network has delayed can neither start a press nor lengthen one.
//
// The radio lets go when a `hold` connection closes, but a stalled console would close nothing. So each press has a
// process of its own for that connection, which the kernel kills at the end of the lease. See holder.go.
package talk

import (
	"crypto/rand"
	"errors"
	"slices"
	"sync"
	"time"

	"fad/internal/console/clock"
)

// Lease leaves a tenth of a second for the radio to close its microphone within one.
const Lease = 900 * time.Millisecond

// MaxPresses is how many pages may hold the button at once.
const MaxPresses = 4

// The reasons why a page does not hold the button, beside those of the radio.
var (
	ErrOver    = errors.New("the press has ended, since the page or the radio did not answer in time")
	ErrTooMany = errors.New("too many pages hold the button")
)

// Ticket can be traded once.
type Ticket string

// Button is the radio's button, as pages share it. It is down while any of them holds it.
type Button struct {
	socket string

	lock    sync.Mutex
	presses []*press
}

type press struct {
	holder   *holder
	ticket   Ticket // empty while it is being traded
	traded   Ticket // the one before, which is the latest that the page may know
	issuedAt time.Duration
}

// NewButton is for the radio with this control socket. The program's main must call RunIfHolder.
func NewButton(socket string) *Button { return &Button{socket: socket} }

// Begin gives the first ticket of a press. The button goes down only when that is traded.
func (b *Button) Begin() (Ticket, error) {
	b.lock.Lock()
	defer b.lock.Unlock()
	b.presses = slices.DeleteFunc(b.presses, func(p *press) bool { return p.holder.hasEnded() })
	if len(b.presses) == MaxPresses {
		return "", ErrTooMany
	}
	h, err := startHolder(b.socket)
	if err != nil {
		return "", err
	}
	p := &press{holder: h}
	b.presses = append(b.presses, p)
	return p.issue(), nil
}

func (p *press) issue() Ticket {
	p.ticket, p.issuedAt = Ticket(rand.Text()), clock.Now()
	return p.ticket
}

// Hold trades a ticket for the next, and keeps the button down. After an error, the press is over.
func (b *Button) Hold(ticket Ticket) (Ticket, error) {
	p, until := b.redeem(ticket)
	if p == nil {
		return "", ErrOver
	}
	err := p.holder.holdUntil(until)
	if err != nil {
		p.holder.kill()
		return "", err
	}
	b.lock.Lock()
	defer b.lock.Unlock()
	return p.issue(), nil
}

func (b *Button) redeem(ticket Ticket) (_ *press, until time.Duration) {
	b.lock.Lock()
	defer b.lock.Unlock()
	for _, p := range b.presses {
		if ticket != "" && p.ticket == ticket {
			p.ticket, p.traded = "", ticket
			return p, p.issuedAt + Lease
		}
	}
	return nil, 0
}

// Release ends a press at once, and no other page's.
func (b *Button) Release(ticket Ticket) {
	b.lock.Lock()
	defer b.lock.Unlock()
	for _, p := range b.presses {
		if ticket != "" && (p.ticket == ticket || p.traded == ticket) {
			p.holder.kill()
		}
	}
}
