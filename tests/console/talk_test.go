package console

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"fad/internal/console/talk"
	"fad/tests/rig"
)

// talker is a page whose user holds the button.
type talker struct {
	*tab
	radio   *rig.Radio
	console *console
	link    *link
}

func startTalker(browser context.Context, t testing.TB) talker {
	t.Helper()
	radio := rig.StartRadio(t, rig.Setup{Name: "lead", Address: rig.NewGroup(), Top: rig.EndlessTalk})
	c := startConsole(t, radio.Socket, "--allow-control")
	link := startLink(t, c.address)
	p := openTab(browser, t, "http://"+link.address+"/#"+c.token)
	p.awaitLive()
	p.talk()
	return talker{p, radio, c, link}
}

// talk presses again if a busy machine has made the page miss its lease, as a user would.
func (p *tab) talk() {
	p.t.Helper()
	p.touch("#talk")
	rig.Eventually(p.t, "the page to talk", func() (bool, string) {
		text := p.text("#talk")
		if strings.Contains(text, "Press again") {
			p.lift()
			p.touch("#talk")
		}
		return text == "Talking in ops", text
	})
}

// holders are the console's processes that hold the button.
func (c *console) holders() (pids []int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", c.Cmd.Process.Pid))
	for _, list := range lists {
		text, _ := os.ReadFile(list)
		for word := range strings.FieldsSeq(string(text)) {
			pid, err := strconv.Atoi(word)
			rig.Check(c.T, err)
			pids = append(pids, pid)
		}
	}
	return pids
}

// endsOfAPress are the ways in which a page stops holding the button.
var endsOfAPress = map[string]func(talker){
	"the finger lifts": func(p talker) { p.lift() },
	"the tab closes":   func(p talker) { p.close() },
	"the link dies":    func(p talker) { p.link.cut() },
	"the tab is frozen": func(p talker) {
		_, err := chromedp.Call(p.ctx, page.SetWebLifecycleState, page.SetWebLifecycleStateParams{State: "frozen"})
		rig.Check(p.t, err)
	},
	"the script hangs":      func(p talker) { evaluate[int](p.tab, "setTimeout(() => { for (;;); })") },
	"the console is killed": func(p talker) { p.console.Stop(syscall.SIGKILL) },
	"the console stalls":    func(p talker) { p.console.Signal(syscall.SIGSTOP) },
	"the console and its holder stall": func(p talker) {
		holders := p.console.holders()
		p.console.Signal(syscall.SIGSTOP)
		if len(holders) == 0 {
			p.t.Fatal("the console has no holder")
		}
		for _, pid := range holders {
			_ = syscall.Kill(pid, syscall.SIGSTOP)
		}
	},
}

// BenchmarkLettingGo has the times.
func TestTheMicrophoneClosesWhen(t *testing.T) {
	browser := startBrowser(t)
	for name, end := range endsOfAPress {
		t.Run(name, func(t *testing.T) {
			p := startTalker(browser, t)
			end(p)
			p.radio.Await("to let go", func(s rig.Status) bool { return !s.Mic && !s.Button })
		})
	}
}

func TestAPressThatFailedIsNotTakenUpAgain(t *testing.T) {
	browser := startBrowser(t)
	for name, fault := range map[string]func(talker){
		"the link blips":     func(p talker) { p.link.cut(); p.radio.AwaitMic(false); p.link.mend() },
		"the console stalls": func(p talker) { p.console.Freeze(); p.radio.AwaitMic(false); p.console.Signal(syscall.SIGCONT) },
		"the radio restarts": func(p talker) { p.radio.Stop(syscall.SIGKILL); p.radio.StartAgain() },
	} {
		t.Run(name, func(t *testing.T) {
			p := startTalker(browser, t)
			fault(p)
			events := p.radio.Watch()
			p.await("#talk", "Not heard. Press again")
			p.await("#notice", "You are not heard")
			p.awaitLive()
			time.Sleep(talk.Lease)
			if p.radio.Status().Button || strings.Contains(events.Log(), "button") {
				t.Fatalf("the button has gone down again:\n%s", events.Log())
			}
			p.lift()
			p.talk()
		})
	}
}

func TestTwoPagesEachHoldTheirOwnPress(t *testing.T) {
	browser := startBrowser(t)
	first := startTalker(browser, t)
	second := openPage(startBrowser(t), t, first.console)
	first.lift()
	first.talk()
	second.await("#talk", "Microphone is open")
	second.talk()
	rig.Eventually(t, "two holders", func() (bool, string) { return len(first.console.holders()) == 2, "" })
	first.lift()
	time.Sleep(2 * talk.Lease)
	if !first.radio.Status().Mic {
		t.Fatal("one page has ended the press of the other")
	}
	second.close()
	first.radio.AwaitMic(false)
	first.await("#talk", "Hold to talk")
}

func TestOnlyAFreshTicketPressesTheButton(t *testing.T) {
	t.Parallel()
	radio := rig.StartRadio(t, rig.Setup{Name: "lead", Address: rig.NewGroup()})
	c, events := startConsole(t, radio.Socket, "--allow-control"), radio.Watch()
	ticketIn := func(body string) string {
		var answer struct{ Ticket string }
		rig.Check(t, json.Unmarshal([]byte(body), &answer))
		return fmt.Sprintf(`{"ticket": %q}`, answer.Ticket)
	}
	begin := func() string { return ticketIn(c.want(http.StatusOK, c.request("api/talk/begin", "{}"))) }

	late, released := begin(), begin()
	c.want(http.StatusOK, c.request("api/talk/release", released))
	c.want(http.StatusConflict, c.request("api/talk/hold", released))
	time.Sleep(talk.Lease)
	for _, ticket := range []string{late, "{}", `{"ticket": "invented"}`} {
		c.want(http.StatusConflict, c.request("api/talk/hold", ticket))
	}
	if strings.Contains(events.Log(), "button") {
		t.Fatalf("the button has gone down:\n%s", events.Log())
	}

	var used string
	rig.Eventually(t, "a ticket in time", func() (bool, string) {
		used = begin()
		status, body := c.send(c.request("api/talk/hold", used))
		return status == http.StatusOK, body
	})
	events.AwaitLog("button")
	c.want(http.StatusConflict, c.request("api/talk/hold", used))
	rig.Eventually(t, "every holder to end", func() (bool, string) { return len(c.holders()) == 0, "" })
	radio.Await("to let go", func(s rig.Status) bool { return !s.Button })

	radio.Stop(syscall.SIGKILL)
	rig.WantInOrder(t, c.want(http.StatusConflict, c.request("api/talk/hold", begin())), "is fad running")
}
