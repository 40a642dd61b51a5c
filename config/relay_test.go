package config

import (
	"fmt"
	"strings"
	"testing"
)

const withRelay = minimal + "relay = true\n"

func TestTheRelaysPort(t *testing.T) {
	for text, want := range map[string]uint16{
		minimal: 0, withRelay: 5007, withRelay + "floor_port = 6000": 6001, withRelay + "relay_port = 7000": 7000,
		withRelay + "[[group]]\nname = 'b'\naddress = '239.255.70.2'\nrelay = true": 5007,
	} {
		if got := mustParse(t, text).Groups[0].RelayPort(); got != want {
			t.Errorf("%q has the port %d, want %d", text, got, want)
		}
	}
}

func TestMistakesInRelay(t *testing.T) {
	const (
		onlyAServer = "[[group]]\nname = 'b'\nserver = '10.0.0.1'\nfloor_address = '0.0.0.0:7001'\nmedia_address = '0.0.0.0:7000'\n"
		sameAddress = "[[group]]\nname = 'b'\naddress = '239.255.70.1'\nmedia_port = 6004\nfloor_port = 6006\n"
	)
	for _, mistake := range [][2]string{
		{minimal + onlyAServer + "relay = true", "group.relay: needs the group's multicast address"},
		{withRelay + "media_port = 5007", "needs port 5007, which group default uses: give every radio of the group the same other relay_port"},
		{withRelay + "media_port = 8809", "passes alerts and calls on from port 8809, which this config gives another use"},
		{withRelay + "relay_port = 5006", "needs port 5006, which group default uses"},
		{withRelay + "relay_port = 5005", "needs port 5005, which group default uses for presence (media_port + 1)"},
		{withRelay + "floor_port = 65535", "needs port 65536, which does not exist"},
		{withRelay + "floor_port = 8808", "needs port 8809, which call control uses"},
		{withRelay + "[media]\ncapture = '127.0.0.1:5007'", "needs port 5007, which [media] uses"},
		{withRelay + "relay_port = 7000\n" + onlyAServer, "needs port 7000, which group b uses"},
		{withRelay + "relay_port = 6006\n" + sameAddress, "needs port 6006, which group b uses"},
		{withRelay + sameAddress + "relay = true\nrelay_port = 5007", "needs port 5007, which group b uses for its relay"},
		{withCalls + "relay = true\nrelay_port = 5010", "needs port 5010, which [private_calls] uses"},
	} {
		text, want := mistake[0], mistake[1]
		if _, _, err := parse(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, warnings, err := parse(minimal + "relay_port = 7000"); err != nil || !strings.Contains(fmt.Sprint(warnings), "no meaning without relay = true") {
		t.Errorf("got %q and %v", warnings, err)
	}
}
