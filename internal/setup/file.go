package setup

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/BurntSushi/toml"
	"golang.org/x/sys/unix"

	"fad/config"
)

// The service does not run as root, and a config holds no secret.
const (
	configMode os.FileMode = 0o644
	folderMode os.FileMode = 0o755
)

// placeholder is the config that the packages install, without its comments and spaces.
const placeholder = `[radio]user_id="sip:radio1@example.org"priority=1[network]interface="lo"` +
	`[[group]]name="ops"address="239.255.70.1"queue_usage=true`

// checkTarget comes first, so that nobody answers every question in vain.
func (s *session) checkTarget() (err error) {
	if s.Socket != "" {
		s.plan.socket, err = filepath.Abs(s.Socket)
		if err != nil {
			return err
		}
	}
	s.plan.path, err = filepath.Abs(s.Path)
	if err != nil {
		return err
	}
	if target, err := filepath.EvalSymlinks(s.plan.path); err == nil {
		s.plan.path = target
	}
	folder := filepath.Dir(s.plan.path)
	for !exists(folder) {
		folder = filepath.Dir(folder)
	}
	switch err := unix.Access(folder+"/.", unix.W_OK); {
	case errors.Is(err, os.ErrPermission):
		return fmt.Errorf("you may not write in %s: run `sudo fad setup`, or name a file of your own with -c", folder)
	case err != nil:
		return fmt.Errorf("cannot write in %s: %w", folder, err)
	}
	if !exists(s.plan.path) {
		return nil
	}
	return s.agreeToReplace()
}

func (s *session) agreeToReplace() error {
	if info, err := os.Stat(s.plan.path); err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file: name one with -c", s.Path)
	}
	old, err := os.ReadFile(s.plan.path)
	if err != nil {
		return err
	}
	s.plan.formerKey = keyFileOf(old, filepath.Dir(s.plan.path))
	switch {
	case s.Overwrite:
		s.plan.replaces = true
	case isPlaceholder(string(old)):
		s.plan.replaces, err = s.confirm(s.Path+" is the placeholder that came with fad. Replace it?", true)
	default:
		s.plan.replaces, err = s.confirm(s.Path+" exists. Replace it, and keep it as a backup?", false)
	}
	if err == nil && !s.plan.replaces {
		return fmt.Errorf("%s exists, and was left as it is: --overwrite replaces it and keeps a backup", s.Path)
	}
	return err
}

func isPlaceholder(text string) bool {
	bare := ""
	for line := range strings.Lines(text) {
		setting, _, _ := strings.Cut(line, "#")
		bare += strings.Join(strings.Fields(setting), "")
		if len(bare) > len(placeholder) {
			return false
		}
	}
	return bare == placeholder
}

// keyFileOf finds the first key that a config names, even if the config has mistakes.
func keyFileOf(text []byte, folder string) string {
	for line := range strings.Lines(string(text)) {
		var setting map[string]any
		_ = toml.Unmarshal([]byte(line), &setting)
		path, found := setting["key_file"].(string)
		if found && filepath.IsAbs(path) {
			return path
		} else if found {
			return filepath.Join(folder, path)
		}
	}
	return ""
}

// save writes the key and the config, or neither.
func (s *session) save() error {
	select {
	case <-s.stop:
		return errInterrupted
	default:
	}
	if err := makeFolder(filepath.Dir(s.plan.path)); err != nil {
		return err
	}
	key := s.plan.key
	if key.create {
		if err := key.write(); err != nil {
			return err
		}
	}
	s.makePrompts()
	err := s.writeConfig()
	switch {
	case key.create && err != nil:
		return errors.Join(err, os.Remove(key.path))
	case key.create:
		s.say("Wrote the group's key to %s.", key.path)
	}
	return err
}

// writeConfig checks a draft and then renames it, so that a power cut leaves either the old config or the new one.
func (s *session) writeConfig() error {
	path := s.plan.path
	draft := freeName(path + ".new")
	if err := writeNew(draft, []byte(s.plan.text()), configMode); err != nil {
		return err
	}
	defer os.Remove(draft)
	_, warnings, err := config.Load(draft)
	if err != nil {
		return UsageError{errors.New("nothing was changed, since the config would be wrong:\n" + strings.ReplaceAll(err.Error(), draft, s.Path))}
	}
	s.say("")
	if exists(path) {
		if err := s.backUp(); err != nil {
			return err
		}
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync() // not every file system can
		_ = folder.Close()
	}
	s.say("Wrote %s.", s.Path)
	for _, warning := range warnings {
		s.say("%s", strings.ReplaceAll(warning, draft, s.Path))
	}
	return nil
}

func (s *session) backUp() error {
	if !s.plan.replaces {
		return fmt.Errorf("%s has appeared meanwhile, and was left as it is", s.Path)
	}
	info, err := os.Stat(s.plan.path)
	if err != nil {
		return err
	}
	old, err := os.ReadFile(s.plan.path)
	if err != nil {
		return err
	}
	backup := freeName(s.plan.path + ".bak")
	if err := writeNew(backup, old, info.Mode().Perm()); err != nil {
		return err
	}
	s.say("Kept the former config as %s.", backup)
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// freeName adds a number to a name that is taken.
func freeName(path string) string {
	name := path
	for n := 2; exists(name); n++ {
		name = fmt.Sprint(path, ".", n)
	}
	return name
}

// makeFolder ignores the umask, which could shut the service out.
func makeFolder(path string) error {
	defer unix.Umask(unix.Umask(0))
	return os.MkdirAll(path, folderMode)
}

// writeNew ignores the umask too, and leaves no partial file behind.
func writeNew(path string, contents []byte, mode os.FileMode) error {
	defer unix.Umask(unix.Umask(0))
	err := writeSynced(path, os.O_CREATE|os.O_EXCL, contents, mode)
	if err != nil && !errors.Is(err, os.ErrExist) {
		_ = os.Remove(path)
	}
	return err
}

func writeSynced(path string, flags int, contents []byte, mode os.FileMode) error {
	f, err := os.OpenFile(path, os.O_WRONLY|flags, mode)
	if err != nil {
		return err
	}
	_, err = f.Write(contents)
	return errors.Join(err, f.Sync(), f.Close())
}
