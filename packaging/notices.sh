#!/bin/sh
# Prints the licence notices of Go and of each library in a binary, from the module cache. Run it in the project's root.
# usage: notices.sh BINARY
set -eu
export LC_ALL=C

# print_notices TITLE FOLDER fails if there is no licence, so that no package is made without it.
print_notices() {
	files=$(cd "$2" && find . -maxdepth 2 -type f | grep -iE '^\./((licen[cs]e|copying|notice|patents)[^/]*|licenses/.*)$' | sort)
	if [ -z "$files" ]; then
		echo "notices.sh: $1 has no licence file in $2" >&2
		exit 1
	fi
	for file in $files; do
		printf '\n======== %s: %s\n\n' "$1" "${file#./}"
		cat "$2/$file"
	done
}

folder_of() { go list -m -f '{{.Dir}}' "$1"; }

build=$(go version -m "$1")
echo "The binary contains Go's runtime and standard library, and the libraries below. These are their notices."
go_folder=$(go env GOROOT)
# Some distributions move Go's licence away. Go's own modules carry the same text.
[ -e "$go_folder/LICENSE" ] || go_folder=$(folder_of golang.org/x/sys)
print_notices "Go" "$go_folder"
echo "$build" | while read -r kind module version _; do
	[ "$kind" = dep ] || continue
	folder=$(folder_of "$module")
	print_notices "$module $version" "$folder"
done
