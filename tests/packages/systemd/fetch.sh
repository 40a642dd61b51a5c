#!/bin/bash
# Prepares a minimal Debian root for this machine's architecture: systemd, ip and ALSA's tools, but no procps.
# usage: fetch.sh FOLDER
# It leaves FOLDER/root, and needs root and mmdebstrap.
set -euo pipefail
out=$(realpath -m "$1")
work=$(mktemp -d "$out.XXXXXX")
trap 'rm -rf --one-file-system "$work"' EXIT
mkdir "$work/new"
cp "$0" "$work/new/made-by" # tells a root that an older script made

# What mmdebstrap mounts stays in a namespace, even if it is interrupted.
unshare --mount mmdebstrap --quiet --mode=root --variant=essential --include=systemd,passwd,iproute2,alsa-utils \
	--dpkgopt=force-unsafe-io bookworm "$work/new/root"

# Two renames, so that a test that is starting never boots half a root.
[ ! -e "$out" ] || mv "$out" "$work/old"
mv "$work/new" "$out"
