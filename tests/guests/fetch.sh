#!/bin/bash
# Prepares a guest: Debian's ARM kernel, the drivers that the test needs, BusyBox, ALSA's tools, ip and iw.
# usage: fetch.sh armhf|arm64 FOLDER [--gstreamer]
# It leaves FOLDER/vmlinuz and FOLDER/root, installs nothing, and needs Debian's apt sources.
# The voice benchmark needs --gstreamer, which adds FOLDER/gstreamer.
set -euo pipefail
arch=$1 out=$(realpath -m "$2") option=${3-}
[[ $option =~ ^(--gstreamer)?$ ]] || { echo "fetch.sh: no option '$option'" >&2 && exit 2; }
case $arch in
armhf) flavour=armmp kernel_arch=arm triplet=arm-linux-gnueabihf ;;
arm64) flavour=arm64 kernel_arch=arm64 triplet=aarch64-linux-gnu ;;
*) echo "fetch.sh: no architecture '$arch'" >&2 && exit 2 ;;
esac
native=$(dpkg --print-architecture)
work=$(mktemp -d "$out.XXXXXX")
trap 'rm -rf "$work"' EXIT
mkdir "$work/guest"
cp "$0" "$work/guest/made-by" # tells a guest that an older script made
cd "$work"

# apt runs on lists of its own, as if nothing were installed.
apt_for() {
	local state=$work/apt-$1
	mkdir -p "$state"/{lists,archives}/partial
	cat >"$state/conf" <<-EOF
		#clear APT::Update::Post-Invoke-Success;
		#clear APT::Architectures;
		APT { Architecture "$1"; Architectures { "$1"; }; Sandbox::User "$(id -un)"; };
		Dir { State "$state"; State::status "/dev/null"; Cache "$state"; };
		Acquire::Languages "none";
	EOF
	"$2" -c "$state/conf" "${@:3}"
}

unpack() {
	apt_for "$1" apt-get -qq download "${@:3}"
	for deb in *.deb; do dpkg-deb -x "$deb" "$2" && rm "$deb"; done
}

unpack_with_dependencies() {
	local all
	mapfile -t all < <(apt_for "$arch" apt-get -s --no-install-recommends install "${@:2}" | awk '$1 == "Inst" { print $2 }')
	unpack "$arch" "$1" "${all[@]}"
}

apt_for "$arch" apt-get -qq update
apt_for "$native" apt-get -qq update
release=$(apt_for "$arch" apt-cache depends "linux-image-$flavour" | sed -n 's/.*Depends: linux-image-//p')
series=$(cut -d. -f1,2 <<<"$release")
common=linux-headers-${release%-"$flavour"}-common
unpack_with_dependencies user busybox-static alsa-utils iproute2 iw
unpack "$arch" kernel "linux-image-$release"
unpack "$arch" cross "linux-headers-$release"
unpack "$native" cross {gcc-12,cpp-12,binutils}-"$triplet" "linux-kbuild-$series" "$common" "linux-source-$series"

# Debian builds neither gpio-sim nor snd-dummy for ARM.
mkdir extra
tar -xf "cross/usr/src/linux-source-$series.tar.xz" -C extra --occurrence --transform 's,.*/,,;s,^dummy,snd-dummy,' \
	"linux-source-$series"/{drivers/gpio/gpio-sim.c,drivers/gpio/gpiolib.h,kernel/irq/irq_sim.c,sound/drivers/dummy.c}
# As a module, irq_sim needs a licence and may use only exported symbols.
sed -i -e 's/handle_simple_irq(irq_to_desc(irqnum))/generic_handle_irq(irqnum)/' \
	-e '$a #include <linux/module.h>\nMODULE_LICENSE("GPL");' extra/irq_sim.c
# A 64-bit modpost misreads a 32-bit device table, which serves only autoloading.
sed -i '/^MODULE_DEVICE_TABLE/d' extra/gpio-sim.c
echo 'obj-m := gpio-sim.o irq_sim.o snd-dummy.o' >extra/Kbuild
headers=$work/cross/usr/src/linux-headers-$release
echo "include $work/cross/usr/src/$common/Makefile" >"$headers/Makefile"
PATH=$work/cross/usr/bin:$PATH LD_LIBRARY_PATH=$(echo "$work"/cross/usr/lib/*-linux-gnu | tr ' ' :) \
	make -s -C "$headers" M="$work/extra" ARCH="$kernel_arch" CROSS_COMPILE="$triplet-" CONFIG_DEBUG_INFO_BTF_MODULES= modules

mkdir -p guest/root/{bin,sbin,dev,proc,sys,tmp,run,var,opt,etc,lib,usr/lib/"$triplet",usr/share}
root=$work/guest/root
cp extra/*.ko "kernel/lib/modules/$release"
depmod -b kernel "$release"
modprobe -C /dev/null -d kernel -S "$release" -a --show-depends evdev uinput uhid hid-generic gpio-sim snd-dummy snd-aloop mac80211_hwsim |
	sed -n 's,^insmod .*kernel/\(lib/modules/[^ ]*\).*,\1,p' | sort -u | (cd kernel && xargs cp --parents -t "$root" "lib/modules/$release"/modules.{order,builtin*})
depmod -b "$root" "$release"
cp "kernel/boot/vmlinuz-$release" guest/vmlinuz
cp -a user/lib/{ld-*,"$triplet"} "$root/lib"
cp -a user/usr/lib/"$triplet"/*.so* "$root/usr/lib/$triplet"
cp -a user/usr/share/alsa "$root/usr/share"
cp user/bin/busybox "$root/bin"
cp -L user/{bin/ip,sbin/iw,usr/bin/{amixer,aplay,arecord}} "$root/opt" # apart, since BusyBox has an ip of its own

if [ "$option" = --gstreamer ]; then
	unpack_with_dependencies gst gstreamer1.0-{tools,alsa,plugins-base,plugins-good}
	plugins=usr/lib/$triplet/gstreamer-1.0
	mkdir guest/gstreamer
	(
		cd gst
		programs=(usr/bin/gst-launch-1.0 "$plugins"/libgst{coreelements,alsa,audioconvert,audioresample,opus,rtp,rtpmanager,udp}.so)
		cp -a --parents -t ../guest/gstreamer "${programs[@]}" lib/"$triplet"/*.so* \
			usr/lib/"$triplet"/lib{gst,glib,gobject,gmodule,gio,orc,opus,ffi,pcre2,unwind,dw,elf,mount,blkid,zstd}*.so*
	)
fi

# Two renames, so that a test that is starting never copies half a guest.
[ ! -e "$out" ] || mv "$out" old
mv guest "$out"
