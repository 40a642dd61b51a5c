package doctor

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

const serviceUser = "fad"

// account is the user that fad runs as.
type account struct {
	name      string
	uid       uint32
	groups    []uint32
	isPresent bool // it is the user who runs the doctor, so the kernel can be asked
	hasUnit   bool
}

// The columns of /etc/passwd and /etc/group.
const (
	nameColumn    = 0
	idColumn      = 2
	gidColumn     = 3 // of a user
	membersColumn = 3 // of a group
)

// serviceAccount is the user fad if there is one, and otherwise the present user.
func serviceAccount() account {
	for _, user := range readTable("/etc/passwd") {
		if user[nameColumn] != serviceUser {
			continue
		}
		ofUnit, hasUnit := unitGroups()
		a := account{name: serviceUser, uid: parseID(user[idColumn]), groups: []uint32{parseID(user[gidColumn])}, hasUnit: hasUnit}
		for _, group := range readTable("/etc/group") {
			isMember := slices.Contains(strings.Split(group[membersColumn], ","), serviceUser)
			if isMember || slices.Contains(ofUnit, group[nameColumn]) || slices.Contains(ofUnit, group[idColumn]) {
				a.groups = append(a.groups, parseID(group[idColumn]))
			}
		}
		return a
	}
	uid := uint32(os.Getuid())
	return account{name: nameOf("/etc/passwd", uid), uid: uid, isPresent: true}
}

// accountOf is that of a running fad, which need not be the service's.
func accountOf(process *unix.Ucred) account {
	a := account{name: nameOf("/etc/passwd", process.Uid), uid: process.Uid, groups: []uint32{process.Gid}}
	a.isPresent = process.Uid == uint32(os.Getuid())
	_, rest, _ := strings.Cut(readText(fmt.Sprintf("/proc/%d/status", process.Pid)), "\nGroups:")
	groups, _, _ := strings.Cut(rest, "\n")
	for id := range strings.FieldsSeq(groups) {
		a.groups = append(a.groups, parseID(id))
	}
	return a
}

// readTable stands in for os/user, which would make the binary larger.
func readTable(path string) (rows [][]string) {
	for line := range strings.SplitSeq(readText(path), "\n") {
		if row := strings.Split(line, ":"); len(row) > membersColumn {
			rows = append(rows, row)
		}
	}
	return rows
}

// readText is empty for a file that cannot be read.
func readText(path string) string {
	text, _ := os.ReadFile(path)
	return strings.TrimSpace(string(text))
}

// parseID gives an ID that nobody has for a damaged entry, which must not pass for root.
func parseID(text string) uint32 {
	id, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		return ^uint32(0)
	}
	return uint32(id)
}

func nameOf(table string, id uint32) string {
	for _, row := range readTable(table) {
		if parseID(row[idColumn]) == id {
			return row[nameColumn]
		}
	}
	return strconv.FormatUint(uint64(id), 10)
}

// unitGroups reads SupplementaryGroups from the systemd unit and the administrator's drop-ins.
func unitGroups() (groups []string, hasUnit bool) {
	var unit string
	for _, folder := range []string{"/etc", "/usr/local/lib", "/usr/lib", "/lib"} {
		if unit == "" {
			unit = readText(folder + "/systemd/system/fad.service")
		}
	}
	if unit == "" {
		return nil, false
	}
	dropIns, _ := filepath.Glob("/etc/systemd/system/fad.service.d/*.conf")
	for _, path := range dropIns {
		unit += "\n" + readText(path)
	}
	for line := range strings.Lines(unit) {
		key, value, _ := strings.Cut(line, "=")
		if strings.TrimSpace(key) != "SupplementaryGroups" {
			continue
		}
		names := strings.Fields(value)
		if len(names) == 0 { // an empty value clears the list
			groups = nil
		}
		groups = append(groups, names...)
	}
	return groups, true
}

// may reports whether the account has an access, such as unix.R_OK, to a file.
func (a account) may(path string, stat *unix.Stat_t, access uint32) bool {
	switch {
	case a.isPresent:
		return unix.Access(path, access) == nil
	case a.uid == 0:
		return true
	case a.uid == stat.Uid:
		return stat.Mode>>6&access == access
	case slices.Contains(a.groups, stat.Gid):
		return stat.Mode>>3&access == access
	}
	return stat.Mode&access == access
}
