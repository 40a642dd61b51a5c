//go:build guest

package inside

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"fad/hw/alsa"
	"fad/tests/rig"
)

// A radio has device 0 of a loopback card. Its user speaks and listens at device 1.
const radioSide, userSide = 0, 1

func openCard(t testing.TB, card string, side int, direction alsa.Direction) *alsa.PCM {
	t.Helper()
	pcm, err := alsa.OpenPCM(alsa.Selector{ID: card}, side, direction, alsa.Left)
	rig.Check(t, err)
	t.Cleanup(func() { _ = pcm.Close() })
	rig.Check(t, pcm.Start())
	return pcm
}

// startTime is when a card's first sample was due. The card moves at the kernel's ticks, so this waits for one.
func startTime(t testing.TB, pcm *alsa.PCM) time.Time {
	for last, deadline := -1, time.Now().Add(time.Second); time.Now().Before(deadline); {
		delay, err := pcm.Delay()
		rig.Check(t, err)
		if last >= 0 && delay > last {
			return time.Now().Add(-lengthOf(delay))
		}
		if last >= 0 && delay < last {
			return time.Now().Add(-lengthOf(pcm.Ring() - delay)) // it began full
		}
		last = delay
	}
	t.Fatal("the card does not move")
	return time.Time{}
}

// mouth says a sound into a card. Times are counted from the sound's start.
type mouth struct {
	began time.Time
	pcm   *alsa.PCM
}

// speak returns at once. A second of hush follows the sound.
func speak(t testing.TB, card string, parts ...sound) mouth {
	all := slices.Concat(append(parts, hush(time.Second))...)
	pcm := openCard(t, card, userSide, alsa.Playback)
	rig.Check(t, pcm.Write(all[:pcm.Ring()]))
	m := mouth{startTime(t, pcm), pcm}
	go func() {
		defer pcm.Close()
		for piece := range slices.Chunk(all[pcm.Ring():], samplesIn(100*ms)) {
			if pcm.Await(pcm.Ring()-len(piece)) != nil || pcm.Write(piece) != nil {
				return // the card is unplugged, or the test is over
			}
		}
		_ = pcm.Await(0)
	}()
	return m
}

func (m mouth) reach(at time.Duration) { time.Sleep(time.Until(m.began.Add(at))) }

// ear records what a radio plays.
type ear struct {
	t     testing.TB
	began time.Time
	pcm   *alsa.PCM
	done  chan error
	heard sound
}

func listen(t testing.TB, card string) *ear {
	e := &ear{t: t, heard: make(sound, 0, samplesIn(20*time.Second)), done: make(chan error, 1)}
	e.pcm = openCard(t, card, userSide, alsa.Capture)
	e.began = startTime(t, e.pcm)
	go func() {
		defer e.pcm.Close()
		for piece := make(sound, e.pcm.Ring()); ; time.Sleep(50 * ms) {
			count, err := e.pcm.Read(piece)
			if err != nil {
				e.done <- err
				return
			}
			e.heard = append(e.heard, piece[:count]...)
		}
	}()
	return e
}

// since ends the recording, and returns it from the time when the mouth began.
func (e *ear) since(m mouth) sound {
	rig.Check(e.t, e.pcm.Stop())
	if err := <-e.done; !errors.Is(err, alsa.ErrStopped) {
		e.t.Fatal("the recording broke off: ", err)
	}
	return e.heard[samplesIn(m.began.Sub(e.began)):]
}

// longestDelay is how long after its time a word is looked for.
const longestDelay = 700 * ms

// delayOf finds a word that was said at a time, and fails unless it came whole.
func delayOf(t testing.TB, heard, word sound, said time.Duration) time.Duration {
	t.Helper()
	heard = heard[samplesIn(said):]
	delay, correlation := heard[:len(word)+samplesIn(longestDelay)].find(word)
	if missing := heard[samplesIn(delay):].missing(word); correlation < 0.7 || missing > 0 {
		t.Errorf("the word at %v came after %v with a correlation of %.2f, and %v of it is missing", said, delay, correlation, missing)
	}
	return delay
}

// The two ways to give a radio its sound, as TOML.
// With periods of 10 ms, arecord is so late that the last 7 ms of a burst are lost.

func onCard(card string) string { return fmt.Sprintf("audio.card = %q\n", card) }

func throughCommands(card string) string {
	const arguments = `"-q", "-D", "plughw:%[1]s", "-t", "raw", "-f", "S16_LE", "-r", "48000"`
	return fmt.Sprintf(`audio.capture_command = ["arecord", `+arguments+`, "-F", "5000"]
		audio.playback_command = ["aplay", `+arguments+`, "-F", "5000", "-B", "20000"]
		`, card)
}
