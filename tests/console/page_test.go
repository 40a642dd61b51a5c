package console

import (
	"fmt"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"fad/tests/rig"
)

func TestALostRadioAndItsAlertStayUntilDismissed(t *testing.T) {
	browser := startBrowser(t)
	radios := startCrew(t, "lead", "anna", "ben")
	lead, anna := radios[0], radios[1]
	p := openPage(browser, t, startConsole(t, lead.Socket))
	lead.Do("location 50 8")
	anna.Do("location 50.009 8", "alert on") // a degree of latitude is 111.2 km
	p.await("#alerts", "ALERT anna", "1 km N", "50.00900, 8.00000", "in ops")
	p.await("#crew li:first-child", "anna HELP")
	p.await("#plot", "anna", "lead")
	p.awaitNone("#controls, #settings")

	anna.Stop(syscall.SIGKILL)
	p.await("#alerts", "and not cancelled")
	time.Sleep(15 * time.Second)
	p.await("#crew li:first-child", "anna HELP LOST", "Last known at 50.00900, 8.00000")
	p.do(chromedp.Reload())
	p.await("#alerts", "ALERT anna")
	age := regexp.MustCompile(`\d+ s old`)
	before := age.FindString(p.text("#alerts"))
	rig.Eventually(t, "the position to age", func() (bool, string) { return age.FindString(p.text("#alerts")) != before, before })

	p.touch("#alerts .dismiss")
	p.awaitNone("#alerts")
	p.lift()
	p.await("#crew li:first-child", "anna LOST")
	p.touch("#crew .dismiss")
	p.awaitNone("#crew .lost")
	p.await("#crew", "ben")
}

func TestAnAlertIsSeenWhereverThePageIsScrolled(t *testing.T) {
	browser := startBrowser(t)
	radios := startCrew(t, "lead", "anna")
	p := openPage(browser, t, startConsole(t, radios[0].Socket, "--allow-control"))
	p.do(chromedp.EmulateViewport(390, 500))
	evaluate[int](p, "scrollTo(0, 9999), 0")
	radios[1].Do("alert on")
	p.await("#help", "HELP: anna")
	if !evaluate[bool](p, `document.elementFromPoint(195, 70).id === "help" && document.title.startsWith("HELP")`) {
		t.Error("the call for help is neither on the screen nor in the title")
	}
}

func TestAHostileNameStaysText(t *testing.T) {
	browser := startBrowser(t)
	const hostile = `<img/src='x'/onerror=document.title=1></li><script>document.title=1</script>"'&lt;`
	name := hostile + strings.Repeat("W", 100)
	radios := startCrew(t, "lead", name)
	p := openPage(browser, t, startConsole(t, radios[0].Socket))
	radios[1].Do("location 1 2", "alert on")
	radios[1].Talk()
	for _, part := range []string{"#alerts", "#talkers", "#crew", "#history"} {
		p.await(part, hostile)
	}
	p.await("#plot", hostile[:13])
	if count := evaluate[int](p, `document.querySelectorAll("body img, body script").length`); count > 0 {
		t.Errorf("the name has made %d elements", count)
	}
	if width := evaluate[int](p, `document.documentElement.scrollWidth`); width > 390 {
		t.Errorf("the name has made the page %d wide", width)
	}
}

func TestThePageSaysWhatItHasLostAndRecovers(t *testing.T) {
	browser := startBrowser(t)
	radios := startCrew(t, "lead", "anna")
	lead, c := radios[0], startConsole(t, radios[0].Socket)
	p := openPage(browser, t, c)
	radios[1].Do("alert on")
	p.await("#alerts", "anna")
	for _, fault := range []struct {
		warning     string
		cause, mend func()
	}{
		{"CONSOLE LOST", func() { c.Stop(syscall.SIGKILL) }, func() { c.launch(t) }},
		{"CONSOLE LOST", func() { c.Freeze() }, func() { c.Signal(syscall.SIGCONT) }},
		{"RADIO LOST", func() { lead.Stop(syscall.SIGKILL) }, lead.StartAgain},
		{"RADIO LOST", func() { lead.Freeze() }, func() { lead.Signal(syscall.SIGCONT) }},
	} {
		fault.cause()
		p.await("#warning", fault.warning)
		p.awaitNone("#live")
		p.await("#talkers", "not known")
		p.await("#alerts", "anna")
		fault.mend()
		p.awaitLive()
		p.await("#alerts", "anna")
	}
}

func TestThePageKeepsItsTokenOutOfURLs(t *testing.T) {
	browser := startBrowser(t)
	c := startConsole(t, startCrew(t, "lead")[0].Socket)
	p := openTab(browser, t, c.url())
	p.await("#warning", "The token is missing or wrong")
	evaluate[string](p, fmt.Sprintf("location.hash = %q", c.token))
	p.awaitLive()
	p.do(chromedp.Reload())
	p.awaitLive()

	address := evaluate[string](p, "location.href")
	p.lock.Lock()
	defer p.lock.Unlock()
	rig.WantInOrder(t, strings.Join(p.urls, " "), "api/live")
	for _, url := range append(p.urls, address) {
		if strings.Contains(url, c.token) || !strings.HasPrefix(url, c.url()) {
			t.Errorf("the page has used %s", url)
		}
	}
}

func TestThePageControlsTheRadio(t *testing.T) {
	browser := startBrowser(t)
	lead := rig.StartHandset(t, rig.Setup{Name: "lead", Address: rig.NewGroup(), Group: rig.WithID + secondGroup(rig.NewGroup(), "")})
	p := openPage(browser, t, startConsole(t, lead.Socket, "--allow-control"))
	p.tap("#louder")
	lead.Await("to be louder", func(s rig.Status) bool { return *s.Volume == 110 })
	p.tap("#groups button:last-child")
	p.await("#talk", "Hold to talk in fire")

	p.tap("#alert-button")
	time.Sleep(2 * time.Second)
	if lead.Status().Alert {
		t.Fatal("a stray touch has raised the alert")
	}
	p.touch("#alert-button")
	p.await("#alerts", "ALERT lead", "No radio has confirmed")
	time.Sleep(2 * time.Second)
	if !lead.Status().Alert {
		t.Fatal("the touch that raised the alert has also ended it")
	}
	p.lift()
	p.touch("#alert-button")
	lead.Await("to end its alert", func(s rig.Status) bool { return !s.Alert })
}

func TestThePageOfTheLastRelease(t *testing.T) {
	browser := startBrowser(t)
	old := rig.Setup{Name: "lead", Address: rig.NewGroup(), Top: quickAlerts, Group: rig.WithID, Binary: rig.Released(t, rig.LastRelease).Fad}
	lead := rig.StartRadio(t, old)
	old.Name = "anna"
	anna := rig.StartRadio(t, old)
	p := openPage(browser, t, startConsole(t, lead.Socket, "--allow-control"))
	anna.Do("location 50 8", "alert on")
	p.await("#alerts", "ALERT anna", "50.00000, 8.00000", "age unknown")
	p.await("#crew", "anna HELP", "Hops –", "Battery –")
	if text := p.text("body"); regexp.MustCompile(`undefined|null|NaN`).MatchString(text) {
		t.Errorf("the page shows what is missing: %s", text)
	}
	anna.Do("alert off")
	p.awaitNone("#alerts")
	p.talk()
	p.lift()
	lead.AwaitMic(false)
}
