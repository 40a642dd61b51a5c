package settings

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// sketch writes a tree on one line. Each scalar has its line after an @.
func sketch(n *node) string {
	if n.kind == scalarKind {
		return fmt.Sprintf("%s@%d", n.text, n.line)
	}
	var parts []string
	for _, child := range n.children {
		if n.isTable() {
			parts = append(parts, child.key+"="+sketch(child))
		} else {
			parts = append(parts, sketch(child))
		}
	}
	if n.isTable() {
		return "{" + strings.Join(parts, " ") + "}"
	}
	return "[" + strings.Join(parts, " ") + "]"
}

func TestValuesKeepTheirSpellingAndTheirLines(t *testing.T) {
	for text, want := range map[string]string{
		"a = 1.10\nb = 0x10\nc = 1_000":                 "{a=1.10@1 b=0x10@2 c=1_000@3}",
		"a = 99999999999999999999\nb = 2024-13-45":      "{a=99999999999999999999@1 b=2024-13-45@2}",
		"a = 1979-05-27 07:32:00 # date":                "{a=1979-05-27 07:32:00@1}",
		"[[Group]]\na = 1\n[[group]]\na = 2":            "{Group=[{a=1@2} {a=2@4}]}",
		"[a.b]\nc = 1\n[a]\nd.'e.f' = 2":                "{a={b={c=1@2} d={e.f=2@4}}}",
		"a = [ # ]\n  {b = 1},\n  {b = [2,\n3]},\n]":    "{a=[{b=1@2} {b=[2@3 3@4]}]}",
		"a = {\n  b.c = 1,\n  b.d = 2,\n}":              "{a={b={c=1@2 d=2@3}}}",
		"a = '''\n[x]\n'''\nb = \"\\\"[#\\u0041\"":      "{a=[x]\n@1 b=\"[#A@4}",
		"a = '" + strings.Repeat("[{.", maxDepth) + "'": "{a=" + strings.Repeat("[{.", maxDepth) + "@1}",
	} {
		root, problems := parseLeniently(text)
		if len(problems) > 0 {
			t.Errorf("%q: %v", text, problems)
		} else if got := sketch(root); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestALongArrayKeepsEveryItem(t *testing.T) {
	var text strings.Builder
	var want []string
	for i := range 2*itemsPerChunk + 1 {
		fmt.Fprintf(&text, "{b = '%d'},\n", i)
		want = append(want, fmt.Sprintf("{b=%d@%d}", i, i+2))
	}
	root, problems := parseLeniently("a = [\n" + text.String() + "]")
	if len(problems) > 0 {
		t.Fatal(problems)
	}
	if got := sketch(root); got != "{a=["+strings.Join(want, " ")+"]}" {
		t.Errorf("got %s", got)
	}
}

func TestMistakesComeAtOnceWithTheirLines(t *testing.T) {
	for text, want := range map[string][]int{
		"a = one\nb = 2\nc = 'three\nd =\n":                        {1, 3, 4},
		"[t]\n    a = 1,\n    b = 2,\n\tc = True\n":                {2, 3, 4},
		"a = 1\nA = 2\nb = x\n[t]\n[t]\n":                          {2, 3, 5},
		"a = {b = 1, b = 2}\nc = {\nd = 1,\nd = 2}":                {1, 4},
		"a = [\n1,\n-\n]":                                          {3},
		"a = '''\none\ntwo\\'''\nb = \"\"\"\n\\q\"\"\"":            {5},
		"a = 12:e0\nb = [12:x1]":                                   {1, 2},
		"# fine\n\n# damaged \x00\x00 = 1":                         {3},
		"a = 1\n\ufeff[[t]]\n":                                     {2},
		"a = [\n" + strings.Repeat("1,\n", itemsPerChunk) + "x\n]": {itemsPerChunk + 2},
	} {
		_, problems := parseLeniently(text)
		var lines []int
		for _, p := range problems {
			lines = append(lines, p.line)
		}
		slices.Sort(lines)
		if !slices.Equal(lines, want) {
			t.Errorf("%.80q: got %v, want lines %v", text, problems, want)
		}
	}
}

func TestNestingIsRefusedAtOnce(t *testing.T) {
	for name, nest := range map[string]func(below int) string{
		"dotted key":    func(n int) string { return strings.Repeat("a.", n) + "a = 1" },
		"quoted key":    func(n int) string { return strings.Repeat("'a' . ", n) + "a = 1" },
		"header":        func(n int) string { return "[" + strings.Repeat("a.", n) + "a]" },
		"arrays":        func(n int) string { return "a = " + strings.Repeat("[", n) + strings.Repeat("]", n) },
		"inline tables": func(n int) string { return "a = " + strings.Repeat("{a=", n) + "1" + strings.Repeat("}", n) },
		"all together":  func(n int) string { return "[a.a]\na = [{" + strings.Repeat("a.", n-4) + "a = 1}]" },
	} {
		if _, problems := parseLeniently(nest(maxDepth - 1)); len(problems) > 0 {
			t.Errorf("%s, at the limit: %v", name, problems)
		}
		for _, below := range []int{maxDepth, 1 << 20} {
			text := nest(below)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, problems := parseLeniently(text)
			runtime.ReadMemStats(&after)
			if len(problems) != 1 || !strings.Contains(problems[0].text, "limit of 16 levels") {
				t.Errorf("%s, %d levels: %.200v", name, below+1, fmt.Sprint(problems))
			}
			allocated := after.TotalAlloc - before.TotalAlloc
			aFewCopies := uint64(4*len(text) + 1<<20)
			if allocated > aFewCopies {
				t.Errorf("%s: allocated %d bytes to refuse %d", name, allocated, len(text))
			}
		}
	}
}

func TestOtherLimitsAreNamed(t *testing.T) {
	var wideTable strings.Builder
	for i := range maxKeysInTable + 1 {
		fmt.Fprintf(&wideTable, "k%d = 1\n", i)
	}
	const deepTable = "[[t]]\na.a.a.a.a.a.a.a.a.a = 1\n"
	manyItems := "[[t]]\na = [" + strings.Repeat("1,", 40) + "]\n"
	for want, text := range map[string]string{
		"limit of 256 bytes":    strings.Repeat("a", maxKeyLength+1) + " = 1",
		"at most 200 keys":      wideTable.String(),
		"limit of 50000 values": "a = [[" + strings.Repeat("1,", maxInlineValues) + "]]",
		"1000000 keys":          strings.Repeat(deepTable, maxKeysInFile/10+1),
		"2000000 array items":   strings.Repeat(manyItems, maxItemsInFile/40+2),
	} {
		if _, problems := parseLeniently(text); len(problems) != 1 || !strings.Contains(problems[0].text, want) {
			t.Errorf("got %.200v, want %q", fmt.Sprint(problems), want)
		}
	}
}
