package console

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"fad/internal/console/web"
	"fad/tests/rig"
)

// controls are the requests that make the radio do something.
var controls = map[string]string{
	"api/alert": `{"on": true}`, "api/group": `{"name": "ops"}`, "api/volume": `{"percent": 50}`,
	"api/talk/begin": "{}", "api/talk/hold": "{}", "api/talk/release": "{}",
}

func TestEveryRequestNeedsTheToken(t *testing.T) {
	t.Parallel()
	radio := startCrew(t, "lead")[0]
	c := startConsole(t, radio.Socket, "--allow-control")
	refused := func(path, body string) {
		for _, header := range []string{"", "Bearer", "Bearer " + c.token[1:], "Bearer " + c.token + "A", "Basic " + c.token} {
			r := c.request(path+"?token="+c.token, body)
			r.Header.Set("Authorization", header)
			r.AddCookie(&http.Cookie{Name: "token", Value: c.token})
			c.want(http.StatusUnauthorized, r)
		}
	}
	refused("api/crew", "")
	refused("api/live", "")
	refused("api/dismiss", "{}")
	for path, body := range controls {
		refused(path, body)
	}
	if radio.Status().Alert {
		t.Error("the alert is on")
	}
	file, err := os.Stat(c.tokenFile)
	rig.Check(t, err)
	if file.Mode().Perm() != 0o600 {
		t.Errorf("the token file has mode %v", file.Mode())
	}
	if status := c.Stop(syscall.SIGTERM); status != 0 || strings.Contains(c.Log(), c.token) {
		t.Errorf("exit status %d; want 0, and a log without the token:\n%s", status, c.Log())
	}
}

func TestControlIsOffUnlessAllowed(t *testing.T) {
	t.Parallel()
	c := startConsole(t, startCrew(t, "lead")[0].Socket)
	for path, body := range controls {
		rig.WantInOrder(t, c.want(http.StatusForbidden, c.request(path, body)), "--allow-control")
	}
}

func TestOtherSitesAndBadRequestsAreRefused(t *testing.T) {
	t.Parallel()
	radio := startCrew(t, "lead")[0]
	c := startConsole(t, radio.Socket, "--allow-control", "--name", "radio.example.org")
	for header, value := range map[string]string{"Origin": "http://other.example", "Sec-Fetch-Site": "cross-site"} {
		r := c.request("api/alert", `{"on": true}`)
		r.Header.Set(header, value)
		c.want(http.StatusForbidden, r)
	}
	for host, status := range map[string]int{
		"rebound.example": http.StatusMisdirectedRequest, "127.0.0.1.rebound.example:80": http.StatusMisdirectedRequest,
		"Radio.example.org:8470": http.StatusOK, "localhost:1": http.StatusOK, "[::1]:8470": http.StatusOK,
	} {
		for _, path := range []string{"", "api/crew"} {
			r := c.request(path, "")
			r.Host = host
			c.want(status, r)
		}
	}
	c.want(http.StatusMethodNotAllowed, c.request("api/alert", ""))
	c.want(http.StatusConflict, c.request("api/alert", "{}"))
	c.want(http.StatusBadRequest, c.request("api/alert", `{"on": "yes"}`))
	c.want(http.StatusConflict, c.request("api/group", `{"name": "ops\npress"}`))
	rig.WantInOrder(t, c.want(http.StatusConflict, c.request("api/group", `{"name": "nowhere"}`)), "there are: ops")
	rig.WantInOrder(t, c.want(http.StatusBadRequest, c.request("api/group", `{"name": "`+strings.Repeat("a", 5000)+`"}`)), "too large")
	long := c.request("api/crew", "")
	long.Header.Set("Padding", strings.Repeat("a", 16<<10))
	c.want(http.StatusRequestHeaderFieldsTooLarge, long)
	if s := radio.Status(); s.Alert || s.Button {
		t.Errorf("the radio has obeyed: %+v", s)
	}
}

// dial connects from a loopback address of the test's choice.
func (c *console) dial(from string) net.Conn {
	c.T.Helper()
	dialer := net.Dialer{LocalAddr: net.TCPAddrFromAddrPort(rig.At(from, 0))}
	conn, err := dialer.Dial("tcp", c.address)
	rig.Check(c.T, err)
	c.T.Cleanup(func() { _ = conn.Close() })
	return conn
}

