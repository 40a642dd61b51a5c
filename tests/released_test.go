package tests

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"fad/internal/event"
)

// A fleet is upgraded one radio at a time, so these tests judge the binary by the last release.

const releasedCommit = "8072be1"

// release is the last release's source tree, and the binary built from it.
type release struct{ tree, fad string }

// released builds the last release from the history, once for all tests.
func released(t testing.TB) release {
	t.Helper()
	needTools(t, "git", "tar")
	if r := try(t, inRepository("cat-file", "-e", releasedCommit+"^{commit}")...); r.status != 0 {
		lacks(t, "needs commit %s, which a shallow clone or an archive lacks: %s", releasedCommit, r.stderr)
	}
	r, err := buildRelease()
	check(t, err)
	return r
}

// inRepository is a git command for the whole repository.
func inRepository(args ...string) []string { return append([]string{"git", "-C", ".."}, args...) }

var buildRelease = sync.OnceValues(func() (release, error) {
	tree := filepath.Join(filepath.Dir(fad), "released")
	r := release{tree: tree, fad: filepath.Join(tree, "fad")}
	for _, argv := range [][]string{
		inRepository("archive", "--prefix=released/", "-o", tree+".tar", releasedCommit),
		{"tar", "-x", "-f", tree + ".tar", "-C", filepath.Dir(tree)},
		// With -trimpath, Go's cache serves the next run too, although that has another directory.
		{"go", "build", "-C", tree, "-trimpath", "-buildvcs=false", "-o", r.fad, "./cmd/fad"},
	} {
		step := exec.Command(argv[0], argv[1:]...)
		step.Env = append(os.Environ(), "CGO_ENABLED=0")
		if out, err := step.CombinedOutput(); err != nil {
			return release{}, fmt.Errorf("%q: %w\n%s", argv, err, out)
		}
	}
	return r, nil
})

// files returns the release's files that match the patterns. Each pattern must match.
func (r release) files(t testing.TB, patterns ...string) (paths []string) {
	t.Helper()
	for _, pattern := range patterns {
		matches, err := filepath.Glob(filepath.Join(r.tree, pattern))
		check(t, err)
		if len(matches) == 0 {
			t.Fatalf("the release has no %s", pattern)
		}
		paths = append(paths, matches...)
	}
	return paths
}

// startReleasedRadio is startRadio with the last release's binary.
func startReleasedRadio(t testing.TB, s setup) *radio {
	t.Helper()
	dir := tempDir(t)
	d := daemon{socket: filepath.Join(dir, "sock"), config: filepath.Join(dir, "fad.toml")}
	writeFile(t, d.config, s.text(d.socket))
	d.process = start(t, s.host.command(released(t).fad, "run", "-c", d.config)...)
	d.awaitLog("msg=started")
	return &radio{d, s}
}

// startReleasedVoiced is startVoiced with the last release's binary.
func startReleasedVoiced(t testing.TB, s setup) voiced {
	t.Helper()
	capture, playback := freeEndpoint(), freeEndpoint()
	s.top += fmt.Sprintf("\nmedia = {capture = %q, playback = %q}", capture, playback)
	return voiced{startReleasedRadio(t, s), capture, newProbe(t, playback)}
}

// speaker is a radio whose encoder numbers its packets as a real one does.
type speaker struct {
	voiced
	frames uint16
}

// say gives the radio one frame that ends in the words, and waits until it has taken it.
func (s *speaker) say(words string) {
	s.t.Helper()
	const samplesPerFrame = 960
	s.frames++
	packet := append(voicePacket(), words...)
	binary.BigEndian.PutUint16(packet[2:], s.frames)
	binary.BigEndian.PutUint32(packet[4:], uint32(s.frames)*samplesPerFrame)
	s.codec.send(s.capture, packet)
	eventually(s.t, s.name+" to take a frame", func() (bool, string) {
		counters := s.status().Counters
		return counters.VoiceCaptured == uint64(s.frames), fmt.Sprintf("%+v", counters)
	})
}

// wantPlayed checks that the next voice that the radio plays is these words.
func (s *speaker) wantPlayed(words string) {
	s.t.Helper()
	s.codec.await(func(packet []byte) bool {
		if hasVoice(packet) && !strings.HasSuffix(string(packet), words) {
			s.t.Fatalf("%s plays %q, want %q", s.name, packet, words)
		}
		return hasVoice(packet)
	})
}

func (s *speaker) tell(listener *speaker, words string) {
	s.t.Helper()
	listener.awaitTalker(s.radio)
	s.say(words)
	listener.wantPlayed(words)
}

