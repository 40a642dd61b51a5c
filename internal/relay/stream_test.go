package relay

import (
	"testing"
	"time"
)

func TestALinkThatBreaksInAStreamIsRelayedAroundWithinHalfASecond(t *testing.T) {
	for seed := range *seeds {
		a := newAir(t, seed, 3, room)
		a.wait(settled)
		a.speak(0, 10+a.random.IntN(100))
		a.hears = chain
		a.speak(0, 25)
		a.wantHeardByAll(0, a.talk(0, 200))
	}
}

func TestAStreamThatPausesCausesNoCopies(t *testing.T) {
	a := newAir(t, 1, 8, room)
	a.wait(settled)
	for pause := 100 * ms; pause < time.Second; pause += 50 * ms {
		a.speak(0, 20)
		a.wait(pause)
	}
	if a.copies > 0 {
		t.Errorf("%d copies", a.copies)
	}
}

func TestAStreamThatItsOriginEndsCausesNoHellos(t *testing.T) {
	const size, bursts = 4, 60
	a := newAir(t, 1, size, room)
	a.wait(settled)
	a.hellos = 0
	for range bursts {
		a.speak(0, 10)
		a.say(0, "the end", true)
		a.speak(0, 1) // it has been overtaken
		a.wait(280 * ms)
	}
	if most := size * (1 + int((a.now-settled)/(helloInterval-helloSpread))); a.hellos > most {
		t.Errorf("%d hellos, want at most %d", a.hellos, most)
	}
}
