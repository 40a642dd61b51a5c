package main

import (
	"errors"
	"fmt"
	"os"

	"fad/internal/sim"
)

func runSim(f *flags) error {
	asJSON := f.Bool("json", false, "print the events, one JSON object a line")
	pcap := f.String("pcap", "", "write the packets to `FILE`, for Wireshark")
	svg := f.String("svg", "", "draw the timeline in `FILE`")
	compare := f.Bool("compare", false, "with --svg, also draw the scenario with recovery and relaying off")
	args, err := f.parse(1, 1)
	if err != nil {
		return err
	}
	sc, warnings, err := sim.Open(args[0])
	if err != nil {
		return err
	}
	printWarnings(warnings)
	switch {
	case *compare && *svg == "":
		return usageError{errors.New("--compare draws a picture: add --svg FILE")}
	case *compare && !sc.UsesRecovery():
		return usageError{fmt.Errorf("%s has recovery off already, so there is nothing to compare: turn it on", args[0])}
	case isSameFile(*pcap, args[0]):
		return usageError{fmt.Errorf("%s is the scenario: give --pcap another file", *pcap)}
	case isSameFile(*svg, args[0]):
		return usageError{fmt.Errorf("%s is the scenario: give --svg another file", *svg)}
	case *svg != "" && (*svg == *pcap || isSameFile(*svg, *pcap)):
		return usageError{fmt.Errorf("--pcap writes %s too: give --svg another file", *svg)}
	}

	play := sc.Start()
	var picture *sim.Picture
	if *svg != "" {
		picture = play.Draw()
	}
	err = playOut(play, *asJSON, *pcap)
	if err != nil || picture == nil {
		return err
	}
	if *compare {
		return savePictures(*svg, sc.WithoutRecovery().Picture(), picture)
	}
	return savePictures(*svg, picture)
}

// playOut prints the play, and captures its packets if pcap names a file.
func playOut(play *sim.Play, asJSON bool, pcap string) error {
	write := play.WriteReport
	if asJSON {
		write = play.WriteJSON
	}
	if pcap == "" {
		return write(os.Stdout)
	}
	file, err := os.Create(pcap)
	if err != nil {
		return err
	}
	flush := play.Capture(file)
	return errors.Join(write(os.Stdout), flush(), file.Close())
}

func savePictures(path string, pictures ...*sim.Picture) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(sim.WriteSVG(file, pictures...), file.Close())
}

func isSameFile(a, b string) bool {
	first, _ := os.Stat(a) // a missing file is the same as none
	second, _ := os.Stat(b)
	return os.SameFile(first, second)
}
