package prompt

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
)

// wav has 8 bits at 8 kHz in mono, and a header that states so many bytes of them.
func wav(stated uint32, samples string) []byte {
	const header = "RIFF....WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00\x40\x1f\x00\x00\x40\x1f\x00\x00\x01\x00\x08\x00data"
	return append(binary.LittleEndian.AppendUint32([]byte(header), stated), samples...)
}

func TestOnlyAFileThatTellsItsNewsIsTaken(t *testing.T) {
	second := func(pair string) string { return strings.Repeat(pair, 4000) }
	loud := second("\x40\xc0")
	for name, c := range map[string]struct {
		file []byte
		want string
	}{
		"whole":             {wav(8000, loud), "<nil>"},
		"from sox's pipe":   {wav(0x7ffff000, loud), "<nil>"},
		"of unknown length": {wav(0xffffffff, loud), "<nil>"},
		"truncated":         {wav(8000, loud[:4000]), "cut short"},
		"half a header":     {wav(8000, loud)[:30], "cut short"},
		"empty":             {wav(0, ""), "no sound"},
		"dither":            {wav(8000, second("\x7f\x81")), "no sound"},
		"an offset":         {wav(8000, second("\xc0\xc0")), "no sound"},
		"long":              {wav(48000, strings.Repeat(loud, 6)), "longer than 5s"},
	} {
		if _, err := readWAV(bytes.NewReader(c.file)); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: %v, want %s", name, err, c.want)
		}
	}
}
