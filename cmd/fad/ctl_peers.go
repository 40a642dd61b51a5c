package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"

	"fad/internal/control"
	"fad/internal/radio/channel/group"
)

// unknown fills a cell that has no figure.
const unknown = "-"

func showPeers(out io.Writer, line control.Line) error {
	var answer group.Peers
	if err := json.Unmarshal(line, &answer); err != nil {
		return err
	}
	if answer.Off != "" {
		fmt.Fprintf(out, "presence is off in group %s: %s\n", answer.Group, answer.Off)
	}
	if len(answer.Peers) == 0 {
		if answer.Off == "" {
			fmt.Fprintf(out, "no radio is heard in group %s\n", answer.Group)
		}
		return nil
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NAME\tLAST HEARD\tLOSS IN\tLOSS OUT\tROUND TRIP\tHEARS ME\tVERSION\tHOPS\tBATTERY\tLOCATION")
	for _, p := range answer.Peers {
		location := unknown
		if p.Location != nil {
			location = p.Location.Describe()
		}
		fmt.Fprintf(table, "%s\t%.1f s ago\t%s\t%s\t%s\t%s\t%s\t%d\t%s\t%s\n", p.User, float64(p.HeardMsAgo)/1000,
			figure("%.0f%%", p.LossIn), figure("%.0f%%", p.LossOut), figure("%.1f ms", p.RoundTripMs), yesOrNo(p.HearsMe), cmp.Or(p.Version, unknown),
			max(p.Hops, 1), figure("%d%%", p.Battery), location)
	}
	err := table.Flush()
	for _, p := range answer.Peers {
		name := string(p.User)
		if p.Address.IsValid() {
			name += " at " + p.Address.String()
		}
		for _, clash := range p.Clashes {
			fmt.Fprintf(out, "CLASH with %s: %s\n", name, clash)
		}
	}
	return err
}

func figure[Number int | float64](format string, value *Number) string {
	if value == nil {
		return unknown
	}
	return fmt.Sprintf(format, *value)
}

func yesOrNo(value *bool) string {
	switch {
	case value == nil:
		return unknown
	case *value:
		return "yes"
	}
	return "NO"
}
