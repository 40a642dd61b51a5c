package crew

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const maxClaims = 256

// claims are the urgencies with which radios have last asked for the floor, or been given it. In a group without call
// control, only these floor messages tell of an emergency. The latest is first.
type claims []claim

type claim struct {
	source source
	call   Urgency
}

var (
	subjectOfMessage = regexp.MustCompile(`^.* ssrc=([0-9a-f]{8})\b`) // the last, since a name comes before it
	flagsOfMessage   = regexp.MustCompile(` flags=([a-z+-]*)$`)
)

// note takes a floor message that was received.
func (c *claims) note(e event) {
	if !slices.Contains([]string{"request", "granted", "taken"}, strings.ToLower(e.Type)) {
		return
	}
	latest := claim{source(e.SSRC), Normal}
	if match := subjectOfMessage.FindStringSubmatch(e.Message); match != nil {
		subject, _ := strconv.ParseUint(match[1], 16, 32) // the pattern has checked it
		latest.source = source(subject)
	}
	if match := flagsOfMessage.FindStringSubmatch(e.Message); match != nil {
		for flag := range strings.SplitSeq(match[1], "+") {
			if call := Urgency(flag); call.rank() < latest.call.rank() {
				latest.call = call
			}
		}
	}
	*c = slices.DeleteFunc(*c, func(old claim) bool { return old.source == latest.source })
	*c = slices.Insert((*c)[:min(len(*c), maxClaims-1)], 0, latest)
}

func (c claims) of(talker source) Urgency {
	i := slices.IndexFunc(c, func(c claim) bool { return c.source == talker })
	if i < 0 {
		return Normal
	}
	return c[i].call
}

func (c claims) has(talker source) bool {
	return slices.ContainsFunc(c, func(c claim) bool { return c.source == talker })
}
