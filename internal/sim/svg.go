package sim

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"strings"
	"time"
	"unicode/utf8"
)

// The layout, in pixels.
const (
	margin        = 16
	headingHeight = 34
	laneHeight    = 46
	barHeight     = 20
	axisHeight    = 34
	legendHeight  = 84
	letterWidth   = 7 // a generous mean, since the viewer chooses the font
	longestName   = 24
)

// The picture has a background of its own, so it reads on any page, even where the viewer ignores the dark scheme.
const styleSheet = `<style>
text{font:12px sans-serif;fill:#1f2328}
.page{fill:#fff;stroke:#d0d7de}.grid{stroke:#8b949e;stroke-opacity:.3}
.heading{font-size:16px;font-weight:bold}.name{font-size:13px;font-weight:bold;text-anchor:end}.end{text-anchor:end}.tick{text-anchor:middle}
.off{fill:#8b949e;fill-opacity:.18}.held{fill:#f5c451;fill-opacity:.3}.waited{fill:#f5c451}
.heard{fill:#1a7f37}.missed{fill:#ffcecb}
.talked{fill:#1f6feb}.collision{fill:#d1242f}.dead{fill:#656d76}
.emergency,.crash{fill:none;stroke:#1f2328;stroke-width:2.5}.band{fill:#8b949e;fill-opacity:.12}
.cut{fill:#8250df}path.cut{fill-opacity:.55}text.cut{font-size:11px}.on-dark{fill:#fff}.on-light{fill:#1f2328}
@media (prefers-color-scheme:dark){
text{fill:#e6edf3}.page{fill:#0d1117;stroke:#30363d}.emergency,.crash{stroke:#e6edf3}.cut{fill:#c297ff}
}
</style>
`

// pen is how an ink looks.
type pen struct {
	class, legend    string
	word, wordsClass string // written on a bar that has room
}

var pens = [inks]pen{
	inkTalked:     {"talked", "talks", "talks", "on-dark"},
	inkWaited:     {"waited", "waits, then talks", "waits", "on-light"},
	inkHeld:       {"held", "holds in vain", "holds", ""},
	inkHeardHelp:  {"heard", "hears the emergency", "hears the call for help", "on-dark"},
	inkMissedHelp: {"missed", "misses the emergency", "misses the call for help", "on-light"},
	inkCollision:  {"collision", "collision", "collision", "on-dark"},
	inkDeadAir:    {"dead", "dead air", "dead air", "on-dark"},
	inkEmergency:  {"emergency", "emergency", "", ""},
	inkCutOff:     {"cut", "cut off", "", ""},
	inkCrash:      {"crash", "crash", "", ""},
	inkOff:        {"off", "off or stalled", "off", ""},
}

