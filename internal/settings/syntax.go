package settings

import (
	"fmt"
	"strings"
	"unicode"
)

// unreadable stands in for a value with bad syntax, so that the rest of the file can still be checked.
const unreadable = "\uf8ffunreadable"

// parseLeniently reports each syntax error. The tree is nil if one of them hid the file's structure.
func parseLeniently(text string) (*node, []problem) {
	var found []problem
	for len(found) < maxProblems {
		root, problems, syntax := parseTree(text)
		if syntax == nil {
			return root, append(found, problems...)
		}
		if len(found) > 0 && found[len(found)-1].line >= syntax.line {
			break
		}
		lines := strings.Split(text, "\n")
		line := &lines[syntax.line-1]
		key, value, assigns := strings.Cut(*line, "=")
		key = strings.TrimSpace(key)
		if assigns = assigns && isBareKey(key); assigns {
			syntax.key = key
		}
		syntax.text = explainSyntax(*line, strings.TrimSpace(value), assigns, syntax.text)
		if found = append(found, *syntax); !assigns {
			break
		}
		*line = fmt.Sprintf("%s = '%s'", key, unreadable)
		text = strings.Join(lines, "\n")
	}
	return nil, found
}

func isBareKey(key string) bool {
	return key != "" && !strings.ContainsFunc(key, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-.", r)
	})
}

func explainSyntax(line, value string, assigns bool, parserSays string) string {
	line, _, _ = strings.Cut(line, "#")
	value, _, _ = strings.Cut(value, "#")
	value = strings.TrimSpace(value)
	switch {
	case strings.ContainsAny(line, "“”„‘’‚«»"):
		return `curly quotes: retype them as straight ones (")`
	case strings.ContainsRune(line, unicode.ReplacementChar):
		return notUTF8 + `, with straight quotes (")`
	case strings.ContainsFunc(line, func(r rune) bool { return r > unicode.MaxASCII && (unicode.IsSpace(r) || unicode.Is(unicode.Cf, r)) }):
		return "a no-break or invisible space: retype the line"
	case !assigns:
		return parserSays + ": a line is a [table], key = value, or a # comment"
	case value == "":
		return "no value: give one, or remove the line"
	case strings.EqualFold(value, "true") || strings.EqualFold(value, "false"):
		return "write " + strings.ToLower(value) + " in lower case"
	case !strings.ContainsAny(value, `"'[{`):
		return fmt.Sprintf("not a TOML value: put text, times and addresses in quotes, as %q", value)
	}
	return parserSays + ": check the quotes and brackets"
}

const notUTF8 = "this text is in a legacy code page: save the file as UTF-8"
