package access

import (
	"fmt"
	"image/color"
	"io"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/boombuler/barcode/qr"
)

// Site is where the console can be reached.
type Site struct {
	Listen netip.AddrPort
	Name   string // a DNS name for it, or empty
	IsTLS  bool
}

// URLs has one for each address on which the console listens, or one with its name.
func (s Site) URLs() (urls []string) {
	scheme := "http"
	if s.IsTLS {
		scheme = "https"
	}
	for _, host := range s.hosts() {
		urls = append(urls, scheme+"://"+net.JoinHostPort(host, strconv.Itoa(int(s.Listen.Port())))+"/")
	}
	return urls
}

func (s Site) hosts() (hosts []string) {
	if s.Name != "" {
		return []string{s.Name}
	}
	if !s.Listen.Addr().IsUnspecified() {
		return []string{s.Listen.Addr().String()}
	}
	addresses, _ := net.InterfaceAddrs() // without them, loopback still works
	for _, address := range addresses {
		prefix, err := netip.ParsePrefix(address.String())
		isServed := prefix.Addr().Is4() || s.Listen.Addr().Is6()
		if err == nil && isServed && prefix.Addr().IsGlobalUnicast() {
			hosts = append(hosts, prefix.Addr().String())
		}
	}
	if len(hosts) == 0 {
		return []string{"127.0.0.1"}
	}
	return hosts
}

// PrintLinks writes each link and its QR code, for a terminal. The token follows a #, so no browser sends it in a URL.
func PrintLinks(out io.Writer, site Site, token Token) error {
	for _, url := range site.URLs() {
		link := url + "#" + *token.secret
		code, err := drawQR(link)
		if err != nil {
			return err
		}
		_, err = fmt.Fprintf(out, "%s\n%s\n", link, code)
		if err != nil {
			return err
		}
	}
	return nil
}

// drawQR puts two rows of modules on a line, in black on white whatever the terminal's own colours are.
func drawQR(text string) (string, error) {
	const margin, blackOnWhite, plain = 4, "\x1b[30;107m", "\x1b[0m"
	code, err := qr.Encode(text, qr.M, qr.Auto)
	if err != nil {
		return "", err
	}
	size := code.Bounds().Dx()
	isDark := func(x, y int) bool {
		isInside := x >= 0 && y >= 0 && x < size && y < size
		return isInside && color.GrayModel.Convert(code.At(x, y)) == color.Gray{}
	}
	blocks := map[[2]bool]rune{{false, false}: ' ', {true, false}: '▀', {false, true}: '▄', {true, true}: '█'}
	var drawing strings.Builder
	for y := -margin; y < size+margin; y += 2 {
		drawing.WriteString(blackOnWhite)
		for x := -margin; x < size+margin; x++ {
			drawing.WriteRune(blocks[[2]bool{isDark(x, y), isDark(x, y+1)}])
		}
		drawing.WriteString(plain + "\n")
	}
	return drawing.String(), nil
}