func TestClientsAreBoundedAndHoldNobodyUp(t *testing.T) {
	t.Parallel()
	radios := startCrew(t, "lead", "anna")
	c, crowd := startConsole(t, radios[0].Socket), rig.NewLoopback()
	openStream := func() (net.Conn, int) {
		conn, r := c.dial(crowd), c.request("api/live", "")
		rig.Check(t, r.Write(conn))
		response, err := http.ReadResponse(bufio.NewReader(conn), r)
		rig.Check(t, err)
		return conn, response.StatusCode // and nothing more is ever read
	}
	for i := range web.MaxStreams + 1 {
		_, status := openStream()
		if (status == http.StatusOK) != (i < web.MaxStreams) {
			t.Fatalf("stream %d has status %d", i+1, status)
		}
	}
	idler := rig.NewLoopback()
	first := c.dial(idler)
	for range web.MaxConnectionsPerHost - 1 {
		c.dial(idler)
	}
	extra := c.dial(idler)
	_ = c.request("api/crew", "").Write(extra) // it may be closed already
	if answer, _ := io.ReadAll(extra); len(answer) > 0 {
		t.Errorf("a connection beyond the limit is answered: %s", answer)
	}
	radios[1].Do("alert on")
	c.awaitAlerts("anna alert in ops")

	rig.Check(t, first.SetDeadline(time.Now().Add(rig.Patience)))
	_, err := io.ReadAll(first)
	if err != nil {
		t.Errorf("a client that says nothing is not closed: %v", err)
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	donor := httptest.NewTLSServer(nil) // for its certificate, which is for example.com
	defer donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	rig.Check(t, err)
	write := func(kind string, bytes []byte) string {
		return rig.WriteFile(t, filepath.Join(rig.TempDir(t), "pem"), string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: bytes})))
	}
	c := startConsole(t, startCrew(t, "lead")[0].Socket, "--tls-cert", write("CERTIFICATE", donor.Certificate().Raw), "--tls-key", write("PRIVATE KEY", key))
	c.want(http.StatusBadRequest, c.request("api/crew", ""))

	roots := x509.NewCertPool()
	roots.AddCert(donor.Certificate())
	transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots, ServerName: "example.com"}}
	r := c.request("api/crew", "")
	r.URL.Scheme = "https"
	response, err := transport.RoundTrip(r)
	rig.Check(t, err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		t.Error(response.Status)
	}
	rig.WantInOrder(t, rig.Run(t, append(c.command, "--link")...), "https://"+c.address+"/#"+c.token)
}

func TestATerminalGetsTheLinkAsAQRCode(t *testing.T) {
	t.Parallel()
	rig.NeedTools(t, "zbarimg", "script")
	dir, address := rig.TempDir(t), rig.FreeEndpoint()
	command := fmt.Sprintf("exec %s --socket %s/none --token-file %[2]s/token --listen %s", binary(t), dir, address)
	terminal := rig.Start(t, "script", "--quiet", "--command", command, "/dev/null")
	defer terminal.Stop(syscall.SIGTERM) // which script passes on
	terminal.AwaitLog("\x1b[0m\r\n\r\n")
	link := fmt.Sprintf("http://%s/#%s", address, strings.TrimSpace(string(rig.ReadFile(t, dir, "token"))))
	rig.WantInOrder(t, terminal.Log(), link)

	picture, err := os.Create(filepath.Join(dir, "screen.png"))
	rig.Check(t, err)
	defer picture.Close()
	rig.Check(t, png.Encode(picture, drawTerminal(terminal.Log())))
	if read := rig.Run(t, "zbarimg", "--quiet", "--raw", "--nodbus", picture.Name()); read != link+"\n" {
		t.Errorf("the code reads %q, want %q", read, link)
	}
}

// drawTerminal draws the lines that are black on white, as a terminal with a black background would.
func drawTerminal(output string) image.Image {
	const width, height = 6, 12 // of a character
	screen := image.NewGray(image.Rect(0, 0, 80*width, 40*height))
	for row, line := range regexp.MustCompile("\x1b\\[30;107m(.*)\x1b\\[0m").FindAllStringSubmatch(output, -1) {
		for column, block := range []rune(line[1]) {
			for pixel := range width * height {
				x, y := pixel%width, pixel/width
				isInk := block == '█' || block == '▀' && y < height/2 || block == '▄' && y >= height/2
				if !isInk {
					screen.Set(column*width+x, row*height+y, color.White)
				}
			}
		}
	}
	return screen
}

func TestMistakesAreNamed(t *testing.T) {
	t.Parallel()
	dir := rig.TempDir(t)
	short := rig.WriteFile(t, filepath.Join(dir, "short"), "1234\n")
	running := startConsole(t, filepath.Join(dir, "none"))
	running.await("advice", func(v web.View) bool { return strings.Contains(v.Trouble, "is fad running") })
	for _, c := range []struct {
		flags  []string
		status int
		says   string
	}{
		{[]string{"--listen", "8470"}, 2, "an IP address and a port"},
		{[]string{"--tls-key", short}, 2, "need each other"},
		{[]string{"--name", "http://radio"}, 2, "only a host's name"},
		{[]string{"extra"}, 2, "unexpected argument"},
		{[]string{"--token-file", short}, 78, "16 to 256"},
		{[]string{"--token-file", dir}, 78, "is a directory"},
		{[]string{"--token-file", filepath.Join(dir, "missing"), "--link"}, 78, "at its first start: open " + dir + "/missing: no such file"},
		{[]string{"--tls-key", short, "--tls-cert", short}, 78, "--tls-cert and --tls-key"},
		{nil, 1, "address already in use"},
	} {
		result := rig.Try(t, slices.Concat(running.command, c.flags)...)
		if result.Status != c.status || !strings.Contains(result.Stderr, c.says) {
			t.Errorf("%q: %+v, want status %d and %q", c.flags, result, c.status, c.says)
		}
	}
}
