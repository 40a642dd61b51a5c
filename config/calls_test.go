package config

import (
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"fad/internal/keyed"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/voice"
)

const withCalls = minimal + "group_id = 'sip:ops@example.org'\n"

func TestWithoutAGroupIDThereAreNoCalls(t *testing.T) {
	c := mustParse(t, minimal+"media_port = 8809\nfloor_port = 5010\nscan = true")
	if c.HasCalls() || c.PrivateCalls.Enabled || !c.Groups[0].Scan {
		t.Errorf("%+v", c)
	}
	for _, word := range []string{"private_calls", "tfg1", "tfp1", "codec", "may_"} {
		if strings.Contains(c.String(), word) {
			t.Errorf("%s is printed:\n%s", word, c)
		}
	}
}

func TestCallDefaults(t *testing.T) {
	c, warnings, err := parse(withCalls)
	if err != nil || len(warnings) > 0 {
		t.Fatal(warnings, err)
	}
	group, private := call.DefaultGroupConfig(), call.DefaultPrivateConfig()
	group.ID, group.User, private.User = "sip:ops@example.org", "sip:a@example.org", "sip:a@example.org"
	if c.Calls(&c.Groups[0]) != group || c.Private() != private || c.Codec() != monp.Opus {
		t.Errorf("%+v", c)
	}
	if v := c.PrivateCalls; !v.Enabled || v.Address.IsValid() || v.MediaPort != 5010 || v.FloorPort != 5012 || v.Keys() != nil {
		t.Errorf("%+v", v)
	}
	if off := mustParse(t, withCalls+"media_port = 5010\n[private_calls]\nenabled = false"); mustParse(t, off.String()).PrivateCalls.Enabled {
		t.Errorf("private calls are on:\n%s", off)
	}
}

func TestKeysReachCallControl(t *testing.T) {
	c := mustParse(t, `media = {codec = "AMR-WB/16000", payload_type = 97, codec_parameters = "octet-align=1"}
`+strings.Replace(withCalls, "[network]", "organisation = 'Station 7'\n[network]", 1)+`
may_raise_emergency = false
may_end_emergency = true
may_broadcast = false
max_duration = "1h"
emergency_duration = "100s"
imminent_peril_duration = "50s"
[private_calls]
address = "10.0.0.1"
media_port = 6010
floor_port = 6012
answer = "manual"
may_end_emergency = false
hang_time = "0s"
peer = [{user_id = "sip:b@example.org", address = "10.0.0.2"}]
[timers]
refresh_interval = "9s"
tfg1 = "201ms"
tfg3 = "53ms"
tfg4 = "14s"
tfg5 = "15s"
tfb3 = "23s"
tfg11 = "111ms"
cfg11 = 11
tfg12 = "112ms"
cfg12 = 12
tfb1 = "21s"
tfb2 = "2s"
tfe1 = "31s"
tfe2 = "4s"
tfp1 = "1s"
tfp2 = "2s"
tfp3 = "3s"
tfp4 = "4s"
tfp5 = "5s"
tfp6 = "6s"
tfp7 = "7s"
tfp8 = "8s"
tfp9 = "9s"
cfp1 = 21
cfp3 = 23
cfp4 = 24
cfp6 = 26
`)
	const s, ms = time.Second, time.Millisecond
	group := call.GroupConfig{
		ID: "sip:ops@example.org", User: "sip:a@example.org", Organisation: "Station 7",
		Permissions: call.GroupPermissions{EndEmergency: true, ImminentPeril: true, Alert: true},
		MaxDuration: time.Hour, EmergencyDuration: 100 * s, ImminentPerilDuration: 50 * s,
		Timers: call.GroupTimers{
			Refresh: 9 * s, TFG1: 201 * ms, TFG3: 53 * ms, TFG4: 14 * s, TFG5: 15 * s, TFG11: 111 * ms, CFG11: 11, TFG12: 112 * ms, CFG12: 12,
			TFB1: 21 * s, TFB2: 2 * s, TFB3: 23 * s, TFE1: 31 * s, TFE2: 4 * s,
		},
	}
	private := call.PrivateConfig{
		User: "sip:a@example.org", MustAnswer: true, MayCall: true, MayEmergency: true,
		SetupRepeat: s, RingTime: 2 * s, ReleaseRepeat: 3 * s, AcceptRepeat: 4 * s, MaxDuration: 5 * s,
		CancelRepeat: 6 * s, IgnoreTime: 7 * s, EmergencyTime: 8 * s, AnswerWait: 9 * s,
		SetupLimit: 21, ReleaseLimit: 23, AcceptLimit: 24, CancelLimit: 26,
	}
	codec := monp.Codec{PayloadType: 97, Name: "AMR-WB", Rate: 16000, Parameters: "octet-align=1"}
	for _, c := range []*Config{c, mustParse(t, c.String())} {
		if diff := cmp.Diff(group, c.Calls(&c.Groups[0])) + cmp.Diff(private, c.Private()) + cmp.Diff(codec, c.Codec()); diff != "" {
			t.Error(diff)
		}
		v := c.PrivateCalls
		if v.Address.String() != "10.0.0.1" || v.MediaPort != 6010 || v.FloorPort != 6012 || v.Peers["sip:b@example.org"] != netip.MustParseAddr("10.0.0.2") {
			t.Errorf("%+v", v)
		}
	}
}

