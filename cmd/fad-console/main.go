// Command fad-console shows a radio's crew on a web page. It is only a client of the radio's control socket.
package main

import (
	"context"
	"crypto/tls"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"runtime"

	"golang.org/x/sys/unix"

	"fad/internal/console/access"
	"fad/internal/console/crew"
	"fad/internal/console/tak"
	"fad/internal/console/talk"
	"fad/internal/console/web"
	"fad/internal/logging"
)

// version is set by build.sh.
var version = "dev"

// Exit statuses, which are those of fad.
const (
	exitFailure = 1
	exitUsage   = 2
	exitConfig  = 78
)

// badFile is an error that starting again will not mend.
type badFile struct{ error }

func main() {
	talk.RunIfHolder()
	o, err := parseOptions(os.Args[1:])
	if errors.Is(err, flag.ErrHelp) {
		printUsage(os.Stdout)
		return
	}
	if err != nil {
		exit(exitUsage, fmt.Errorf("%w (fad-console --help lists the flags)", err))
	}
	err = run(o)
	if _, isBadFile := errors.AsType[badFile](err); isBadFile {
		exit(exitConfig, err)
	}
	if err != nil {
		exit(exitFailure, err)
	}
}

func exit(status int, err error) {
	logging.Print(os.Stderr, slog.LevelError, "fad-console: "+err.Error())
	os.Exit(status)
}

func run(o options) error {
	switch {
	case o.printsVersion:
		_, err := fmt.Printf("fad-console %s (%s, %s/%s)\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return err
	case o.printsLink:
		token, err := access.ReadToken(o.tokenFile)
		if err != nil {
			return badFile{err}
		}
		return access.PrintLinks(os.Stdout, o.site(), token)
	}
	return serve(o)
}

func serve(o options) error {
	log, flush := logging.New(os.Stderr)
	defer flush()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, unix.SIGTERM)
	defer stop()

	token, err := access.LoadToken(o.tokenFile)
	if err != nil {
		return badFile{err}
	}
	listener, err := listen(&o)
	if err != nil {
		return err
	}
	tracker := crew.NewTracker(o.socket, log)
	go tracker.Run(ctx)
	if o.tak.Address.IsValid() {
		sender, err := tak.Open(o.tak)
		if err != nil {
			return fmt.Errorf("--tak: %w", err)
		}
		go sender.Run(ctx, tracker.Latest, log)
	}

	server := web.NewServer(web.Config{Tracker: tracker, Token: token, Site: o.site(), Socket: o.socket, AllowControl: o.allowControl, Log: log})
	context.AfterFunc(ctx, func() { _ = server.Close() })
	announce(o, token, log)
	err = server.Serve(listener)
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// listen also notes the port in the options, since the kernel may have chosen it.
func listen(o *options) (net.Listener, error) {
	var secure *tls.Config
	if o.site().IsTLS {
		certificate, err := tls.LoadX509KeyPair(o.certFile, o.keyFile)
		if err != nil {
			return nil, badFile{fmt.Errorf("--tls-cert and --tls-key: %w", err)}
		}
		secure = &tls.Config{Certificates: []tls.Certificate{certificate}}
	}
	listener, err := web.Listen(o.listen)
	if err != nil {
		return nil, err
	}
	o.listen = listener.Addr().(*net.TCPAddr).AddrPort()
	if secure != nil {
		return tls.NewListener(listener, secure), nil
	}
	return listener, nil
}

// announce shows the token only on a terminal, since any other output may be a log.
func announce(o options, token access.Token, log *slog.Logger) {
	site := o.site()
	if !site.IsTLS && !site.Listen.Addr().IsLoopback() {
		log.Warn("this is plain HTTP, so whoever can read the network's traffic gets the token and the crew's positions: see --tls-cert")
	}
	file, err := os.Stat(o.tokenFile)
	if err == nil && file.Mode()&0o004 != 0 {
		log.Warn("every user of this machine can read the token: chmod o-r " + o.tokenFile)
	}
	log.Info("started", "version", version, "url", site.URLs()[0], "control", o.allowControl)
	_, err = unix.IoctlGetTermios(unix.Stdout, unix.TCGETS)
	if err != nil {
		log.Info("for the link and its QR code, run fad-console with the same flags and --link")
		return
	}
	err = access.PrintLinks(os.Stdout, site, token)
	if err != nil {
		log.Warn("the link cannot be shown", "reason", err)
	}
}
