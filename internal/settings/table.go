package settings

import (
	"fmt"
	"slices"
	"strings"
)

// Table is the keys of a TOML table, and an optional check of how their values go together.
type Table struct {
	Settings []Setting
	Check    func(Place)
}

// Setting ties a key to a variable, which holds the default until the key is read.
type Setting struct {
	key      string
	example  string // makes the key required
	read     func(Place)
	literal  func() string  // of a value; empty if there is nothing to print
	tables   func() []Table // of a table or an array of tables
	repeated bool
}

// Required makes it a mistake to leave the key out. The example is how to mend that.
func (s Setting) Required(example string) Setting {
	s.example = example
	return s
}

// PrintedIf leaves a key out of the printed file where it has no meaning.
func (s Setting) PrintedIf(applies bool) Setting {
	if !applies {
		s.literal = nil
	}
	return s
}

// PrintedIf leaves keys out of the printed file where they have no meaning.
func PrintedIf(applies bool, keys ...Setting) (marked []Setting) {
	for _, key := range keys {
		marked = append(marked, key.PrintedIf(applies))
	}
	return marked
}

// Names are the keys as a file spells them.
func Names(keys []Setting) (names []string) {
	for _, s := range keys {
		names = append(names, s.key)
	}
	return names
}

// Section is a [table]. Left out, it reads as an empty one.
func Section(key string, t Table) Setting {
	return Setting{key: key, read: func(p Place) { p.read(t) }, tables: func() []Table { return []Table{t} }}
}

// Sections is an array of [[tables]], each of which starts as blank.
func Sections[T any](key string, list *[]T, limit int, blank T, describe func(*T) Table) Setting {
	read := func(p Place) {
		if p.node == nil {
			return
		}
		items := p.node.items()
		if len(items) > limit {
			p.Errorf("there are %d, and the limit is %d", len(items), limit)
			return
		}
		*list = slices.Repeat([]T{blank}, len(items))
		for i := range items {
			p.Item(i).read(describe(&(*list)[i]))
		}
	}
	tables := func() (all []Table) {
		for i := range *list {
			all = append(all, describe(&(*list)[i]))
		}
		return all
	}
	return Setting{key: key, read: read, tables: tables, repeated: true}
}

// Place is a key in the file, or where it would be.
type Place struct {
	file *File
	node *node // nil if the file lacks it
	path string
	line int
}

// Key is the place of a key in this table.
func (p Place) Key(key string) Place {
	return p.at(p.node.child(key), strings.TrimPrefix(p.path+"."+key, "."))
}

// Item is the place of an item in this array.
func (p Place) Item(i int) Place { return p.at(p.node.items()[i], p.path) }

func (p Place) at(n *node, path string) Place {
	p.node, p.path = n, path
	if n != nil {
		p.line = n.line
	}
	return p
}

// Given reports whether the file has the key.
func (p Place) Given() bool { return p.node != nil }

// AnyGiven reports whether this table has any of the keys.
func (p Place) AnyGiven(keys ...string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return p.Key(key).Given() })
}

// Require reports a key that this table lacks. It is for one that only some tables need.
func (p Place) Require(key, example string) {
	if !p.Key(key).Given() {
		p.Key(key).Errorf("missing: add %s = %s", key, example)
	}
}

// Faulty reports whether a mistake has been found here already.
func (p Place) Faulty() bool { return p.node != nil && p.node.faulty }

// Sound reports whether no mistake has been found in any key of this table.
func (p Place) Sound() bool {
	return p.node == nil || !p.node.faulty && !slices.ContainsFunc(p.node.children, func(n *node) bool { return n.faulty })
}

// Errorf reports a mistake, unless this key has had one.
func (p Place) Errorf(format string, args ...any) {
	if p.Faulty() || len(p.file.problems) > maxProblems {
		return
	}
	if p.node != nil && !p.node.isTable() {
		p.node.faulty = true
	}
	p.file.problems = append(p.file.problems, problem{p.line, p.path, fmt.Sprintf(format, args...)})
}

// Warnf reports something that is allowed but probably not meant.
func (p Place) Warnf(format string, args ...any) {
	p.file.warnings = append(p.file.warnings, problem{p.line, p.path, fmt.Sprintf(format, args...)})
}

func (p Place) read(t Table) {
	if p.node != nil && p.node.kind == arrayKind && len(p.node.children) == 1 {
		p = p.Item(0)
	}
	if p.node != nil && !p.node.isTable() {
		p.Errorf("must be one table: write [%s] once, on a line of its own", p.path)
		return
	}
	p.rejectUnknownKeys(t)
	for _, s := range t.Settings {
		switch key := p.Key(s.key); {
		case !key.Given() && s.example != "":
			key.Errorf("missing: add %s", s.mend(p.path))
		case key.Given() && !key.Faulty() || s.tables != nil:
			s.read(key)
		}
	}
	if t.Check != nil {
		t.Check(p)
	}
}

func (s Setting) mend(table string) string {
	if s.tables != nil {
		return s.example
	}
	return strings.TrimSuffix(fmt.Sprintf("%s = %s under [%s]", s.key, s.example, table), " under []")
}

func (p Place) rejectUnknownKeys(t Table) {
	if p.node == nil {
		return
	}
	known := make([]string, len(t.Settings))
	for i, s := range t.Settings {
		known[i] = s.key
	}
	for _, n := range p.node.children {
		folded := n.foldedKey
		if len(p.file.problems) > maxProblems || slices.ContainsFunc(known, func(key string) bool { return key == n.key || Fold(key) == folded }) {
			continue
		}
		if home := p.file.homeOf(folded); home != "" && home != p.path {
			p.Key(n.key).Errorf("unknown key here: move it under [%s]", home)
		} else {
			p.Key(n.key).Errorf("unknown key: the nearest known one is %s", Nearest(n.key, known))
		}
	}
}

// homeOf finds the top-level table that has a key, for one that was put under the wrong header.
func (f *File) homeOf(folded string) string {
	for _, section := range f.top.Settings {
		if section.tables == nil || section.repeated {
			continue
		}
		if slices.ContainsFunc(section.tables()[0].Settings, func(s Setting) bool { return Fold(s.key) == folded }) {
			return section.key
		}
	}
	return ""
}

// Format writes the table's present values as TOML.
func Format(t Table) string {
	var b strings.Builder
	format(&b, t, "")
	return strings.TrimPrefix(b.String(), "\n")
}

func format(b *strings.Builder, t Table, prefix string) {
	for _, s := range t.Settings {
		if s.literal != nil && s.literal() != "" {
			fmt.Fprintf(b, "%s = %s\n", s.key, s.literal())
		}
	}
	for _, s := range t.Settings {
		if s.tables == nil {
			continue
		}
		header := "[" + prefix + s.key + "]"
		if s.repeated {
			header = "[" + header + "]"
		}
		for _, inner := range s.tables() {
			var body strings.Builder
			if format(&body, inner, prefix+s.key+"."); body.Len() > 0 {
				fmt.Fprintf(b, "\n%s\n%s", header, &body)
			}
		}
	}
}

// RejectRepeats reports each table of an array whose key repeats that of an earlier one.
func RejectRepeats[T any, K comparable](array Place, key string, items []T, value func(T) K) {
	var unset K
	seen := make(map[K]bool, len(items))
	for i, item := range items {
		v := value(item)
		if seen[v] && v != unset {
			array.Item(i).Key(key).Errorf("%v is already used above: give each its own", v)
		}
		seen[v] = true
	}
}
