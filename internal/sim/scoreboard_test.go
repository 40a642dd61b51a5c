package sim

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"fad/internal/testkit/long"

	"github.com/BurntSushi/toml"
)

var seeds = flag.Int64("seeds", 1, "hold the scoreboard to this many seeds")

type figures map[string]float64

func figuresOf(s *Score) figures {
	f := figures{
		"overlap_pct": s.DoubleTalkPercent(), "dead_air_pct": s.DeadAirPercent(), "hot_mic_ms": s.HotMic.Seconds() * 1000,
		"unserved": float64(s.Unserved), "out_of_turn": float64(s.OutOfTurn), "handovers": float64(s.Bursts), "collision_pct": s.CollisionPercent(),
	}
	for name, waits := range map[string]Waits{"access": s.Access, "preempt": s.Preemption, "recover": s.Recovery, "heal": s.Healing, "gap": s.Gap} {
		if len(waits) > 0 {
			f[name+"_p50"], f[name+"_p99"] = waits.Percentile(50), waits.Percentile(99)
		}
	}
	return f
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func open(t testing.TB, path string) *Scenario {
	t.Helper()
	sc, warnings, err := Open(path)
	if err != nil || len(warnings) > 0 {
		t.Fatal(err, warnings)
	}
	return sc
}

func scoreOf(sc *Scenario) *Score { return scoreFrom(sc, 0) }

func scoreFrom(sc *Scenario, start time.Duration) *Score {
	play := sc.Start()
	if start > 0 {
		play.RunUntil(start - 1)
	}
	score := play.Judge()
	play.Finish()
	return score
}

// TestScoreboard prints the table of docs/recovery.md with -v.
func TestScoreboard(t *testing.T) { holdToTargets(t, func(*Scenario) {}) }

func TestScoreboardWithinARunningCall(t *testing.T) {
	long.Only(t, "a second scoreboard is slow")
	holdToTargets(t, startCallFirst)
}

// startCallFirst puts a press before the scenario that is long enough to set the call up.
func startCallFirst(sc *Scenario) {
	sc.Calls.ID = groupID
	for i := range sc.Events {
		sc.Events[i].At += callRuns
	}
	sc.Duration += callRuns
	first := sc.Radios[0].Name
	sc.Events = append(sc.Events, Event{At: time.Second, Do: Press, Radio: first}, Event{At: 2 * time.Second, Do: Release, Radio: first})
}

const callRuns = 10 * time.Second

// withSeed varies the users as well as the air. Seed 1 is the scenario as written. Any other stretches or shrinks the
// pause before each press and release by up to a fifth. The events keep their order, so the story stays the same.
func withSeed(sc Scenario, seed int64) *Scenario {
	sc.Seed, sc.Events = seed, slices.Clone(sc.Events)
	if seed == 1 {
		return &sc
	}
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	var previous, shift time.Duration
	for i, e := range sc.Events {
		if e.Do == Press || e.Do == Release {
			change := 0.4*random.Float64() - 0.2
			shift += time.Duration(change * float64(e.At-previous)).Round(time.Millisecond)
		}
		previous, sc.Events[i].At = e.At, e.At+shift
	}
	sc.Duration += shift
	return &sc
}

// holdToTargets scores each scenario from the time at which its own events begin.
func holdToTargets(t *testing.T, prepare func(*Scenario)) {
	var targets map[string]figures
	var nist map[string]json.RawMessage
	must(0, toml.Unmarshal(must(os.ReadFile("testdata/targets.toml")), &targets))
	must(0, json.Unmarshal(must(os.ReadFile("testdata/nist-ns3.json")), &nist))
	common, table := targets["all"], "\n| Scenario | Figure | fad | Target | NIST |\n|---|---|---|---|---|\n"
	delete(targets, "all")
	for _, name := range slices.Sorted(maps.Keys(targets)) {
		file, loss, _ := strings.Cut(name, "-loss")
		written, bounds := open(t, "testdata/"+file+".toml"), maps.Clone(common)
		maps.Copy(bounds, targets[name])
		var theirs map[string]json.Number
		if measured, ok := nist[name]; ok {
			must(0, json.Unmarshal(measured, &theirs))
		}
		written.Channel.Loss = must(strconv.ParseFloat(loss, 64)) / 100
		for seed := int64(1); seed <= *seeds; seed++ {
			sc := withSeed(*written, seed)
			ownDuration := sc.Duration
			prepare(sc)
			ours := figuresOf(scoreFrom(sc, sc.Duration-ownDuration))
			for _, figure := range slices.Sorted(maps.Keys(bounds)) {
				if got, measured := ours[figure]; !measured || got > bounds[figure] {
					t.Errorf("%s, seed %d: %s is %.4g, over %v", name, sc.Seed, figure, got, bounds[figure])
				}
				if _, own := targets[name][figure]; own && sc.Seed == 1 {
					table += fmt.Sprintf("| %s | %s | %.3g | %v | %v |\n", name, figure, ours[figure], bounds[figure], cmp.Or(theirs[figure], "not run"))
				}
			}
		}
	}
	t.Log(table)
}

// The standard's table has the faults that the scoreboard is there to find, so the judge must see them.
func TestTheJudgeSeesTheFaultsOfThePlainStandard(t *testing.T) {
	for file, floors := range map[string]figures{
		"merge": {"overlap_pct": 67, "heal_p99": 4900}, "crash": {"recover_p50": 4100, "dead_air_pct": 38, "out_of_turn": 5},
		"mayday": {"collision_pct": 50}, "ghost": {"gap_p99": 3000},
	} {
		sc := open(t, "testdata/"+file+".toml")
		sc.Floor.Recovery = false
		got := figuresOf(scoreOf(sc))
		for figure, least := range floors {
			if got[figure] < least {
				t.Errorf("%s: %s is %v, under %v", file, figure, got[figure], least)
			}
		}
	}
}
