package settings

import (
	"errors"
	"fmt"
	"strings"

	"github.com/BurntSushi/toml"
)

const (
	maxKeysInFile  = 1_000_000 // the largest scenario has 600,000
	maxItemsInFile = 2_000_000 // of arrays; about as many quoted names as the largest file has room for
	maxRemembered  = 1000
	longestToKeep  = 100 // bytes
)

// padding goes before a statement, or the library would skip a byte-order mark in the middle of the file.
const padding = " "

// parsed is what the library makes of a statement.
type parsed struct {
	keys   []toml.Key // in file order
	values map[string]any
}

type parser struct {
	splitter
	tree treeBuilder
	// Most lines of a large file are repeats, such as [[event]], and each call of the library is slow to start.
	remembered map[string]parsed
}

// parseLeniently reports each syntax error. The tree is nil if one of them hid the file's structure.
func parseLeniently(text string) (*node, []problem) {
	root := &node{kind: tableKind}
	p := parser{splitter: splitter{tokens: tokens{text: text, line: 1}}, tree: treeBuilder{root: root, table: root}, remembered: map[string]parsed{}}
	var mistakes []problem
	for p.more() && len(p.tree.problems) < maxProblems {
		if p.tree.keys > maxKeysInFile || p.tree.items > maxItemsInFile {
			text := fmt.Sprintf("the file has more than the limit of %d keys or %d array items", maxKeysInFile, maxItemsInFile)
			return nil, append(mistakes, problem{line: p.line, text: text})
		}
		start := p.splitter
		mistake := p.parseStatement()
		if mistake == nil {
			continue
		}
		mendDidNotHelp := len(mistakes) > 0 && mistakes[len(mistakes)-1].line >= mistake.line
		if mendDidNotHelp {
			return nil, mistakes
		}
		mended, ok := mendLine(p.text, mistake)
		mistakes = append(mistakes, *mistake)
		sharesLine := start.cutArray != nil && mistake.line == start.line // with items that are read already
		if !ok || sharesLine || len(mistakes) == maxProblems {
			return nil, mistakes
		}
		p.splitter = start
		p.text = mended
	}
	return root, append(mistakes, p.tree.problems...)
}

// parseStatement adds the next statement to the tree, or returns its mistake.
func (p *parser) parseStatement() *problem {
	s, beyondLimit := p.next()
	if beyondLimit != nil {
		return beyondLimit
	}
	result, err := p.decode(s.text)
	if err == nil {
		p.tree.take(s, result)
		return nil
	}
	line, says := s.line, err.Error()
	if parseErr, ok := errors.AsType[toml.ParseError](err); ok {
		// The library's own line number is one too high when it stumbles on a line feed.
		lastRead := parseErr.Position.Start + parseErr.Position.Len - 1 - len(padding)
		lastRead = max(0, min(lastRead, len(s.text)-1))
		line, says = s.line+strings.Count(s.text[:lastRead], "\n"), parseErr.Message
	}
	start, end := findLine(p.text, line)
	return &problem{line: line, text: explainSyntax(p.text[start:end], says)}
}

func (p *parser) decode(text string) (parsed, error) {
	if result, ok := p.remembered[text]; ok {
		return result, nil
	}
	var values any // the library copies into a map, but hands its own over to an interface
	meta, err := toml.Decode(padding+text, &values)
	if err != nil {
		return parsed{}, err
	}
	result := parsed{keys: meta.Keys(), values: values.(map[string]any)}
	if len(p.remembered) == maxRemembered {
		clear(p.remembered)
	}
	if len(text) <= longestToKeep {
		p.remembered[text] = result
	}
	return result, nil
}
