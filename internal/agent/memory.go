package agent

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
)

// What the radio remembers lives beside its control socket. The radio goes on if the file cannot be read or written.

const (
	memoryVersion = 1
	maxMemorySize = 4096
	memoryRetry   = 2 * time.Second
)

type memoryFile struct {
	Version int    `json:"version"`
	BootID  string `json:"boot_id"` // a memory does not outlive a reboot, even on a disk that does
	radio.Memory
	StoredLocation *storedLocation `json:"location,omitempty"`
}

// storedLocation has its time on the machine's clock, since the radio's begins anew at each start.
type storedLocation struct {
	Latitude    float64 `json:"latitude"`
	Longitude   float64 `json:"longitude"`
	SinceBootMs int64   `json:"since_boot_ms"`
}

// memoryStore is the file, and whether it is up to date.
type memoryStore struct {
	path    string
	started time.Duration    // the radio's time 0, since the boot
	failure error            // of the last write
	retry   <-chan time.Time // while the file is not up to date

	stored   radio.Memory
	storedAt time.Duration
}

func memoryPath(socket string) string { return socket + ".state" }

func (m *memoryStore) moveTo(socket string) {
	_ = os.Remove(m.path)
	m.path = memoryPath(socket)
}

func (m *memoryStore) problems() []string {
	if m.failure == nil {
		return nil
	}
	return []string{"the memory file cannot be written, so a restart would lose the group, the alert and the location: " + m.failure.Error()}
}

func (a *Agent) recall(socket string) radio.Memory {
	a.memory = memoryStore{path: memoryPath(socket), started: a.clock.started}
	memory, err := a.memory.read()
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		a.log.Warn(fmt.Sprintf("%s is ignored, so the radio starts in its first group with a normal call: %v", a.memory.path, err))
	}
	return memory
}

// rememberSoon spares the disk, since gpsd gives a new fix each second. All other changes are written at once.
func (a *Agent) rememberSoon() {
	m, memory := &a.memory, a.radio.Memory()
	pause := time.Minute
	if memory.Alert {
		pause = 5 * time.Second
	}
	hasBothFixes := memory.Location.Present && m.stored.Location.Present
	memory.Location = m.stored.Location
	isOnlyAFix := a.gps.address != "" && hasBothFixes && memory == m.stored
	switch wait := m.storedAt + pause - a.clock.last; {
	case !isOnlyAFix || wait <= 0:
		a.remember()
	case m.retry == nil:
		m.retry = time.After(wait)
	}
}

func (a *Agent) remember() {
	m := &a.memory
	hadFailed := m.failure != nil
	m.stored, m.storedAt = a.radio.Memory(), a.clock.last
	m.failure, m.retry = m.write(m.stored), nil
	if m.failure == nil {
		return
	}
	m.retry = time.After(memoryRetry)
	if !hadFailed {
		a.log.Warn(m.problems()[0])
	}
}

func bootID() (string, error) {
	id, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	return strings.TrimSpace(string(id)), err
}

func (m *memoryStore) read() (radio.Memory, error) {
	f, err := os.OpenFile(m.path, os.O_RDONLY|syscall.O_NONBLOCK, 0) // a pipe in its place must not hold the start up
	if err != nil {
		return radio.Memory{}, err
	}
	defer f.Close()
	if info, err := f.Stat(); err != nil || !info.Mode().IsRegular() {
		return radio.Memory{}, errors.New("it is not a plain file")
	}
	var file memoryFile
	if err := json.NewDecoder(io.LimitReader(f, maxMemorySize)).Decode(&file); err != nil {
		return radio.Memory{}, fmt.Errorf("it is damaged: %w", err)
	}
	if file.Version != memoryVersion {
		return radio.Memory{}, fmt.Errorf("it is of version %d, and this fad reads %d", file.Version, memoryVersion)
	}
	if boot, err := bootID(); err != nil || boot != file.BootID {
		return radio.Memory{}, err
	}
	if l := file.StoredLocation; l != nil {
		at := time.Duration(l.SinceBootMs)*time.Millisecond - m.started
		file.Location = wire.Some(monp.Fix{Latitude: l.Latitude, Longitude: l.Longitude, At: wire.Some(at)})
	}
	return file.Memory, nil
}

func (m *memoryStore) write(memory radio.Memory) error {
	path := m.path
	if memory == (radio.Memory{}) {
		if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	boot, err := bootID()
	if err != nil {
		return err
	}
	file := memoryFile{Version: memoryVersion, BootID: boot, Memory: memory}
	if fix := memory.Location.Value; memory.Location.Present {
		file.StoredLocation = &storedLocation{fix.Latitude, fix.Longitude, (m.started + fix.At.Value).Milliseconds()}
	}
	if err := replaceFile(path, file); err != nil {
		if !memory.Alert && !memory.Emergency { // an outdated memory could bring back a call for help that has ended
			_ = syscall.Unlink(path)
		}
		return err
	}
	return nil
}

// replaceFile does so in one step, so that a crash leaves the old file or the new one.
func replaceFile(path string, file memoryFile) error {
	f, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	err = errors.Join(json.NewEncoder(f).Encode(file), f.Close())
	if err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
	}
	return err
}
