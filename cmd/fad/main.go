// Command fad is the floor arbitration daemon: MCPTT floor control for radios.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"os"
	"runtime"
	"strings"

	"fad/internal/control"
	"fad/internal/logging"
	"fad/internal/settings"
	"fad/internal/setup"
)

// version is set by build.sh.
var version = "dev"

// Exit statuses. The last is EX_CONFIG of sysexits.h.
const (
	exitFailure = 1
	exitUsage   = 2
	exitConfig  = 78
)

type command struct {
	name, arguments, summary string
	run                      func(*flags) error
}

var commands = []command{
	{"demo", "", "four radios on loopback act out talk, queue, pre-emption and handover", runDemo},
	{"setup", "[-c FILE] [--yes] [--interface NAME] ...", "find the hardware and write a first config", runSetup},
	{"run", "[-c FILE]", "run the radio in the foreground", runAgent},
	{"serve", "[-c FILE]", "run the on-network floor control server", runServer},
	{"check", "[-c FILE]", "validate a config and print it with its defaults", runCheck},
	{"doctor", "[-c FILE] [--tone] [--record]", "check this machine against the config, and say how to mend each fault", runDoctor},
	{"ctl", "[-s SOCKET] [--json] COMMAND", "talk to a running radio or server", runCtl},
	{"devices", "[--watch] [-c FILE]", "list GPIO lines, input devices and mixer controls", runDevices},
	{"safe", "[-c FILE]", "put every output in its safe state", runSafe},
	{"sim", "[--json] [--pcap FILE] [--svg FILE [--compare]] SCENARIO", "play a scenario over a simulated channel", runSim},
	{"prompts", "[-c FILE] [--list]", "make the spoken prompts that are missing, with espeak-ng", runPrompts},
	{"keygen", "FILE", "write a new group key", runKeygen},
	{"version", "", "print the build", runVersion},
}

func main() { os.Exit(dispatch(os.Args[1:])) }

func dispatch(args []string) int {
	if len(args) == 0 {
		printUsage(os.Stderr)
		return exitUsage
	}
	name := strings.TrimLeft(args[0], "-")
	if name == "help" || name == "h" {
		printUsage(os.Stdout)
		return 0
	}
	for _, c := range commands {
		if c.name == name {
			f := &flags{FlagSet: flag.NewFlagSet(c.name, flag.ContinueOnError), unparsed: args[1:]}
			return exitStatus(c, f, c.run(f))
		}
	}
	if isControlCommand(name) {
		fmt.Fprintf(os.Stderr, "fad: %s is a command for a running fad, so it goes after ctl: fad ctl %s\n", name, control.Join(args))
		return exitUsage
	}
	fmt.Fprintf(os.Stderr, "fad: unknown command %q\n\n", args[0])
	printUsage(os.Stderr)
	return exitUsage
}

func printUsage(w io.Writer) {
	fmt.Fprint(w, "fad is a push-to-talk radio that needs no server (3GPP MCPTT). Start with fad demo, or with fad setup.\n\n")
	for _, c := range commands {
		fmt.Fprintf(w, "  fad %-8s %s\n", c.name, c.summary)
	}
	fmt.Fprint(w, "\nfad COMMAND --help shows a command's arguments.\n")
}

func exitStatus(c command, f *flags, err error) int {
	_, misused := errors.AsType[usageError](err)
	refused, _ := errors.AsType[*control.Error](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, flag.ErrHelp):
		f.printUsage(os.Stdout, c)
		return 0
	case settings.IsInvalid(err) || errors.Is(err, errOtherKindOfConfig):
		logging.Print(os.Stderr, slog.LevelError, err.Error())
		return exitConfig
	}
	logging.Print(os.Stderr, slog.LevelError, fmt.Sprintf("fad %s: %v", c.name, err))
	if misused {
		f.printUsage(os.Stderr, c)
	}
	_, badAnswer := errors.AsType[setup.UsageError](err) // its message lists the choices, so no usage follows
	badCommand := refused != nil && refused.Usage
	if misused || badAnswer || badCommand {
		return exitUsage
	}
	return exitFailure
}

func runVersion(f *flags) error {
	if _, err := f.parse(0, 0); err != nil {
		return err
	}
	_, err := fmt.Printf("fad %s (%s, %s/%s)\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