var legendRows = [][]ink{
	{inkTalked, inkWaited, inkHeld, inkCollision},
	{inkEmergency, inkHeardHelp, inkMissedHelp, inkDeadAir},
	{inkCrash, inkOff, inkCutOff},
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// canvas has x = 0 at time 0.
type canvas struct{ io.Writer }

// WriteSVG draws finished plays, one below the other, with one legend.
func WriteSVG(out io.Writer, pictures ...*Picture) error {
	namesWidth, height := 0, margin+legendHeight
	for _, pic := range pictures {
		pic.finish()
		height += pic.height()
		for _, l := range pic.allLanes() {
			namesWidth = max(namesWidth, textWidth(shorten(l.name))*4/3+margin) // names are bold
		}
	}
	width := margin + namesWidth + plotWidth + 2*margin

	buffered := bufio.NewWriter(out)
	c := canvas{buffered}
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img">`+"\n", width, height)
	fmt.Fprint(c, "<title>Who held the button, waited and talked</title>\n", styleSheet)
	fmt.Fprintf(c, `<rect class="page" x=".5" y=".5" width="%d" height="%d" rx="6"/>`+"\n", width-1, height-1)
	fmt.Fprintf(c, `<g transform="translate(%d)">`+"\n", margin+namesWidth)
	top := margin
	for _, pic := range pictures {
		c.panel(pic, top)
		top += pic.height()
	}
	c.legend(top)
	fmt.Fprint(c, "</g>\n</svg>\n")
	return buffered.Flush()
}

func (pic *Picture) allLanes() []*lane { return append([]*lane{&pic.channel}, pic.lanes...) }

func (pic *Picture) height() int { return headingHeight + len(pic.allLanes())*laneHeight + axisHeight }

func (c canvas) panel(pic *Picture, top int) {
	c.text("heading", 0, top+16, pic.play.Scenario.heading())
	c.text("end", plotWidth, top+16, fmt.Sprintf("heard %.0f%%, collisions %.2f s, dead air %.2f s",
		pic.reach.HeardPercent(), pic.score.Collision.Seconds(), pic.score.DeadAir.Seconds()))
	top += headingHeight
	fmt.Fprintf(c, `<rect class="band" y="%d" width="%d" height="%d"/>`+"\n", top-6, plotWidth, laneHeight)
	c.axis(pic.play.Scenario.Duration, top-6, top-6+len(pic.allLanes())*laneHeight)
	for i, l := range pic.allLanes() {
		c.lane(l, top+i*laneHeight)
	}
}

func (sc *Scenario) heading() string {
	switch {
	case sc.UsesRecovery() && sc.usesRelay():
		return "With recovery and relaying"
	case sc.usesRelay():
		return "With relaying, without recovery"
	case sc.UsesRecovery():
		return "With recovery"
	}
	return "Without recovery"
}

func (c canvas) axis(duration time.Duration, top, bottom int) {
	step, unit, unitName := tickStep(duration)
	for at := time.Duration(0); at <= duration; at += step {
		x := int(at * plotWidth / duration)
		fmt.Fprintf(c, `<path class="grid" d="M%d %dV%d"/>`+"\n", x, top, bottom)
		c.text("tick", x, bottom+14, fmt.Sprintf("%d %s", at/unit, unitName))
	}
}

// tickStep is the shortest round step that leaves room for the ticks' labels.
func tickStep(duration time.Duration) (step, unit time.Duration, unitName string) {
	const mostSteps = 12
	for _, scale := range []struct {
		unit   time.Duration
		name   string
		counts []time.Duration
	}{
		{time.Millisecond, "ms", []time.Duration{1, 2, 5, 10, 20, 50, 100, 200, 500}},
		{time.Second, "s", []time.Duration{1, 2, 5, 10, 30}},
		{time.Minute, "min", []time.Duration{1, 2, 5, 10, 30}},
	} {
		for _, count := range scale.counts {
			if duration <= mostSteps*count*scale.unit {
				return count * scale.unit, scale.unit, scale.name
			}
		}
	}
	return 2 * time.Hour, time.Hour, "h"
}

func (c canvas) lane(l *lane, top int) {
	c.text("name", -10, top+14, shorten(l.name))
	fmt.Fprintf(c, `<path class="grid" d="M0 %dh%d"/>`+"\n", top+laneHeight-6, plotWidth)
	for with := range inks {
		var outline strings.Builder
		for first, end := range runs(l.painted[with][:]) {
			outline.WriteString(shape(with, first, end, top))
		}
		c.path(with, outline.String())
	}
	for with := range inks {
		c.words(l, with, top)
	}
	for first, end := range runs(l.unheard[:]) {
		if words := "cannot hear " + l.unheard[first]; textWidth(words) <= end-first {
			c.text("cut", first+2, top+barHeight+15, words)
		}
	}
}

// words names each bar that has room, so that colour is not the only sign.
func (c canvas) words(l *lane, with ink, top int) {
	const padding = 6
	visible := l.painted[with]
	for above := with + 1; above <= inkCollision; above++ {
		for x, isCovered := range l.painted[above] {
			visible[x] = visible[x] && !isCovered
		}
	}
	for first, end := range runs(visible[:]) {
		words := pens[with].word
		if with == inkOff {
			first += padding // past the cross of a crash
		}
		isEmergency := l.painted[inkEmergency][(first+end)/2]
		if urgent := "EMERGENCY " + words; isEmergency && words != "" && textWidth(urgent)+2*padding <= end-first {
			words = urgent
		}
		if words != "" && textWidth(words)+padding <= end-first {
			c.text(pens[with].wordsClass, first+padding, top+14, words)
		}
	}
}

func (c canvas) legend(top int) {
	const swatch, entryWidth = 22, plotWidth / 4
	for i, row := range legendRows {
		x, y := 0, top+i*(barHeight+8)-6
		for _, with := range row {
			switch with {
			case inkCutOff:
				c.path(with, shape(with, x, x+swatch, y-barHeight/2-4))
			case inkEmergency:
				c.path(with, shape(with, x+3, x+swatch-3, y))
			case inkCrash:
				c.path(with, shape(with, x+swatch/2, x+swatch, y))
			default:
				c.path(with, shape(with, x, x+swatch, y))
			}
			c.text("", x+swatch+6, y+14, pens[with].legend)
			x += entryWidth
		}
	}
}

// shape is a bar, a frame around it for an emergency, a line below it for a cut, or a cross for a crash.
func shape(with ink, first, end, top int) string {
	height := barHeight
	switch with {
	case inkCrash:
		return fmt.Sprintf("M%d %dl14 14m0-14l-14 14", first-7, top+3)
	case inkEmergency: // the frame stays outside, so that it hides no short bar
		first, end, top, height = first-2, end+2, top-2, height+4
	case inkCutOff:
		top, height = top+barHeight+3, 2
	}
	return fmt.Sprintf("M%d %dH%dv%dH%[1]dz", first, top, end, height)
}

func (c canvas) path(with ink, outline string) {
	if outline != "" {
		fmt.Fprintf(c, `<path class="%s" d="%s"/>`+"\n", pens[with].class, outline)
	}
}

func (c canvas) text(class string, x, y int, words string) {
	fmt.Fprintf(c, `<text class="%s" x="%d" y="%d">%s</text>`+"\n", class, x, y, escaper.Replace(words))
}

// runs yields where each stretch of equal values begins and ends. It leaves out those of the zero value.
func runs[T comparable](values []T) iter.Seq2[int, int] {
	return func(yield func(first, end int) bool) {
		var blank T
		for first, end := 0, 0; first < len(values); first = end {
			for end < len(values) && values[end] == values[first] {
				end++
			}
			if values[first] != blank && !yield(first, end) {
				return
			}
		}
	}
}

func textWidth(words string) int { return letterWidth * utf8.RuneCountInString(words) }

func shorten(name string) string {
	if letters := []rune(name); len(letters) > longestName {
		return string(letters[:longestName-1]) + "…"
	}
	return name
}
