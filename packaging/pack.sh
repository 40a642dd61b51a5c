#!/bin/sh
# Packs a binary from dist/ as a tarball, a .deb and an .ipk. build.sh calls it from the project's root.
# usage: pack.sh TARGET VERSION [fad|fad-console]
set -eu
target=$1 version=${2#v} program=${3:-fad} root=$PWD
umask 022

export SOURCE_DATE_EPOCH="${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || echo 1)}"
case $version in
[0-9]*.*) ;;
*) version=0.0.$SOURCE_DATE_EPOCH+$version ;; # a bare commit must still sort by age
esac
more_ipks=''
case ${target%-novoice} in
armv5) deb=armel ipk=arm_arm926ej-s ;;
armv6) deb=armhf ipk=arm_arm1176jzf-s_vfp ;;
armv7) deb=armhf ipk=arm_cortex-a7_neon-vfpv4 ;;
# opkg takes only its own system's name. The last three are those of the Raspberry Pi 3, 4 and 5.
arm64) deb=arm64 ipk=aarch64_generic more_ipks='aarch64_cortex-a53 aarch64_cortex-a72 aarch64_cortex-a76' ;;
amd64) deb=amd64 ipk=x86_64 ;;
mips) deb=mips ipk=mips_24kc ;;
mipsle) deb=mipsel ipk=mipsel_24kc ;;
esac

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
name=${program}_${version}_$target
mkdir "$work/$name"
recipe=packaging/console
if [ "$program" = fad ]; then
	recipe=packaging
	cp -R README.md docs examples packaging/*.rules "$work/$name"
fi
cp -R "$recipe/deb" packaging/ipk "$work"
cp "$recipe"/fad* "$work/$name"
cp "dist/$program-$target" "$work/$name/$program"
packaging/notices.sh "dist/$program-$target" >"$work/$name/NOTICES.txt"
cd "$work/$name"
[ ! -e "$program.8" ] || gzip -9n "$program.8"
chmod -R u=rwX,go=rX .
find "$work" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +
rm -f "$root/dist/$program"_*_"$target".*
tar -C .. --sort=name --owner=0 --group=0 --numeric-owner -cf - "$name" | gzip -9n >"$root/dist/$name.tar.gz"
echo "dist/$name.tar.gz"

nfpm=$(command -v nfpm) || {
	tools=${XDG_CACHE_HOME:-$HOME/.cache}/fad/nfpm-2.48.0
	nfpm=$tools/nfpm
	[ -x "$nfpm" ] || GOBIN=$tools go install github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0 || {
		echo "build.sh: NO .deb OR .ipk for $target: nfpm is not on the PATH and could not be fetched" >&2
		exit 0
	}
}

# usage: pack ARCHITECTURE FILE
pack() {
	PACKAGE_VERSION=$version PACKAGE_ARCH=$1 "$nfpm" package -f "$root/$recipe/nfpm.yaml" -t "$root/dist/$2" >/dev/null
	echo "dist/$2"
}
pack "$deb" "$name.deb"
pack "${IPK_ARCH:-$ipk}" "$name.ipk"
for other in $more_ipks; do
	pack "$other" "$name.${other#aarch64_}.ipk"
done
