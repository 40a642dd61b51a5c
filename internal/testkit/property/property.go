// Package property runs property tests the same way each time.
package property

import (
	"flag"
	"testing"

	"fad/internal/testkit/long"

	"pgregory.net/rapid"
)

// Check tries 30 cases from a fixed seed, and 200 in a long run. The flags -rapid.seed and -rapid.checks override both.
func Check(t *testing.T, holds func(*rapid.T)) {
	t.Helper()
	defaults := map[string]string{"rapid.seed": "24380", "rapid.checks": "30", "rapid.nofailfile": "true"}
	if long.IsWanted() {
		defaults["rapid.checks"] = "200"
	}
	flag.Visit(func(given *flag.Flag) { delete(defaults, given.Name) })
	for name, value := range defaults {
		if err := flag.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, holds)
}
