package doctor

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"fad/hw/alsa"
	"fad/internal/voice/soundcheck"
)

// This file moves samples to and from a command.

const (
	// commandPatience is how much longer than its sound a command may take. A sound server can be slow to start.
	commandPatience = 3 * time.Second
	// longestTiming is enough to find the rate of a command with the longest blocks that are of use.
	longestTiming = 8 * time.Second
	// mostBytes ends the recording of a command that has no clock, such as one that copies a file.
	mostBytes = 4 << 20
)

// recordCommand records at least so many samples, and goes on until it knows their rate.
func recordCommand(argv []string, length int) (recording, error) {
	var r recording
	err := runCommand(argv, alsa.Capture, func(output *os.File) error {
		raw, rate, err := readTimed(output, 2*length)
		if err != nil {
			return err
		}
		r = recording{make([]int16, len(raw)/2), rate}
		_, err = binary.Decode(raw, binary.LittleEndian, r.samples)
		if len(r.samples) < length && !r.hasWrongRate() {
			return fmt.Errorf("gave only %d of %d samples", len(r.samples), length)
		}
		return err
	})
	return r, err
}

// readTimed returns a rate of 0 if it could not measure one. It is as patient as the radio.
func readTimed(output *os.File, leastBytes int) (raw []byte, rate soundcheck.Rate, err error) {
	var pace soundcheck.Pace
	var blocks soundcheck.Blocks
	block, began := make([]byte, 64<<10), time.Now()
	for len(raw) < mostBytes && time.Since(began) < longestTiming {
		askedAt := time.Since(began)
		_ = output.SetDeadline(time.Now().Add(soundcheck.LongestWait))
		size, err := output.Read(block)
		switch {
		case errors.Is(err, os.ErrDeadlineExceeded) && len(raw) < leastBytes:
			return nil, 0, errors.New(soundcheck.NoSamples)
		case size == 0:
			return raw, rate, nil
		case blocks.AreLong(askedAt, time.Since(began)):
			return nil, 0, errors.New(soundcheck.LongBlocks)
		}
		pace.Add(time.Since(began), (len(raw)%2+size)/2)
		raw = append(raw, block[:size]...)
		if measured, isKnown := pace.Rate(); isKnown {
			rate = measured
		}
		if pace.IsSettled() && (len(raw) >= leastBytes || rate.IsWrong()) {
			break
		}
	}
	return raw, rate, nil
}

// timePlayer gives a playback command all the silence that it takes. The radio cannot, as that would delay the voice,
// so it finds only a player that is too slow. The rate of one that fails or has no clock is the expected one.
func timePlayer(argv []string) (rate soundcheck.Rate) {
	const largestBuffer, fastestFormat = 3 * time.Second, 10
	var pace soundcheck.Pace
	_ = runCommand(argv, alsa.Playback, func(input *os.File) error {
		block, began := make([]byte, 2*alsa.Rate/100), time.Now()
		_ = input.SetDeadline(began.Add(longestTiming))
		for taken := time.Duration(0); taken < largestBuffer+fastestFormat*time.Since(began); taken += time.Second / 100 {
			_, err := input.Write(block)
			if pace.IsSettled() || err != nil {
				return err
			}
			pace.Add(time.Since(began), len(block)/2)
		}
		return nil
	})
	rate, _ = pace.Rate()
	return rate
}

func playCommand(argv []string, samples []int16) error {
	if rate := timePlayer(argv); rate.IsWrong() {
		return fmt.Errorf("takes %v", rate)
	}
	return runCommand(argv, alsa.Playback, func(input *os.File) error {
		_ = input.SetDeadline(time.Now().Add(time.Duration(len(samples))*time.Second/alsa.Rate + commandPatience))
		if binary.Write(input, binary.LittleEndian, samples) != nil {
			return errors.New("does not take its samples")
		}
		return nil
	})
}

// runCommand lends out the output of a capture command, or the input of a playback command. Then it ends the command.
func runCommand(argv []string, direction alsa.Direction, use func(pipe *os.File) error) error {
	reader, writer, err := os.Pipe()
	if err != nil {
		return err
	}
	var stderr bytes.Buffer
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Stderr, cmd.WaitDelay = &stderr, time.Second
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL} // a group, for a script's children
	ours, theirs := writer, reader
	if direction == alsa.Capture {
		ours, theirs = reader, writer
		cmd.Stdout = theirs
	} else {
		cmd.Stdin = theirs
	}
	defer ours.Close()
	if err := errors.Join(cmd.Start(), theirs.Close()); err != nil {
		return fmt.Errorf("cannot be started: %w", err)
	}
	kill := func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }

	failure := use(ours)
	if direction == alsa.Capture {
		kill()
	}
	_ = ours.Close() // a player ends once it has played the rest
	defer time.AfterFunc(commandPatience, kill).Stop()
	_ = cmd.Wait()
	kill()
	if status := cmd.ProcessState.ExitCode(); direction == alsa.Playback && status > 0 {
		failure = fmt.Errorf("ended with exit status %d", status)
	}
	said := strings.TrimSpace(stderr.String())
	if failure == nil || said == "" {
		return failure
	}
	return fmt.Errorf("%w; it last said %.200q", failure, said[strings.LastIndexAny(said, "\r\n")+1:])
}
