package prompt

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"strings"
)

// Synthesizer is the program that Make runs.
const Synthesizer = "espeak-ng"

// Check returns an error for each file that is there and cannot be said.
func Check(folder string, groups []string) (faults []error) {
	if _, err := os.ReadDir(folder); err != nil {
		return []error{err}
	}
	for _, p := range All(groups) {
		_, err := p.Load(folder)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			faults = append(faults, err)
		}
	}
	return faults
}

// Make speaks the prompts that the folder lacks, and leaves those that it has. It returns how many it has made.
func Make(folder string, groups []string) (made int, err error) {
	if _, err := exec.LookPath(Synthesizer); err != nil {
		return 0, fmt.Errorf("%s is not installed", Synthesizer)
	}
	// The daemon may run as another user, whatever the umask is here.
	if err := os.Mkdir(folder, 0o755); err == nil {
		_ = os.Chmod(folder, 0o755)
	} else if !errors.Is(err, fs.ErrExist) {
		return 0, err
	}
	for _, p := range All(groups) {
		if _, err := os.Lstat(p.Path(folder)); err == nil {
			continue
		}
		if err := p.speak(folder); err != nil {
			return made, err
		}
		made++
	}
	return made, nil
}

func (p Prompt) speak(folder string) error {
	command := exec.Command(Synthesizer, "-v", "en", "-z", "--stdin", "-w", p.Path(folder))
	command.Stdin = strings.NewReader(p.Words)
	said, err := command.CombinedOutput()
	if err == nil {
		_, err = p.Load(folder) // it ends without an error if it cannot write
	}
	if err != nil {
		_ = os.Remove(p.Path(folder))
		return fmt.Errorf("%s could not say %q: %w. %s", Synthesizer, p.Words, err, said)
	}
	return os.Chmod(p.Path(folder), 0o644)
}
