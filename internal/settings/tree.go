package settings

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pelletier/go-toml/v2/unstable"
)

const maxKeys = 200 // in one table; far above any real one, and it keeps look-ups cheap

// node is a value or a table, with the line that it came from.
type node struct {
	key      string // as typed
	line     int
	kind     unstable.Kind
	text     string
	children []*node // a table's entries or an array's items
	faulty   bool    // it has been reported, and needs no second error
	headed   bool    // a [header] has opened this table
}

func (n *node) isTable() bool { return n.kind == unstable.Table }

func (n *node) child(key string) *node {
	if n == nil || !n.isTable() {
		return nil
	}
	folded := Fold(key)
	for _, c := range n.children {
		if c.key == key || Fold(c.key) == folded {
			return c
		}
	}
	return nil
}

// items reads a lone table or value as an array of one.
func (n *node) items() []*node {
	if n.kind == unstable.Array {
		return n.children
	}
	return []*node{n}
}

// treeBuilder works from go-toml's syntax tree, because a decoder into structs
// stops at the first mistake and forgets the lines.
type treeBuilder struct {
	parser     unstable.Parser
	lineStarts []int
	root       *node
	problems   []problem
}

// parseTree returns what it could read, its mistakes, and the syntax error that stopped it.
func parseTree(text string) (root *node, problems []problem, syntax *problem) {
	b := treeBuilder{root: &node{kind: unstable.Table}, lineStarts: []int{0}}
	for i := range len(text) {
		if text[i] == '\n' {
			b.lineStarts = append(b.lineStarts, i+1)
		}
	}
	b.parser.Reset([]byte(text))
	for table := b.root; b.parser.NextExpression() && len(b.problems) < maxProblems; {
		if e := b.parser.Expression(); e.Kind == unstable.KeyValue {
			b.assign(table, e)
		} else {
			table = b.header(e)
		}
	}
	if err, ok := errors.AsType[*unstable.ParserError](b.parser.Error()); ok {
		offset := len(text) - 1
		if len(err.Highlight) > 0 {
			offset = int(b.parser.Range(err.Highlight).Offset)
		}
		syntax = &problem{line: b.lineAt(offset), text: err.Message}
	}
	return b.root, b.problems, syntax
}

func (b *treeBuilder) lineAt(offset int) int {
	line, _ := slices.BinarySearch(b.lineStarts, offset+1)
	return line
}

// descend follows a dotted key to its last part, and returns that part as a new node, with its table.
func (b *treeBuilder) descend(table *node, keys unstable.Iterator) (parent, leaf *node) {
	for keys.Next() {
		leaf = &node{key: string(keys.Node().Data), line: b.lineAt(int(keys.Node().Raw.Offset)), kind: unstable.Table}
		if keys.IsLast() {
			break
		}
		next := table.child(leaf.key)
		if next != nil && next.kind == unstable.Array && next.headed {
			next = next.children[len(next.children)-1]
		}
		if next == nil || !next.isTable() {
			next = b.add(table, leaf)
		}
		table = next
	}
	return table, leaf
}

func (b *treeBuilder) add(table, n *node) *node {
	switch first := table.child(n.key); {
	case first != nil && first.isTable() && n.headed:
		b.problems = append(b.problems, problem{line: n.line, key: n.key,
			text: fmt.Sprintf("this table already began on line %d: merge the two, or write [[%s]] for each if there may be several", first.line, n.key)})
	case first != nil:
		b.problems = append(b.problems, problem{line: n.line, key: n.key, text: fmt.Sprintf("already set on line %d: remove one", first.line)})
	case len(table.children) >= maxKeys:
		b.problems = append(b.problems, problem{line: n.line, key: n.key, text: fmt.Sprintf("a table holds at most %d keys", maxKeys)})
	default:
		table.children = append(table.children, n)
	}
	return n
}

func (b *treeBuilder) header(e *unstable.Node) *node {
	parent, table := b.descend(b.root, e.Key())
	table.headed = true
	existing := parent.child(table.key)
	if e.Kind == unstable.Table {
		if existing != nil && existing.isTable() && !existing.headed {
			existing.headed = true
			return existing
		}
		return b.add(parent, table)
	}
	if existing == nil || existing.kind != unstable.Array || !existing.headed {
		existing = b.add(parent, &node{key: table.key, line: table.line, kind: unstable.Array, headed: true})
	}
	existing.children = append(existing.children, table)
	return table
}

func (b *treeBuilder) assign(table *node, e *unstable.Node) {
	parent, leaf := b.descend(table, e.Key())
	b.fill(leaf, e.Value())
	b.add(parent, leaf)
}

func (b *treeBuilder) fill(n *node, value *unstable.Node) {
	n.kind = value.Kind
	switch children := value.Children(); value.Kind {
	case unstable.InlineTable:
		n.kind = unstable.Table
		for children.Next() {
			b.assign(n, children.Node())
		}
	case unstable.Array:
		for children.Next() {
			item := &node{key: n.key, line: n.line}
			if raw := children.Node().Raw; raw.Offset > 0 {
				item.line = b.lineAt(int(raw.Offset))
			}
			b.fill(item, children.Node())
			n.children = append(n.children, item)
		}
	default:
		n.text = string(value.Data)
		n.faulty = n.text == unreadable
	}
}
