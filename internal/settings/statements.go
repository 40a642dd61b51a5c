package settings

import (
	"fmt"
	"strconv"
	"strings"
)

// The library's cost grows with the square of a key's depth, and with its length times the values below it.
// It also keeps about a kilobyte for each key that it is given at once. These limits are far above any real file.
const (
	maxDepth        = 16     // each part of a key is a level, and so is each array
	maxKeyLength    = 256    // in bytes, with the keys of the inline tables around it
	maxInlineValues = 50_000 // in one statement; a call with all its participants has fewer
	itemsPerChunk   = 1000   // a longer array is cut after this many values, nested ones included
)

// statement is a [header], a key with its value, or a comment. The library is given one at a time. Given a whole file,
// it would stop at the first mistake, forget the lines, and take [[Group]] and [[group]] for two arrays.
type statement struct {
	line    int
	text    string // for the library
	value   *node  // the outline of the value: lines and unquoted words, but no keys or strings yet
	resumes bool   // the value is more items of the array in the statement before
}

// extent is how deep and how long a key is, with those around it.
type extent struct{ depth, length int }

// splitter cuts a file into statements. It holds them to the limits, and leaves their syntax to the library.
type splitter struct {
	tokens
	headerDepth int
	cutArray    *extent // of the array that the last statement left unfinished
}

// bracket is an array or an inline table that is yet to be closed.
type bracket struct {
	node *node
	extent
}

// outliner follows the tokens of one statement.
type outliner struct {
	statement
	out         strings.Builder
	open        []bracket
	at          extent
	inKey       bool
	keyHasBegun bool
	values      int
}

// next returns the next statement, or the limit that it is beyond.
func (s *splitter) next() (statement, *problem) {
	o := outliner{statement: statement{line: s.line}, at: extent{depth: s.headerDepth}, inKey: true}
	isHeader := s.cutArray == nil && strings.HasPrefix(s.text[s.offset:], "[")
	if isHeader {
		o.at = extent{}
	}
	if s.cutArray != nil {
		o.resumes, o.inKey, o.at = true, false, *s.cutArray
		o.at.depth-- // the bracket counts again
		o.out.WriteString("items = ")
		o.take("[", s.line)
		s.cutArray = nil
	}
	for s.offset < len(s.text) {
		line := s.line
		token := s.read(o.inKey)
		o.take(token, line)
		if beyond := o.beyondLimit(line); beyond != nil {
			return statement{}, beyond
		}
		if token == "\n" && len(o.open) == 0 {
			break
		}
		betweenItems := token == "," && len(o.open) == 1 && o.value.kind == arrayKind
		if betweenItems && o.values >= itemsPerChunk && s.offset < len(s.text) {
			s.cutArray = &o.open[0].extent
			o.out.WriteString("]")
			break
		}
	}
	if isHeader {
		s.headerDepth = o.at.depth
	}
	o.text = o.out.String()
	return o.statement, nil
}

// more moves to the next statement, and reports whether there is one.
func (s *splitter) more() bool {
	s.skipBlanks()
	return s.offset < len(s.text) || s.cutArray != nil
}

func (o *outliner) take(token string, line int) {
	switch token[0] {
	case ' ', '\t', '\n', '#':
	case '=':
		o.inKey = false
	case ',':
		o.beginEntry()
	case ']', '}':
		if len(o.open) > 0 {
			o.open, o.inKey = o.open[:len(o.open)-1], false
		}
	case '[':
		beginsHeader := o.inKey && len(o.open) == 0
		if !beginsHeader {
			o.at.depth++
			o.openBracket(&node{kind: arrayKind, line: line})
		}
	case '{':
		o.openBracket(&node{kind: tableKind, line: line})
	default:
		if o.inKey {
			o.takeKey(token)
		} else {
			token = o.takeScalar(token, line)
		}
	}
	o.out.WriteString(token)
}

func (o *outliner) openBracket(n *node) {
	o.addValue(n)
	o.open = append(o.open, bracket{n, o.at})
	o.beginEntry()
}

// beginEntry expects a key in an inline table, and a value in an array.
func (o *outliner) beginEntry() {
	if len(o.open) > 0 {
		inner := o.open[len(o.open)-1]
		o.at, o.inKey, o.keyHasBegun = inner.extent, inner.node.isTable(), false
	}
}

func (o *outliner) takeKey(token string) {
	o.at.length += len(token)
	if !isQuoted(token) {
		o.at.depth += strings.Count(token, ".")
	}
	if o.keyHasBegun {
		return
	}
	o.keyHasBegun = true
	o.at.depth++
	if len(o.open) > 0 {
		// A number in front keeps the keys of an inline table apart. The library
		// would stop at some keys that are set twice, and let others pass.
		o.out.WriteString(strconv.Itoa(len(o.open[len(o.open)-1].node.children)) + ".")
	}
}

// takeScalar keeps an unquoted value as it was typed, since the name 1.10 is not the name 1.1.
// It returns what the library is to see.
func (o *outliner) takeScalar(token string, line int) string {
	n := &node{kind: scalarKind, line: line}
	o.addValue(n)
	if isQuoted(token) {
		return token
	}
	n.text = token
	if beginsLikeDate(token) || isHugeNumber(token) { // the library may refuse these, but they are good as names
		return "0 " // the space keeps it from joining what follows, as in 12:e0
	}
	return token
}

func (o *outliner) addValue(n *node) {
	o.values++
	if len(o.open) == 0 {
		o.value = n
		return
	}
	inner := o.open[len(o.open)-1].node
	inner.children = append(inner.children, n)
}

func (o *outliner) beyondLimit(line int) *problem {
	switch {
	case o.at.depth > maxDepth || len(o.open) > maxDepth:
		return &problem{line: line, text: fmt.Sprintf("keys, tables and arrays nest deeper than the limit of %d levels", maxDepth)}
	case o.at.length > maxKeyLength:
		return &problem{line: line, text: fmt.Sprintf("a key is longer than the limit of %d bytes", maxKeyLength)}
	case o.values > maxInlineValues:
		return &problem{line: o.line, text: fmt.Sprintf("an inline table or inner array holds more than the limit of %d values", maxInlineValues)}
	}
	return nil
}
