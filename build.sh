#!/bin/sh
# Cross-builds static, stripped, reproducible binaries of fad and fad-console into dist/, and packs them.
# usage: build.sh [--binaries] [armv5|armv6|armv7|arm64|amd64|mips|mipsle][-novoice]...
set -eu
cd "$(dirname "$0")"

pack=yes
if [ "${1:-}" = --binaries ]; then
	pack=
	shift
fi
machines='armv5 armv6 armv7 arm64 amd64 mips mipsle'
targets=${*:-$machines}
for target in $targets; do
	case ${target%-novoice} in
	armv5 | armv6 | armv7 | arm64 | amd64 | mips | mipsle) ;;
	*)
		echo "build.sh: no target '$target'; there are: $machines, and each with -novoice" >&2
		exit 2
		;;
	esac
done

version=${VERSION:-$(git describe --tags --always --dirty --abbrev=12 2>/dev/null || echo unknown)}

mkdir -p dist
for target in $targets; do
	machine=${target%-novoice}
	case $target in
	# The voice codec computes in floating point, and the last three are for processors without an FPU.
	*-novoice | armv5 | mips | mipsle) tags=novoice ;;
	*) tags='' ;;
	esac
	case $machine in
	# The linker would pad segments for pages of 64 KiB. No kernel that runs 32-bit ARM code by default has more than 16.
	armv?) arch=arm arm=${machine#armv} page='-R 16384' ;;
	*) arch=$machine arm='' page='' ;;
	esac
	for program in fad fad-console; do
		CGO_ENABLED=0 GOOS=linux GOARCH=$arch GOARM=$arm GOARM64=v8.0 GOAMD64=v1 GOMIPS=softfloat \
			go build -tags="$tags" -trimpath -buildvcs=false -ldflags "-s -w $page -buildid= -X main.version=$version" -o "dist/$program-$target" "./cmd/$program"
		echo "dist/$program-$target"
		[ -z "$pack" ] || packaging/pack.sh "$target" "$version" "$program"
	done
done
(cd dist && sha256sum fad[-_]* >SHA256SUMS)
