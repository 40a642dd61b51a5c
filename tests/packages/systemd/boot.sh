#!/bin/sh
# Boots systemd as PID 1 in namespaces of its own. All that it writes goes to memory, and ends with this process.
# usage: boot.sh CGROUP ROOT EMPTY_FOLDER SHARED_FOLDER
# It stays below CGROUP, an empty cgroup of version 2, and sees SHARED_FOLDER as /mnt.
set -eu
cgroup=$1 root=$2 work=$3 shared=$4
if [ $$ != 1 ]; then
	echo $$ >"$cgroup/cgroup.procs"
	exec unshare --fork --kill-child --pid --mount --net --uts --ipc --cgroup "$0" "$@"
fi

mount -t tmpfs tmpfs "$work"
cd "$work"
mkdir upper work merged
mount -t overlay overlay -o "lowerdir=$root,upperdir=upper,workdir=work" merged
cd merged
mount --bind -o ro "$shared" mnt

# With these read-only, systemd leaves the kernel's settings and devices alone.
mount -t proc proc proc
mount --bind -o ro proc/sys proc/sys
mount -t sysfs -o ro sysfs sys
mount -t cgroup2 cgroup2 sys/fs/cgroup
mount -t tmpfs -o mode=755 tmpfs dev
for node in null zero full random urandom; do
	touch dev/$node
	mount --bind /dev/$node dev/$node
done
mkdir dev/pts
mount -t devpts -o newinstance devpts dev/pts
ln -s pts/ptmx dev/ptmx # a unit with PrivateDevices needs it

mkdir host
pivot_root . host
umount --lazy /host
echo "left the host's root"
exec setpriv --bounding-set -sys_module,-sys_time,-sys_rawio,-syslog,-audit_control,-audit_read,-audit_write \
	env -i container=fad-test /lib/systemd/systemd --unit=multi-user.target
