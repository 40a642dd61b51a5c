#!/bin/sh
# Cross-builds static, stripped, reproducible binaries into dist/.
# usage: build.sh [armv6|armv7|arm64|amd64]...
set -eu
cd "$(dirname "$0")"

targets=${*:-armv6 armv7 arm64 amd64}
for target in $targets; do
	case $target in
	armv6 | armv7 | arm64 | amd64) ;;
	*)
		echo "build.sh: no target '$target'; there are: armv6 armv7 arm64 amd64" >&2
		exit 2
		;;
	esac
done

version=${VERSION:-$(git describe --tags --always --dirty --abbrev=12 2>/dev/null || echo unknown)}

mkdir -p dist
for target in $targets; do
	case $target in
	armv?) arch=arm arm=${target#armv} ;;
	*) arch=$target arm= ;;
	esac
	CGO_ENABLED=0 GOOS=linux GOARCH=$arch GOARM=$arm GOARM64=v8.0 GOAMD64=v1 \
		go build -trimpath -buildvcs=false -ldflags "-s -w -buildid= -X main.version=$version" -o "dist/fad-$target" ./cmd/fad
	echo "dist/fad-$target"
done