func TestANewRadioSharesAGroupWithAReleasedOne(t *testing.T) {
	t.Parallel()
	type starter func(testing.TB, setup) voiced
	for _, c := range []struct {
		name          string
		first, second starter
		keygen        string // the binary that makes the key; none for a plain group
	}{
		{"plain, released first", startReleasedVoiced, startVoiced, ""},
		{"plain, new first", startVoiced, startReleasedVoiced, ""},
		{"released key, released first", startReleasedVoiced, startVoiced, released(t).fad},
		{"new key, new first", startVoiced, startReleasedVoiced, fad},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			// A busy machine must not make a stalled talker look dead.
			s := setup{address: newGroup(), top: `timers = {t201 = "200ms", t204 = "400ms", t205 = "400ms", t203 = "20s"}`}
			if c.keygen != "" {
				key := filepath.Join(tempDir(t), "group.key")
				run(t, c.keygen, "keygen", key)
				run(t, "chmod", "600", key) // the release refuses a key that the group fad can read
				s.group = keyedWith(key)
			}
			s.name = "first"
			first := &speaker{voiced: c.first(t, s)}
			s.name = "second"
			second := &speaker{voiced: c.second(t, s)}

			takeTurns(first, second)

			keyIDs := []string{first.status().KeyID, second.status().KeyID}
			if isKeyed := keyIDs[0] != ""; keyIDs[0] != keyIDs[1] || isKeyed != (c.keygen != "") {
				t.Errorf("the key IDs are %q", keyIDs)
			}
			first.wantAllUnderstood()
			second.wantAllUnderstood()
		})
	}
}

// takeTurns goes through a queue, a handover, a pre-emption and a release. A frame that leaks through a
// closed gate would be played in place of the next one that is expected.
func takeTurns(first, second *speaker) {
	first.t.Helper()
	first.talk()
	first.tell(second, "on a free floor")

	second.queue()
	second.say("while queued")
	if queued := first.status().Queue; len(queued) != 1 || queued[0] != userOf(second.name) {
		first.t.Fatalf("the talker's queue is %q", queued)
	}
	first.do("release")
	second.awaitMic(true)
	second.tell(first, "after the handover")

	first.do("emergency on")
	first.talk()
	second.awaitTalker(first.radio)
	second.say("after being pre-empted")
	first.tell(second, "mayday")

	second.do("release")
	first.do("release", "emergency off")
	first.awaitSilence()
	second.awaitSilence()
	second.talk()
	second.tell(first, "on a free floor again")
}

// wantAllUnderstood checks that the radio has refused none of its peer's packets, and has sent only the two frames
// that takeTurns says with the floor.
func (s *speaker) wantAllUnderstood() {
	s.t.Helper()
	c := s.status().Counters
	refused := c.FloorMalformed + c.FloorUnknown + c.VoiceMalformed + c.KeyAltered + c.KeyMissing + c.KeyReplayed
	if refused > 0 || c.VoiceSent != 2 {
		s.t.Errorf("%s counts %+v", s.name, c)
	}
}

// `fad check` prints every setting in force, so each line that the release prints must still be printed.
func TestReleasedConfigsMeanWhatTheyMeant(t *testing.T) {
	t.Parallel()
	old := released(t)
	for _, path := range old.files(t, "examples/*.toml", "examples/on-network/*.toml", "packaging/fad.toml", "tests/arm/root/etc/fad/*.toml") {
		t.Run(strings.TrimPrefix(path, old.tree+"/"), func(t *testing.T) {
			settings := slices.Collect(strings.Lines(run(t, old.fad, "check", "-c", path)))
			settings = slices.DeleteFunc(settings, hasNewDefault)
			wantInOrder(t, run(t, fad, "check", "-c", path), settings...)
		})
	}
}

// hasNewDefault knows the one default that was wrong: some GPIO drivers refuse a debounce of 10 ms.
func hasNewDefault(line string) bool { return line == "debounce = \"10ms\"\n" }

func TestReleasedScenariosStillPlay(t *testing.T) {
	t.Parallel()
	old := released(t)
	for _, path := range old.files(t, "examples/scenarios/*.toml", "internal/scenario/testdata/*.toml") {
		if filepath.Base(path) == "targets.toml" {
			continue // It holds the scoreboard's bounds, and is no scenario.
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			then, now := pressesIn(t, old.fad, path), pressesIn(t, fad, path)
			if len(then) == 0 || !slices.Equal(then, now) {
				t.Errorf("the buttons move differently: %d times in the release, %d times now", len(then), len(now))
			}
		})
	}
}

// pressesIn plays a scenario, and returns when each radio's button moved.
func pressesIn(t *testing.T, program, scenario string) (moves []string) {
	t.Helper()
	for line := range strings.Lines(run(t, program, "sim", "--json", scenario)) {
		var e event.Event
		check(t, json.Unmarshal([]byte(line), &e))
		if e.Kind == event.Button {
			moves = append(moves, fmt.Sprint(e.TimeMs, " ", e.Radio))
		}
	}
	return moves
}
