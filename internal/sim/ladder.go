package sim

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"fad/arbiter/wire"
	"fad/internal/event"
)

// A ladder is drawn only if it fits a few screens.
const (
	ladderRadios = 8
	ladderRungs  = 150
)

// ladder is each message and what the users saw, with a line down the page for each radio.
type ladder struct{ rungs []event.Event }

func (l *ladder) see(e event.Event) {
	isLeftOut := e.Kind == event.State || e.Kind == event.Talker || e.Kind == event.Quiet
	if !isLeftOut && len(l.rungs) <= ladderRungs {
		l.rungs = append(l.rungs, e)
	}
}

func (l *ladder) write(out io.Writer, radios []*Radio) {
	if len(radios) > ladderRadios || len(l.rungs) > ladderRungs {
		return
	}
	width, header := 3, ""
	for _, r := range radios {
		width = max(width, len(r.Name)+1)
	}
	for _, r := range radios {
		header += fmt.Sprintf("%-*s", width, r.Name)
	}
	fmt.Fprintf(out, "%8s  %s\n", "ms", strings.TrimSpace(header))
	talking := map[string]bool{}
	for _, e := range l.rungs {
		if e.Kind == event.Mic {
			talking[e.Radio] = *e.Open
		}
		var lines strings.Builder
		for i, r := range radios {
			mark, fill := "|", " "
			switch {
			case r.Name == e.Radio:
				mark = "o"
			case e.Kind == event.Sent:
				mark = "+"
			case talking[r.Name]:
				mark = "#"
			}
			if e.Kind == event.Sent && i < len(radios)-1 {
				fill = "-"
			}
			lines.WriteString(mark + strings.Repeat(fill, width-1))
		}
		text := e.Text()
		if e.Kind == event.Kind(Deafen) && e.Talker != "" {
			text += " to " + string(e.Talker)
		}
		fmt.Fprintf(out, "%8d  %s%s %s\n", e.TimeMs, &lines, cmp.Or(e.Radio, "air"), wire.Printable(text))
	}
	fmt.Fprintln(out)
}
