package settings_test

import (
	"os/exec"
	"strings"
	"testing"
)

func TestImportBorders(t *testing.T) {
	borders := map[string][]string{
		"fad/internal/settings/...": {"fad/arbiter", "fad/queue", "fad/internal/keyed", "fad/internal/radio"},
		"fad/internal/radio/...":    {"fad/internal/control"},
	}
	for packages, forbidden := range borders {
		imports, err := exec.Command("go", "list", "-deps", packages).CombinedOutput()
		if err != nil || !strings.Contains(string(imports), strings.TrimSuffix(packages, "/...")) {
			t.Fatalf("go list %s: %v\n%s", packages, err, imports)
		}
		for _, imported := range strings.Fields(string(imports)) {
			for _, tree := range forbidden {
				if strings.HasPrefix(imported+"/", tree+"/") {
					t.Errorf("%s depends on %s", packages, imported)
				}
			}
		}
	}
}
