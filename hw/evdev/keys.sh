#!/bin/sh
# Writes keys.txt: the code and name of each key in the kernel's header. A code's first name is the one shown.
cpp -dM /usr/include/linux/input-event-codes.h |
	awk '$2 ~ /^(KEY|BTN)_/ && $2 !~ /_(MAX|CNT|RESERVED|MIN_INTERESTING)$/ { print "\"" $2 "\"", $2 }' |
	cpp -P -include /usr/include/linux/input-event-codes.h |
	while read -r name code; do echo "$((code)) $name"; done | tr -d '"' | LC_ALL=C sort -n >keys.txt
