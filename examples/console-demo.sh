#!/bin/sh
# Shows fad-console on a crew of five real radios that talk over loopback. It needs no hardware and no root.
# usage: console-demo.sh [FLAGS OF fad-console]
# In the source tree it builds both programs, unless FAD and FAD_CONSOLE name them. Elsewhere it uses the installed ones.
set -eu

work=$(mktemp -d "${TMPDIR:-/tmp}/fad-demo.XXXXXX")
clean_up() {
	trap '' INT TERM HUP PIPE
	for pidfile in "$work"/*.pid; do
		[ ! -e "$pidfile" ] || kill "$(cat "$pidfile")" 2>/dev/null || true
	done
	wait
	rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 0' INT TERM HUP PIPE

fad=${FAD:-fad} console=${FAD_CONSOLE:-fad-console} tree=$(dirname "$0")/..
if [ -z "${FAD_CONSOLE:-}" ] && [ -d "$tree/cmd/fad-console" ]; then
	echo "Building fad and fad-console..."
	go build -C "$tree" -o "$work/" ./cmd/fad ./cmd/fad-console
	fad=$work/fad console=$work/fad-console
fi

# launch NAME COMMAND... returns once the program has started.
launch() {
	name=$1
	shift
	: >"$work/$name.log"
	"$@" >>"$work/$name.log" 2>&1 &
	echo $! >"$work/$name.pid"
	until grep -q msg=started "$work/$name.log"; do
		kill -0 $! 2>/dev/null || { cat "$work/$name.log" >&2 && exit 1; }
		sleep 0.1
	done
}

# The microphones hear only noise, 960 bytes of it in each hundredth of a second. The speakers play to nobody.
cat >"$work/microphone.sh" <<'END'
while read -r uptime _ </proc/uptime; do
	now=${uptime%.*}${uptime#*.}
	head -c $((960 * (now - ${last:-now}))) /dev/urandom || exit
	last=$now
	sleep 0.2
done
END

start_radio() {
	cat >"$work/$1.toml" <<-EOF
		radio.user_id = "sip:$1@example.org"
		network.interface = "lo"
		control.socket = "$work/$1.sock"
		audio.capture_command = ["sh", "$work/microphone.sh"]
		audio.playback_command = ["sh", "-c", "cat >/dev/null"]
		location.share = true
		[[group]]
		name = "ops"
		group_id = "sip:ops@example.org"
		address = "239.254.$(($$ / 256 % 256)).$(($$ % 256))" # so that two demos do not meet
	EOF
	launch "$1" "$fad" run -c "$work/$1.toml"
}

# tell RADIO COMMAND...
tell() {
	socket=$work/$1.sock
	shift
	"$fad" ctl -s "$socket" "$@" >/dev/null
}

# scene SECONDS STORY lets time pass, in which some of the crew walk about.
step=0
scene() {
	echo "$2"
	for _ in $(seq "$1"); do
		step=$((step + 1))
		pace=$((step % 80 < 40 ? step % 80 : 80 - step % 80))
		tell chief location 47.42100 10.98500
		tell engine7 location "47.$((42160 + pace))" 10.98380
		tell ladder2 location 47.42040 "10.$((98620 + 2 * pace))"
		tell rescue1 location "47.$((42230 - pace))" "10.$((98700 + pace))"
		sleep 1
	done
}

for radio in chief engine7 ladder2 rescue1; do
	start_radio $radio
done
set -- --socket "$work/chief.sock" --token-file "$work/token" --allow-control "$@"
launch console "$console" "$@"
echo "Open this link to see the crew from the chief's radio. Ctrl-C ends the demo."
"$console" "$@" --link

while :; do
	start_radio medic4
	tell medic4 location 47.41990 10.98410
	scene 6 "The radios find each other."
	tell engine7 press
	scene 3 "engine7 talks."
	tell ladder2 press
	scene 4 "ladder2 presses too, and waits in the queue."
	tell engine7 release
	kill -KILL "$(cat "$work/medic4.pid")"
	rm "$work/medic4.pid"
	scene 3 "engine7 lets go, and ladder2 has the floor. medic4's battery dies, so that radio goes quiet."
	tell rescue1 alert on
	scene 2 "rescue1 raises an alert."
	tell rescue1 press
	scene 5 "rescue1 presses, and interrupts ladder2."
	tell rescue1 release
	tell ladder2 release
	scene 20 "The alert stays on. Meanwhile medic4 is given up as lost, and stays in the list."
	tell rescue1 alert off
	scene 8 "rescue1 ends the alert. Then medic4 gets a new battery, and it all begins again."
done
