package doctor

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"fad/config"
)

const readWrite = unix.R_OK | unix.W_OK

func (e *exam) checkFiles() {
	user := e.service.name
	if e.permits("the config", e.Path, unix.R_OK, "chmod a+r "+quoted(e.Path)) {
		e.well("user %s can read the config %s", user, e.Path)
	}
	for _, key := range keyFiles(e.cfg) {
		if e.permits("the key", key, unix.R_OK, fmt.Sprintf("chown %s %s && chmod 600 %[2]s", user, quoted(key))) {
			e.well("user %s can read the key %s", user, key)
		}
	}
	e.checkSocket()
}

// keyFiles takes the paths from the printed config, since a Config gives out only the keys themselves.
func keyFiles(cfg *config.Config) (paths []string) {
	for line := range strings.Lines(cfg.String()) {
		key, rest, _ := strings.Cut(strings.TrimSpace(line), " = ")
		for key == "key_file" || key == "accept_key_files" {
			rest = strings.TrimLeft(rest, "[, ")
			literal, err := strconv.QuotedPrefix(rest)
			if err != nil {
				break
			}
			rest = rest[len(literal):]
			if path, _ := strconv.Unquote(literal); path != "" && !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

func (e *exam) checkSocket() {
	socket, user := e.cfg.Socket, e.service.name
	folder := filepath.Dir(socket)
	if e.service.hasUnit && folder == filepath.Dir(config.DefaultSocket) {
		e.well("systemd makes %s for the control socket", folder)
		return
	}
	existing := folder // fad makes the folders that are missing
	for isAbsent(existing) && existing != filepath.Dir(existing) {
		existing = filepath.Dir(existing)
	}
	mend := fmt.Sprintf("set control.socket to a path in a folder of its own, made with: install -d -o %s FOLDER", user)
	if existing != folder || filepath.Base(folder) == serviceUser {
		mend = fmt.Sprintf("install -d -o %s %s", user, quoted(folder))
	}
	if !e.permits("the control socket's folder", existing, unix.W_OK|unix.X_OK, mend) {
		return
	}
	if info, err := os.Lstat(socket); err == nil {
		if info.Mode().Type() != fs.ModeSocket {
			e.fault(socket+" exists and is not a socket", "move it away, or change control.socket")
			return
		}
		if !e.permits("the control socket", socket, unix.W_OK, fmt.Sprintf("chown %s %s", user, quoted(socket))) {
			return
		}
	}
	e.well("user %s can make the control socket %s", user, socket)
}

func isAbsent(path string) bool {
	_, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// permits checks that the service's user can reach a file and use it. If not, it prints why.
func (e *exam) permits(what, path string, access uint32, mend string) bool {
	path, _ = filepath.Abs(path)
	if folder := filepath.Dir(path); folder != path && !e.permits(what+"'s folder", folder, unix.X_OK, "chmod a+x "+quoted(folder)) {
		return false
	}
	if target, err := filepath.EvalSymlinks(path); err == nil && target != path {
		return e.permits(what, target, access, mend)
	}
	var stat unix.Stat_t
	if err := unix.Stat(path, &stat); err != nil {
		e.unchecked("the permissions of %s: %v", path, err)
		return false
	}
	if e.service.may(path, &stat, access) {
		return true
	}
	if _, err := unix.Getxattr(path, "system.posix_acl_access", nil); err == nil && !e.service.isPresent && stat.Mode&unix.S_IFMT != unix.S_IFCHR {
		e.unchecked("whether user %s may use %s: its mode says no, but it has an ACL", e.service.name, path)
		return false
	}
	what, _, _ = strings.Cut(what, "'s folder")
	e.sharedFault(path, what, fmt.Sprintf("user %s is kept from %s by %s (owner %s:%s, mode %04o)", e.service.name, what, path,
		nameOf("/etc/passwd", stat.Uid), nameOf("/etc/group", stat.Gid), stat.Mode&0o777), mend)
	return false
}

// permitsDevice is permits for a device node, which by custom belongs to a group such as audio.
func (e *exam) permitsDevice(what, node string, access uint32, customaryGroup string) bool {
	mend := fmt.Sprintf("chgrp %s %s && chmod g+rw %[2]s && usermod -aG %[1]s %[3]s  # a udev rule makes it last", customaryGroup, node, e.service.name)
	var stat unix.Stat_t
	if unix.Stat(node, &stat) == nil && stat.Gid != 0 && stat.Mode>>3&access == access {
		mend = fmt.Sprintf("usermod -aG %s %s  # then log in again, or restart the service", nameOf("/etc/group", stat.Gid), e.service.name)
	}
	return e.permits(what, node, access, mend)
}
