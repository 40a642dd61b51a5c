package setup

import (
	"fmt"
	"net/netip"
	"strings"

	"fad/arbiter/wire"
	"fad/hw/alsa"
	"fad/internal/settings"
	"fad/internal/voice"
)

// plan is what setup will write.
type plan struct {
	path      string // absolute, and not a link
	replaces  bool   // the user has agreed to replace the file that is there
	formerKey string // the key_file of that file

	user                wire.UserID
	link, socket        string
	address             netip.Addr
	microphone, speaker *soundDevice // both or neither
	suppressesNoise     bool
	prompts             string // their folder
	relays              bool
	button              *button
	key                 groupKey
}

// configText builds a config, with its comments in one column.
type configText struct{ strings.Builder }

func (t *configText) table(comment, header string) { fmt.Fprintf(t, "\n# %s\n%s\n", comment, header) }

func (t *configText) line(setting, comment string) {
	if comment != "" {
		setting = fmt.Sprintf("%-35s  # %s", setting, comment)
	}
	fmt.Fprintln(t, setting)
}

func (t *configText) quoted(key, value, comment string) {
	t.line(key+" = "+settings.Quote(value), comment)
}

func (p *plan) text() string {
	t := &configText{}
	t.line("# Written by `fad setup`. After a change, run `fad check` and restart fad.", "")
	t.table("Each radio needs a user ID of its own. On a cloned card, run `fad setup` again.", "[radio]")
	t.quoted("user_id", string(p.user), "")
	t.line("priority = 1", "0 to 255; a higher one interrupts a lower one")
	t.table("The interface that reaches the other radios.", "[network]")
	t.quoted("interface", p.link, "")
	if p.socket != "" {
		t.table("Where `fad ctl -s` finds this radio.", "[control]")
		t.quoted("socket", p.socket, "")
	}
	t.table("The same on every radio of the group.", "[[group]]")
	t.quoted("name", groupName, "")
	t.quoted("address", p.address.String(), "")
	t.line("queue_usage = true", "a press waits its turn while another radio talks")
	t.line(fmt.Sprint("relay = ", p.relays), "pass packets on, for radios that cannot hear each other")
	if p.key.path != "" {
		t.quoted("key_file", p.key.path, "")
	}
	p.writeSound(t)
	if p.button != nil {
		p.button.write(t)
	}
	return t.String()
}

func (p *plan) writeSound(t *configText) {
	switch {
	case !voice.BuiltIn:
		t.table("This build has no voice of its own. Name the RTP ports of your encoder and your player.", "# [media]")
		t.quoted("# capture", "127.0.0.1:6000", "")
		t.quoted("# playback", "127.0.0.1:6002", "")
		return
	case p.microphone == nil:
		t.table("This radio has no sound yet. `fad devices` lists the cards.", "# [audio]")
		t.quoted("# card", "Device", "")
		return
	}
	t.table("The microphone and the speaker.", "[audio]")
	p.writeMicrophone(t)
	p.writeSpeaker(t)
	t.line("auto_gain = true", "evens out a microphone that is too quiet or too loud")
	t.line(fmt.Sprint("noise_suppression = ", p.suppressesNoise), "for loud places")
	if p.prompts != "" {
		t.quoted("prompts", p.prompts, "WAV files that say rare news in words")
	}
	if control := p.microphone.microphoneSwitch(); control != "" {
		t.table("The card's microphone is switched on only while you talk.", "[[output]]")
		t.quoted("signal", "capture", "")
		p.microphone.writeCard(t, "")
		t.quoted("control", control, "")
	}
}

func (p *plan) writeMicrophone(t *configText) {
	if p.microphone.command != nil {
		t.line(commandLine(alsa.Capture, p.microphone.command), "")
		return
	}
	p.microphone.writeCard(t, "")
	if p.microphone.number != 0 {
		t.line(fmt.Sprint("device = ", p.microphone.number), "")
	}
}

func (p *plan) writeSpeaker(t *configText) {
	if p.speaker.command != nil {
		t.line(commandLine(alsa.Playback, p.speaker.command), "")
		return
	}
	isCardNamed := p.speaker.card.ID == p.microphone.card.ID && p.microphone.command == nil
	if !isCardNamed {
		p.speaker.writeCard(t, "playback_")
	}
	if p.speaker.number != 0 || p.microphone.number != 0 {
		t.line(fmt.Sprint("playback_device = ", p.speaker.number), "")
	}
}

func commandLine(direction alsa.Direction, command []string) string {
	var words []string
	for _, word := range command {
		words = append(words, settings.Quote(word))
	}
	return fmt.Sprintf("%s_command = [%s]", strings.ToLower(string(direction)), strings.Join(words, ", "))
}

func (d *soundDevice) writeCard(t *configText, prefix string) {
	if len(d.card.Twins) > 0 && d.card.Port != "" {
		t.quoted(prefix+"card_port", d.card.Port, "by its port, since two cards of one model may swap their names")
		return
	}
	t.quoted(prefix+"card", d.card.ID, wire.Printable(d.card.Name))
}
