//go:build !novoice

package sound

import (
	"slices"
	"sync"
	"time"

	"fad/config"
)

// fakeCard is both directions of a card that moves 10 ms of samples every 10 ms. Use one direction in a test.
type fakeCard struct {
	lock    sync.Mutex
	fault   error // of every call, an opening too
	gaps    int   // still to come
	running bool
	played  []int16
	gone    func()
}

func (f *fakeCard) with(do func()) error {
	f.lock.Lock()
	defer f.lock.Unlock()
	do()
	return f.fault
}

// setFault tells of the change, as hotplug does.
func (f *fakeCard) setFault(fault error) {
	_ = f.with(func() {
		f.fault = fault
		f.gone()
	})
}

func (f *fakeCard) isRunning() (running bool) {
	_ = f.with(func() { running = f.running })
	return running
}

// sound is how much of what was played was not silence.
func (f *fakeCard) sound() (length time.Duration) {
	_ = f.with(func() {
		length = durationOf(len(slices.DeleteFunc(slices.Clone(f.played), func(sample int16) bool { return sample == 0 })))
	})
	return length
}

func (f *fakeCard) openMicrophone(gone func()) (microphone, error) {
	return f, f.with(func() { f.gone = gone })
}

func (f *fakeCard) openLoudspeaker(gone func()) (loudspeaker, error) {
	return f, f.with(func() { f.gone = gone })
}

func (f *fakeCard) keepsRunning(config.SoundDevice) bool { return false }

func (f *fakeCard) start() error     { return f.with(func() { f.running = true }) }
func (f *fakeCard) stop() error      { return f.with(func() { f.running = false }) }
func (f *fakeCard) check() error     { return f.with(func() {}) }
func (f *fakeCard) close()           { _ = f.stop() }
func (f *fakeCard) isAlwaysOn() bool { return false }

func (f *fakeCard) hasPlayedOut(silence time.Duration) bool { return silence >= 20*ms }

func (f *fakeCard) read(int) ([]int16, time.Duration, error) {
	samples, err := f.awaitRoom()
	return samples, 0, err
}

func (f *fakeCard) awaitRoom() ([]int16, error) {
	time.Sleep(10 * ms)
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.gaps > 0 {
		f.gaps--
		return nil, errGap
	}
	return make([]int16, samplesIn(10*ms)), f.fault
}

func (f *fakeCard) write(samples []int16) error {
	return f.with(func() { f.played = append(f.played, samples...) })
}
