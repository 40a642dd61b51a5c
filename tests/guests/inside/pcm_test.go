//go:build guest

package inside

import (
	"errors"
	"os"
	"testing"
	"time"

	"fad/hw/alsa"
	"fad/tests/rig"
)

func wantError(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCardsSayWhatIsWrong(t *testing.T) {
	open := func(card string, number int) error {
		_, err := alsa.OpenPCM(alsa.Selector{ID: card}, number, alsa.Capture, alsa.Left)
		return err
	}
	wantError(t, open("Z", 0), alsa.ErrAbsent)
	wantError(t, open("A", 2), alsa.ErrAbsent)
	cardFormat{"S16_LE", "1", "96000"}.start(t, "aplay", "B", "/dev/zero")
	wantError(t, open("B", radioSide), alsa.ErrUnsuitable)
	rig.WantInOrder(t, open("B", radioSide).Error(), "96000 Hz, as S16_LE, with 1 channels", "capture_command", "plughw:B,0")

	microphone, speaker := openCard(t, "A", radioSide, alsa.Capture), openCard(t, "A", radioSide, alsa.Playback)
	wantError(t, open("A", radioSide), alsa.ErrBusy)
	samples := hush(100 * ms)
	read := func() error { _, err := microphone.Read(samples); return err }
	rig.Check(t, speaker.Write(samples))
	rig.Check(t, speaker.Await(samplesIn(20*ms)))
	if left, err := speaker.Delay(); err != nil || left == 0 || left > samplesIn(20*ms) {
		t.Errorf("%d frames are left after a wait for 20 ms: %v", left, err)
	}
	time.Sleep(lengthOf(microphone.Ring()))
	wantError(t, read(), alsa.ErrOverrun)
	wantError(t, speaker.Await(0), alsa.ErrUnderrun)
	wantError(t, speaker.Write(samples), alsa.ErrUnderrun)
	rig.Check(t, microphone.Start())
	rig.Check(t, microphone.Await(samplesIn(20*ms)))
	if count, err := microphone.Read(samples); err != nil || count < samplesIn(20*ms) || count > samplesIn(30*ms) {
		t.Errorf("%d frames came after a wait for 20 ms: %v", count, err)
	}
	rig.Check(t, microphone.Stop())
	wantError(t, read(), alsa.ErrStopped)

	rig.Check(t, microphone.Start())
	rig.Check(t, speaker.Start())
	replug := unplugLoopback(t, "A")
	wantError(t, read(), alsa.ErrUnplugged)
	wantError(t, speaker.Await(0), alsa.ErrUnplugged)
	wantError(t, speaker.Write(samples), alsa.ErrUnplugged)
	rig.Check(t, errors.Join(microphone.Close(), speaker.Close()))
	replug()
}

func TestCardsAreListed(t *testing.T) {
	rig.WantInOrder(t, rig.Run(t, rig.Fad, "devices"), "[audio]\ncard = \"A\"  # Loopback: Loopback PCM\n[audio]\ncard = \"A\"", "device = 1", `card = "B"`)
}

// unplugLoopback returns once the card is gone. It can come back only after every program has closed it.
func unplugLoopback(t *testing.T, id string) (replug func()) {
	const driver = "/sys/bus/platform/drivers/snd_aloop/"
	card, err := alsa.FindCard(alsa.Selector{ID: id})
	rig.Check(t, err)
	freed := make(chan error, 1)
	go func() { freed <- os.WriteFile(driver+"unbind", []byte(card.Port), 0) }()
	rig.Eventually(t, "the card to go", func() (bool, string) {
		_, err := alsa.FindCard(alsa.Selector{ID: id})
		return err != nil, "it is there"
	})
	return func() {
		select {
		case err := <-freed:
			rig.Check(t, err)
		case <-time.After(rig.Patience):
			t.Fatal("a program holds on to the unplugged card")
		}
		rig.WriteFile(t, driver+"bind", card.Port)
	}
}
