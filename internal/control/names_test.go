package control

import (
	"slices"
	"strings"
	"testing"
)

// argumentsOf is nil for a line that is refused.
func argumentsOf(line string) (got []string) {
	var commands []Command
	for _, synopsis := range []string{"select NAME", "status [CALL]", "revoke CALL USER", "cancel [USER...]", "location LAT LON"} {
		commands = append(commands, Command{synopsis, func(_ *Client, args []string) (Line, error) {
			got = append([]string{}, args...)
			return OK, nil
		}})
	}
	Dispatch(commands, Request{Words: strings.Fields(line), text: line})
	return got
}

func TestANameMayHaveSpacesOnTheSocket(t *testing.T) {
	for line, want := range map[string][]string{
		"select Fire Ops":              {"Fire Ops"},
		" SELECT \t Fire  Ops \r":      {"Fire  Ops"},
		`select "Fire Ops"`:            {"Fire Ops"},
		`select "ops"`:                 {"ops"},
		`select "A" team`:              nil,
		`select "\"A\" team"`:          {`"A" team`},
		`select 'a'`:                   {"'a'"},
		`select "a"b`:                  {`"a"b`},
		`select select`:                {"select"},
		"select":                       nil,
		"status":                       {},
		"status Fire Ops":              {"Fire Ops"},
		`revoke "Fire Ops" sip:a`:      {"Fire Ops", "sip:a"},
		`revoke Fire Ops sip:a`:        nil,
		`revoke ops "a"`:               {"ops", `"a"`},
		`cancel "a"@example.org sip:b`: {`"a"@example.org`, "sip:b"},
	} {
		if got := argumentsOf(line); !slices.Equal(got, want) || (got == nil) != (want == nil) {
			t.Errorf("%q gives %#v, want %#v", line, got, want)
		}
	}
}

func TestWordsFromAShellKeepTheirMeaning(t *testing.T) {
	for _, c := range []struct{ words, want []string }{
		{[]string{"select", "Fire  Ops"}, []string{"Fire  Ops"}},
		{[]string{"select", "Fire", "Ops"}, []string{"Fire Ops"}},
		{[]string{"select Fire Ops"}, []string{"Fire Ops"}},
		{[]string{"select", `"A" \ team`}, []string{`"A" \ team`}},
		{[]string{"select", "ops\n"}, []string{"ops"}},
		{[]string{"revoke", "Fire Ops", "sip:a"}, []string{"Fire Ops", "sip:a"}},
		{[]string{"revoke ops", "sip:a"}, []string{"ops", "sip:a"}},
		{[]string{"location", "48.1 11.5"}, []string{"48.1", "11.5"}},
		{[]string{"cancel", "sip:a\nsip:b", "sip:c\nsip:d"}, []string{"sip:a", "sip:b", "sip:c", "sip:d"}},
	} {
		line := Join(c.words)
		if got := argumentsOf(line); !slices.Equal(got, c.want) || strings.Contains(line, "\n") {
			t.Errorf("%q goes as %q and gives %q, want %q", c.words, line, got, c.want)
		}
	}
}
