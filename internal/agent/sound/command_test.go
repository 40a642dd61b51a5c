//go:build !novoice

package sound

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"fad/config"
	"fad/hw/alsa"
	"fad/internal/voice"
)

func shell(script string) config.SoundDevice {
	return config.SoundDevice{Command: []string{"sh", "-c", script}}
}

func openFor(t *testing.T, cfg config.Audio) *Sound {
	s := Open(cfg, stopwatch())
	t.Cleanup(s.Close)
	return s
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !holds(); time.Sleep(10 * ms) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func TestATroubleNamesItsCause(t *testing.T) {
	t.Parallel()
	dies := shell("echo one >&2; echo no such sink >&2; exit 3")
	for _, c := range []struct {
		isMicrophone bool
		device       config.SoundDevice
		want         string
	}{
		{true, dies, `microphone, command "sh": ended with exit status 3; it last said "no such sink"`},
		{false, dies, `speaker, command "sh": ended with exit status 3; it last said "no such sink"`},
		{true, config.SoundDevice{Command: []string{"/no/such/program"}}, "no such file"},
		{true, shell("exec sleep 60"), "delivers no samples"},
		{false, shell("exec sleep 60"), "takes no samples"},
		{true, config.SoundDevice{Card: alsa.Selector{ID: "NoSuchCard"}}, "absent"},
	} {
		t.Run(c.want, func(t *testing.T) {
			t.Parallel()
			cfg := audio(config.SoundDevice{}, c.device)
			if c.isMicrophone {
				cfg = audio(c.device, config.SoundDevice{})
			}
			s := openFor(t, cfg)
			s.Tone(beep)
			wantReport(t, s, c.isMicrophone, c.want)
		})
	}
}

func TestACommandThatKeepsDyingIsReportedOnce(t *testing.T) {
	t.Parallel()
	s := openFor(t, audio(shell("head -c 960 /dev/zero; echo $$ >&2"), config.SoundDevice{}))
	eventually(t, "three restarts", func() bool { return s.Counters().CommandRestarts >= 3 })
	if len(s.Reports) != 1 {
		t.Errorf("%d reports", len(s.Reports))
	}
}

func TestCloseEndsACommandsChildrenToo(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "pid")
	s := openFor(t, audio(config.SoundDevice{}, shell("sleep 60 & echo $! > "+path+"; wait")))
	var pid []byte
	eventually(t, "the child", func() bool { pid, _ = os.ReadFile(path); return len(pid) > 0 })
	s.Close()
	eventually(t, "the child's end", func() bool {
		stat, err := os.ReadFile("/proc/" + strings.TrimSpace(string(pid)) + "/stat")
		return err != nil || strings.Contains(string(stat), ") Z ")
	})
}

func TestACommandThatOutrunsRealTimeIsHeldBack(t *testing.T) {
	t.Parallel()
	now := stopwatch()
	mic, err := startCaptureCommand([]string{"cat", "/dev/zero"}, now, func() {})
	if err != nil {
		t.Fatal(err)
	}
	defer mic.close()
	for read := 0; durationOf(read) < maxHeadStart+3*time.Second; {
		samples, _, err := mic.read(1)
		if err != nil {
			t.Fatal(err)
		}
		read += len(samples)
	}
	if took := now(); took < 400*ms {
		t.Errorf("3 s beyond the head start was read in %v", took)
	}
}

func TestVoiceInAnotherCodecIsToldOnce(t *testing.T) {
	t.Parallel()
	s := openFor(t, config.Audio{Speaker: shell("cat >/dev/null")})
	go func() {
		for i := range 20 {
			const g711 = 0
			s.Play(voice.Heard{Sequence: uint16(i), PayloadType: g711, Payload: make([]byte, 160)})
			time.Sleep(20 * ms)
		}
	}()
	if r := <-s.Reports; !r.IsFlaw || !strings.Contains(r.Trouble, "not Opus") {
		t.Errorf("got %+v", r)
	}
	select {
	case r := <-s.Reports:
		if strings.Contains(r.Trouble, "not Opus") {
			t.Error("it is told again")
		}
	case <-time.After(500 * ms):
	}
}

func TestAStalledPlayerBuildsUpNoStaleSound(t *testing.T) {
	t.Parallel()
	out, err := startPlaybackCommand([]string{"sleep", "60"}, stopwatch(), func() {})
	if err != nil {
		t.Fatal(err)
	}
	defer out.close()
	for range 50 {
		samples, err := out.awaitRoom()
		if err == nil {
			err = out.write(samples)
		}
		if err != nil && !errors.Is(err, errGap) {
			t.Fatal(err)
		}
	}
	if waiting := durationOf(out.(*playbackCommand).backlog()); waiting != maxBacklog {
		t.Errorf("%v of sound waits, want %v", waiting, maxBacklog)
	}
}

func TestAPlayerThatIsSlowToWakeIsNotRestartedAndCountsAsMended(t *testing.T) {
	t.Parallel()
	// Once awake, it reads so much at a time that its pipe is always full again.
	s := openFor(t, audio(config.SoundDevice{}, shell("sleep 5; while dd bs=64k count=1 of=/dev/null status=none; do sleep 0.2; done")))
	s.Tone(beep)
	wantReport(t, s, false, "takes no samples")
	wantReport(t, s, false, "")
	if restarts := s.Counters().CommandRestarts; restarts > 0 {
		t.Errorf("%d restarts", restarts)
	}
}

func TestAPlayerGetsSilenceAfterTheSoundInRealTime(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "played")
	s, now := openFor(t, audio(config.SoundDevice{}, shell("exec cat > "+path))), stopwatch()
	s.Tone(beep)
	eventually(t, "the tone and the silence", func() bool {
		played, _ := os.ReadFile(path)
		return durationOf(len(played)/bytesPerSample) >= 100*ms+pushThrough
	})
	if took := now(); took < pushThrough {
		t.Errorf("it was written in %v", took)
	}
}
