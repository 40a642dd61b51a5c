package console

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"fad/internal/console/crew"
	"fad/internal/console/web"
	"fad/tests/rig"
)

var build = sync.OnceValues(func() (string, error) {
	binary := filepath.Join(filepath.Dir(rig.Fad), "fad-console")
	out, err := exec.Command("env", "CGO_ENABLED=0", "go", "build", "-trimpath", "-buildvcs=false", "-o", binary, "fad/cmd/fad-console").CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return binary, nil
})

func binary(t testing.TB) string {
	t.Helper()
	path, err := build()
	rig.Check(t, err)
	return path
}

// console is a running fad-console.
type console struct {
	*rig.Process
	command                   []string
	address, tokenFile, token string
}

func startConsole(t testing.TB, socket string, flags ...string) *console {
	t.Helper()
	c := &console{address: rig.FreeEndpoint().String(), tokenFile: filepath.Join(rig.TempDir(t), "token")}
	c.command = slices.Concat([]string{binary(t), "--socket", socket, "--listen", c.address, "--token-file", c.tokenFile}, flags)
	c.launch(t)
	c.token = strings.TrimSpace(string(rig.ReadFile(t, c.tokenFile)))
	return c
}

func (c *console) launch(t testing.TB) {
	t.Helper()
	c.Process = rig.Start(t, c.command...)
	c.AwaitLog("msg=started")
}

func (c *console) url() string { return "http://" + c.address + "/" }

// request has the token. With a body, it is a POST.
func (c *console) request(path, body string) *http.Request {
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	r, err := http.NewRequest(method, c.url()+path, strings.NewReader(body))
	rig.Check(c.T, err)
	r.Header.Set("Authorization", "Bearer "+c.token)
	return r
}

var client = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: rig.Patience}

func (c *console) send(r *http.Request) (status int, body string) {
	c.T.Helper()
	response, err := client.Do(r)
	rig.Check(c.T, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	rig.Check(c.T, err)
	return response.StatusCode, string(text)
}

// want checks the status of an answer, and returns its body.
func (c *console) want(status int, r *http.Request) string {
	c.T.Helper()
	got, body := c.send(r)
	if got != status {
		c.T.Fatalf("%s %s with %v: status %d, want %d: %s", r.Method, r.URL.Path, r.Header, got, status, body)
	}
	return body
}

// await polls /api/crew until it is as wanted.
func (c *console) await(what string, holds func(web.View) bool) (view web.View) {
	c.T.Helper()
	rig.Eventually(c.T, what, func() (bool, string) {
		body := c.want(http.StatusOK, c.request("api/crew", ""))
		view = web.View{}
		rig.Check(c.T, json.Unmarshal([]byte(body), &view))
		return holds(view), body
	})
	return view
}

func (c *console) awaitRadio() {
	c.T.Helper()
	c.await("the radio", func(v web.View) bool { return v.Connected && v.Radio.Link })
}

// awaitAlerts waits for exactly these, each written as "NAME KIND in GROUP", with ", silent" if it is.
func (c *console) awaitAlerts(want ...string) web.View {
	c.T.Helper()
	return c.await(fmt.Sprintf("the alerts %q", want), func(v web.View) bool { return slices.Equal(describe(v.Alerts), want) })
}

func describe(alerts []crew.Alert) (texts []string) {
	for _, a := range alerts {
		name, _, _ := strings.Cut(strings.TrimPrefix(a.User, "sip:"), "@")
		text := fmt.Sprintf("%s %s in %s", name, a.Kind, a.Group)
		if a.IsSilent {
			text += ", silent"
		}
		texts = append(texts, text)
	}
	return texts
}

const (
	sharesLocation = "location.share = true\n"
	// quickAlerts make a radio forget an alert that is not repeated after 3 s, in place of 30.
	quickAlerts = `timers = {t203 = "20s", t206 = "1h", tfe1 = "3s", tfe2 = "200ms", tfp1 = "400ms", tfp3 = "400ms", tfp4 = "400ms"}` + "\n"
)

// startCrew starts radios with call control, in a group of their own.
func startCrew(t testing.TB, names ...string) (radios []*rig.Radio) {
	t.Helper()
	address := rig.NewGroup()
	for _, name := range names {
		radios = append(radios, rig.StartRadio(t, rig.Setup{Name: name, Address: address, Top: quickAlerts + sharesLocation, Group: rig.WithID}))
	}
	return radios
}

// secondGroup, at the end of Setup.Group, adds the group "fire".
func secondGroup(address, more string) string {
	return fmt.Sprintf("[[group]]\nname = \"fire\"\naddress = %q\ngroup_id = \"sip:fire@example.org\"\n%s\n", address, more)
}
