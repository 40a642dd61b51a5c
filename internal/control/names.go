package control

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// The name of a group or a call may have spaces. It is always a command's first argument. It stands in double quotes,
// which may be left out if it has no space or is the only argument.

// Join makes a command's line of the words that a shell has split.
func Join(words []string) string {
	words = slices.Clone(words)
	if len(words) > 1 {
		first := strings.TrimSpace(words[1])
		followsVerb := len(strings.Fields(words[0])) == 1
		needsQuotes := strings.ContainsFunc(first, unicode.IsSpace) || strings.HasPrefix(first, `"`)
		if followsVerb && needsQuotes {
			words[1] = strconv.Quote(first)
		}
	}
	return strings.TrimSpace(strings.ReplaceAll(strings.Join(words, " "), "\n", " "))
}

// arguments splits what follows the verb, for a command with these parameters.
func (r Request) arguments(parameters []string) []string {
	_, text, _ := strings.Cut(r.text, r.Words[0])
	text = strings.TrimSpace(text)
	takesName := len(parameters) > 0 && slices.Contains([]string{"NAME", "CALL", "[CALL]"}, parameters[0])
	first, rest, isQuoted := cutQuoted(text)
	switch {
	case isQuoted && takesName:
		return append([]string{first}, strings.Fields(rest)...)
	case isQuoted: // as from: fad ctl location "48.1 11.5"
		return strings.Fields(first + rest)
	case takesName && len(parameters) == 1 && text != "":
		return []string{text}
	}
	return r.Words[1:]
}

// cutQuoted takes a first word that is all in double quotes. Any other quote is a character like the rest.
func cutQuoted(text string) (first, rest string, isQuoted bool) {
	literal, err := strconv.QuotedPrefix(text)
	if err != nil || literal[0] != '"' {
		return "", "", false
	}
	first, _ = strconv.Unquote(literal)
	rest = text[len(literal):]
	return first, rest, rest == "" || unicode.IsSpace(rune(rest[0]))
}
