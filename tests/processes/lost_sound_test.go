package processes

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"fad/internal/testkit/long"
	"fad/tests/rig"
)

// filterCat has the handsets that start next pass the microphone's sound through a filter.
func filterCat(t *testing.T, filter string) {
	folder := rig.TempDir(t)
	rig.WriteScript(t, filepath.Join(folder, "cat"), "[ $# = 0 ] && exec /bin/cat\nexec "+filter+" < \"$1\"\n")
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
}

func TestAMicrophoneThatWritesAPipeAtATimeIsHeardFromPressToRelease(t *testing.T) {
	long.Only(t, "it plays sound in real time, and alone")
	filterCat(t, "dd bs=64k iflag=fullblock status=none")
	talker, listener := rig.StartHandsets(t, "")
	const edge = 3 * rig.Edge // a block ends within one of the mouth's pieces
	talker.Say(rig.Pitches[0], 1500*time.Millisecond)
	time.Sleep(edge)
	talker.Do("press")
	time.Sleep(edge)
	first, last := talker.Say(rig.Pitches[2], 2*time.Second), talker.Say(rig.Pitches[3], 500*time.Millisecond)
	time.Sleep(edge)
	talker.Do("release")
	time.Sleep(edge)
	talker.Begin(rig.Pitches[5], rig.AllTheTime)

	const fadeIn = 60 * time.Millisecond  // of the decoder, after its wait for the second block
	const safeCut = 85 * time.Millisecond // a block may be late by an eighth of its length, and loses that at a button
	for _, said := range []rig.Word{first, last} {
		said.To = said.To.Add(-fadeIn - safeCut)
		listener.AwaitWhole(said)
	}
	listener.AwaitSilence()
	time.Sleep(time.Second)
	listener.WantNever(rig.Pitches[0], rig.Pitches[5])
}

func TestAPlayerThatBlocksLosesNoWord(t *testing.T) {
	long.Only(t, "it plays sound in real time, and alone")
	talker, listener := rig.StartHandsets(t, "")
	player := 0
	for _, pid := range listener.Commands() {
		if arguments := rig.ReadFile(t, filepath.Join("/proc", strconv.Itoa(pid), "cmdline")); !strings.Contains(string(arguments), "pipe") {
			player = pid
		}
	}
	if player == 0 {
		t.Fatal("the player is not among the commands")
	}
	talker.Talk()
	for i, block := range []time.Duration{time.Second, 2500 * time.Millisecond} {
		rig.Check(t, syscall.Kill(player, syscall.SIGSTOP))
		said := talker.Say(rig.Pitches[2*i], block)
		rig.Check(t, syscall.Kill(player, syscall.SIGCONT))
		listener.AwaitWhole(said)
	}
}

func TestAMicrophoneOfZerosIsNamedAndStillTalks(t *testing.T) {
	talker, listener := rig.StartHandsets(t, "")
	talker.Talk()
	time.Sleep(1500 * time.Millisecond)
	talker.Do("release")
	talker.AwaitProblem("gives only zeros", true)
	talker.AwaitLog("gives only zeros")
	talker.AwaitSilence()

	talker.Talk()
	listener.AwaitWhole(talker.Say(rig.Pitches[0], 1200*time.Millisecond))
	talker.Do("release")
	talker.AwaitProblem("gives only zeros", false)
}