func TestBuiltInVoiceIsOpus(t *testing.T) {
	if !voice.BuiltIn {
		t.Skip("built without voice")
	}
	const audio = withCalls + "[audio]\ncard = 'Device'\npayload_type = 111\n"
	if codec := mustParse(t, mustParse(t, audio).String()).Codec(); !codec.Matches(monp.Opus) || codec.PayloadType != 111 {
		t.Errorf("%+v", codec)
	}
	if _, _, err := parse(audio + "[media]\ncodec = 'AMR/8000'"); !strings.Contains(fmt.Sprint(err), "media.codec: the built-in voice is always Opus") {
		t.Error(err)
	}
}

func TestPrivateCallsBorrowAGroupsKeys(t *testing.T) {
	var keys [3]keyed.Key
	var lines [3]string
	for i := range keys {
		path := filepath.Join(t.TempDir(), "key")
		key, err := keyed.Generate(path)
		if err != nil {
			t.Fatal(err)
		}
		keys[i], lines[i] = key, fmt.Sprintf("key_file = %q\n", path)
	}
	groups := withCalls + // plain; the next has a key but no group_id
		"[[group]]\nname = 'b'\naddress = '239.255.70.2'\n" + lines[0] +
		"[[group]]\nname = 'c'\naddress = '239.255.70.3'\ngroup_id = 'sip:c'\n" + lines[1]
	for text, want := range map[string]keyed.Key{groups: keys[1], groups + "[private_calls]\n" + lines[2]: keys[2]} {
		if got := mustParse(t, mustParse(t, text).String()).PrivateCalls.Keys(); len(got) != 1 || got[0].String() != want.String() {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func scanning(groups int) string {
	text := minimal
	for i := range groups {
		text += fmt.Sprintf("[[group]]\nname = 'g%d'\naddress = '239.255.71.%[1]d'\nscan = true\n", i)
	}
	return text
}

func TestMistakesInCalls(t *testing.T) {
	const (
		onlyAServer = "[[group]]\nname = 'b'\nserver = '10.0.0.1'\nfloor_address = '0.0.0.0:7001'\nmedia_address = '0.0.0.0:7000'\n"
		private     = withCalls + "[private_calls]\n"
		button      = "[[input]]\ngpio_line = 'A'\nrole = "
	)
	mustParse(t, scanning(maxScannedGroups))
	for _, mistake := range [][2]string{
		{minimal + onlyAServer + "group_id = 'sip:b'", "group.group_id: needs the group's multicast address"},
		{minimal + onlyAServer + "scan = true", "group.scan: needs the group's multicast address"},
		{minimal + "group_id = 'sip:a b'", "has a space"},
		{minimal + "may_alert = false", "group.may_alert: has no meaning without call control"},
		{scanning(maxScannedGroups + 1), "at most 16 groups"},
		{withCalls + "[[group]]\nname = 'b'\naddress = '239.255.70.2'\ngroup_id = 'sip:ops@example.org'", "f:11: group.group_id: sip:ops@example.org is already used"},
		{withCalls + "floor_port = 8809", "group.floor_port: port 8809 belongs to call control"},
		{withCalls + strings.Replace(onlyAServer, "7000", "8809", 1), "group.media_address: port 8809 belongs"},
		{withCalls + "[media]\nplayback = '127.0.0.1:8809'", "media.playback: port 8809 belongs"},
		{withCalls + "media_port = 5012", "private_calls.floor_port: port 5012 is also the media_port of group default"},
		{withCalls + "[media]\ncapture = '127.0.0.1:5010'", "private_calls.media_port: port 5010 is also media.capture"},
		{withCalls + "[media]\ncodec = 'AMR-WB'", `write it like "AMR-WB/16000"`},
		{withCalls + "[media]\npayload_type = 72", "mistaken for RTCP"},
		{withCalls + "[media]\ncodec_parameters = \"a\\r\\nm=audio\"", "control or invisible character"},
		{withCalls + "emergency_duration = '0s'", "the range is 5s to 65535s"},
		{withCalls + "[timers]\ntfe2 = '11s'", "the range is 10ms to 10s"},
		{private + "media_port = 8809", "private_calls.media_port: port 8809 belongs"},
		{private + "media_port = 5012", "is also media_port"},
		{private + "answer = 'never'", `use one of ["automatic" "manual"]`},
		{private + "address = '239.1.1.1'", "not the address of one host"},
		{private + "accept_key_files = ['a']", "add key_file"},
		{private + "peer = [{user_id = 'b'}]", "peer.address: missing"},
		{private + "peer = [{user_id = 'b', address = '::1'}, {user_id = 'b', address = '::2'}]", "b is already used"},
		{private + "address = '10.0.0.1'\npeer = [{user_id = 'b', address = '::1'}]", "not of the IP version"},
		{private + "enabled = false\n" + button + "'answer'", "private calls are off"},
		{minimal + button + "'alert'", "alerts need call control"},
		{withCalls + "may_alert = false\n" + button + "'alert'", "may_alert = false"},
	} {
		text, want := mistake[0], mistake[1]
		if _, _, err := parse(text); !strings.Contains(fmt.Sprint(err), want) || strings.Contains(fmt.Sprint(err), "\n") {
			t.Errorf("got %v, want only %q", err, want)
		}
	}
}

func TestDoubtsAboutCalls(t *testing.T) {
	const lamp = "[[output]]\ngpio_line = 'A'\nsignal = "
	for text, want := range map[string]string{
		withCalls + "[timers]\ntfg1 = '80ms'":          "raise tfg1",
		withCalls + "[timers]\ntfg3 = '150ms'":         "lower tfg3",
		withCalls + "[timers]\ntfb1 = '3s'":            "raise tfb1",
		withCalls + "[timers]\ntfe1 = '10s'":           "raise tfe1",
		minimal + "[private_calls]\nanswer = 'manual'": "no group has a group_id",
		minimal + "[media]\ncodec = 'AMR/8000'":        "no group has a group_id",
		minimal + lamp + "'alert'":                     "alerts need call control",
		minimal + lamp + "'private-call'":              "private calls are off",
	} {
		if _, warnings, err := parse(text); err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], want) {
			t.Errorf("got %v, %v, want %q", warnings, err, want)
		}
	}
}
