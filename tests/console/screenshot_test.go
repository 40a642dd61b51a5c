package console

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"fad/tests/rig"
)

var screenshots = flag.String("screenshots", "", "the folder in which TestLayout leaves pictures of the page")

// TestLayout shows a crew in trouble on several screens.
func TestLayout(t *testing.T) {
	browser := startBrowser(t)
	address, others := rig.NewGroup(), map[string]*rig.Radio{}
	lead := rig.StartHandset(t, rig.Setup{Name: "lead", Address: address, Top: rig.PatientTimers, Group: rig.WithID + secondGroup(rig.NewGroup(), "")})
	lead.Do("location 46.5580 7.8350")
	places := map[string]string{"anna": "46.5604 7.8391", "ben": "46.5571 7.8402", "chen": "46.5598 7.8322", "dara": "46.5562 7.8309"}
	for name, place := range places {
		others[name] = rig.StartRadio(t, rig.Setup{Name: name, Address: address, Top: sharesLocation + rig.PatientTimers, Group: rig.WithID})
		others[name].Do("location " + place)
	}
	c := startConsole(t, lead.Socket, "--allow-control")
	p := openPage(browser, t, c)
	p.await("#plot", "anna", "ben", "chen", "dara")
	others["dara"].Stop(syscall.SIGKILL)
	others["chen"].Talk()
	time.Sleep(15 * time.Second)
	others["chen"].Do("release")
	others["anna"].Do("alert on")
	p.await("#crew", "LOST")
	lead.Do("location 46.5580 7.8350")
	for _, name := range []string{"anna", "ben", "chen"} {
		others[name].Do("location " + places[name])
	}
	others["ben"].Talk()
	others["chen"].Queue()
	p.await("#floor", "ben talks", "Waiting: chen")

	for screen, size := range map[string][2]int64{"small-phone": {320, 568}, "phone": {390, 844}, "tall": {390, 1700}, "laptop": {1280, 800}} {
		p.do(chromedp.EmulateViewport(size[0], size[1]))
		if evaluate[bool](p, `document.documentElement.scrollWidth > innerWidth`) {
			t.Errorf("on a %s, the page is wider than the screen", screen)
		}
		const tooSmall = `[...document.querySelectorAll("button")].filter(b => b.checkVisibility() && Math.min(b.offsetWidth, b.offsetHeight) < 64).map(b => b.innerText)`
		if buttons := evaluate[[]string](p, tooSmall); len(buttons) > 0 {
			t.Errorf("on a %s, these buttons are too small for a glove: %q", screen, buttons)
		}
		p.photograph(screen)
	}
	p.do(chromedp.EmulateViewport(390, 844))
	c.Stop(syscall.SIGKILL)
	p.await("#warning", "CONSOLE LOST")
	p.photograph("stale")
}

func (p *tab) photograph(name string) {
	if *screenshots == "" {
		return
	}
	for _, scheme := range []string{"light", "dark"} {
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
		_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features})
		rig.Check(p.t, err)
		picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
		rig.Check(p.t, err)
		rig.Check(p.t, os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%s.png", name, scheme)), picture, 0o644))
	}
}
