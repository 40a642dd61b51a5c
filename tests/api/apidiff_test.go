package api

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"fad/tests/rig"
)

const today = "../.."

// inTree runs a command in a source tree, with the flags of the rig's builds, so that Go's cache serves it.
func inTree(t *testing.T, tree string, argv ...string) string {
	t.Helper()
	return rig.Run(t, append([]string{"env", "-C", tree, "CGO_ENABLED=0", "GOFLAGS=-trimpath -buildvcs=false"}, argv...)...)
}

func TestApidiffFindsNoBreakingChange(t *testing.T) {
	rig.NeedTools(t, "apidiff")
	export := func(t *testing.T, tree string) string {
		path := filepath.Join(rig.TempDir(t), "api")
		inTree(t, tree, "apidiff", "-m", "-w", path, "fad")
		return path
	}
	now := export(t, today)
	rig.EachRelease(t, func(t *testing.T, old rig.Release) {
		// apidiff ends with status 0 whatever it finds.
		for change := range strings.Lines(rig.Run(t, "apidiff", "-m", "-incompatible", export(t, old.Tree), now)) {
			change = strings.TrimSpace(change)
			if !isHarmless(change) {
				t.Error(change)
			}
		}
	})
}

var (
	changedType  = regexp.MustCompile(`: changed from (.*) to (.*)$`)
	internalName = regexp.MustCompile(`fad/(\w+/)*internal(/\w+)*\.\w+`)
)

// withoutInternalNames hides what no other module can write.
func withoutInternalNames(text string) string { return internalName.ReplaceAllString(text, "internal") }

// isHarmless allows an internal type to move. TestInternalTypesKeepTheirFieldsAndMethods looks into it.
func isHarmless(change string) bool {
	if change == "- package fad/tests: removed" {
		return true // it had only tests
	}
	types := changedType.FindStringSubmatch(change)
	hasMoved := types != nil && types[1] != types[2]
	return hasMoved && withoutInternalNames(types[1]) == withoutInternalNames(types[2])
}

func TestOnlyAMoveOfAnInternalTypeIsHarmless(t *testing.T) {
	const moved = "- ./config.F: changed from func(*Group) fad/internal/a.Config to "
	for change, want := range map[string]bool{
		moved + "func(*Group) fad/internal/b/c.Settings":  true,
		moved + "func(Group) fad/internal/b.Config":       false,
		moved + "func(*Group) *fad/internal/b.Config":     false,
		moved + "func(*Group) fad/arbiter.Config":         false,
		"- ./config.Load: removed":                        false,
		"- package fad/queue: removed":                    false,
		"- ./hw/gpio.Line: old is comparable, new is not": false,
	} {
		if isHarmless(change) != want {
			t.Errorf("%s: harmless is %t", change, !want)
		}
	}
}
