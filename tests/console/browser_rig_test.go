package console

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"fad/internal/testkit/long"
	"fad/tests/rig"
)

// startBrowser starts a Chromium that can reach only loopback.
func startBrowser(t testing.TB) context.Context {
	t.Helper()
	long.Only(t, "it starts a browser")
	rig.NeedTools(t, "chromium")
	path, _ := exec.LookPath("chromium")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.*"), chromedp.WSURLReadTimeout(3*rig.Patience))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium has none for root
	}
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopAllocator)
	browser, stop := chromedp.NewContext(allocator)
	t.Cleanup(stop)
	rig.Check(t, chromedp.Do(browser))
	return browser
}

// tab is the page on a phone.
type tab struct {
	t     testing.TB
	ctx   context.Context
	close context.CancelFunc

	lock     sync.Mutex
	urls     []string // that it has requested
	mistakes []string // of its scripts, and against its security policy
}

func openTab(browser context.Context, t testing.TB, url string) *tab {
	t.Helper()
	p := &tab{t: t}
	p.ctx, p.close = chromedp.NewContext(browser, chromedp.WithNewWindow(true), chromedp.WithListener(p.note))
	t.Cleanup(func() {
		p.close()
		p.lock.Lock()
		defer p.lock.Unlock()
		if len(p.mistakes) > 0 {
			t.Errorf("the page went wrong: %q", p.mistakes)
		}
	})
	p.do(chromedp.EmulateViewport(390, 844, chromedp.EmulateMobile, chromedp.EmulateTouch), chromedp.Navigate(url))
	return p
}

// openPage follows the console's link, and waits until the page is live.
func openPage(browser context.Context, t testing.TB, c *console) *tab {
	t.Helper()
	p := openTab(browser, t, c.url()+"#"+c.token)
	p.awaitLive()
	return p
}

func (p *tab) note(event any) {
	p.lock.Lock()
	defer p.lock.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		p.urls = append(p.urls, e.Request.URL)
	case *runtime.EventExceptionThrown:
		p.mistakes = append(p.mistakes, fmt.Sprintf("%+v", e.ExceptionDetails.Exception))
	case *log.EventEntryAdded:
		if e.Entry.Source == "security" {
			p.mistakes = append(p.mistakes, e.Entry.Text)
		}
	}
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	rig.Check(p.t, chromedp.Do(p.ctx, steps...))
}

func evaluate[T any](p *tab, script string) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	rig.Check(p.t, err)
	return value
}

// text is what a user can read in the elements that match.
func (p *tab) text(selector string) string {
	p.t.Helper()
	const script = `[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.innerText ?? e.textContent).join(" ").replace(/\s+/g, " ")`
	return evaluate[string](p, fmt.Sprintf(script, selector))
}

// await waits until the elements show all of these parts.
func (p *tab) await(selector string, parts ...string) {
	p.t.Helper()
	for _, part := range parts {
		rig.Eventually(p.t, fmt.Sprintf("%q in %s", part, selector), func() (bool, string) {
			return strings.Contains(p.text(selector), part), p.text("body")
		})
	}
}

func (p *tab) awaitNone(selector string) {
	p.t.Helper()
	rig.Eventually(p.t, "the end of "+selector, func() (bool, string) { return p.text(selector) == "", p.text("body") })
}

func (p *tab) awaitLive() {
	p.t.Helper()
	p.await("#live", "Live")
	p.awaitNone("#warning")
}

// touch puts a finger on the middle of an element, and leaves it there.
func (p *tab) touch(selector string) {
	p.t.Helper()
	const script = `{
		const target = document.querySelector(%q);
		target.scrollIntoView({block: "center"});
		const box = target.getBoundingClientRect();
		[box.x + box.width / 2, box.y + box.height / 2];
	}`
	at := evaluate[[2]float64](p, fmt.Sprintf(script, selector))
	p.finger("touchStart", &input.TouchPoint{X: at[0], Y: at[1]})
}

func (p *tab) lift() { p.finger("touchEnd") }

func (p *tab) tap(selector string) {
	p.t.Helper()
	p.touch(selector)
	p.lift()
}

func (p *tab) finger(does input.DispatchTouchEventType, points ...*input.TouchPoint) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: does, TouchPoints: append([]*input.TouchPoint{}, points...)})
	rig.Check(p.t, err)
}
