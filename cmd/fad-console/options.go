package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"net/netip"
	"regexp"
	"strings"

	"fad/config"
	"fad/internal/console/access"
	"fad/internal/console/tak"
)

const (
	defaultListen    = "127.0.0.1:8470"
	defaultTokenFile = "/var/lib/fad-console/token"
)

type options struct {
	socket, tokenFile string
	listen            netip.AddrPort
	name              string
	certFile, keyFile string
	allowControl      bool
	tak               tak.Destination

	printsLink, printsVersion bool
}

func (o *options) flags() *flag.FlagSet {
	f := flag.NewFlagSet("fad-console", flag.ContinueOnError)
	f.SetOutput(io.Discard)
	f.StringVar(&o.socket, "socket", config.DefaultSocket, "the `PATH` of the radio's control socket")
	f.Func("listen", "the `ADDRESS:PORT` of the page; 0.0.0.0 is every address (default "+defaultListen+")", o.setListen)
	f.StringVar(&o.tokenFile, "token-file", defaultTokenFile, "the `FILE` with the token, which is made if there is none")
	f.BoolVar(&o.allowControl, "allow-control", false, "let the page talk, raise the alert, and set the group and the volume")
	f.Func("tak", "send the crew and its alerts in the clear to a TAK map at this `ADDRESS:PORT`, such as 239.2.3.1:6969", o.tak.SetAddress)
	f.StringVar(&o.tak.Interface, "tak-interface", "", "the `NAME` of the interface for a multicast --tak (default: as the routes say)")
	f.StringVar(&o.name, "name", "", "a DNS `NAME` by which browsers reach the console")
	f.StringVar(&o.certFile, "tls-cert", "", "serve HTTPS, with the certificate in this PEM `FILE`")
	f.StringVar(&o.keyFile, "tls-key", "", "the PEM `FILE` with that certificate's key")
	f.BoolVar(&o.printsLink, "link", false, "print the link and QR code of a console with these flags, and exit")
	f.BoolVar(&o.printsVersion, "version", false, "print the build, and exit")
	return f
}

var dnsName = regexp.MustCompile(`^[A-Za-z0-9._-]{0,253}$`)

func parseOptions(args []string) (options, error) {
	o := options{listen: netip.MustParseAddrPort(defaultListen)}
	f := o.flags()
	err := f.Parse(args)
	switch {
	case err != nil:
		return o, err
	case f.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q", f.Arg(0))
	case (o.certFile == "") != (o.keyFile == ""):
		return o, errors.New("--tls-cert and --tls-key need each other")
	case o.tak.Interface != "" && !o.tak.TakesInterface():
		return o, errors.New("--tak-interface needs an IPv4 multicast address in --tak, such as 239.2.3.1:6969")
	case !dnsName.MatchString(o.name):
		return o, fmt.Errorf("--name %q must be only a host's name, such as radio.example.org", o.name)
	}
	return o, nil
}

func (o *options) setListen(text string) (err error) {
	port, isLocal := strings.CutPrefix(text, "localhost:")
	if isLocal {
		text = "127.0.0.1:" + port
	}
	o.listen, err = netip.ParseAddrPort(text)
	if err != nil {
		return errors.New("it must be an IP address and a port, such as " + defaultListen + ", or 0.0.0.0:8470 for every address")
	}
	return nil
}

func (o *options) site() access.Site {
	return access.Site{Listen: o.listen, Name: o.name, IsTLS: o.certFile != ""}
}

func printUsage(w io.Writer) {
	fmt.Fprint(w, "usage: fad-console [FLAGS]\n\nfad-console shows a radio's crew on a web page: who calls for help, where they are, and who talks.\n\n")
	f := new(options).flags()
	f.SetOutput(w)
	f.PrintDefaults()
}
