package settings

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode"
	"unicode/utf16"
)

// decodeText undoes what editors do to a file. Bytes of a legacy code page become U+FFFD,
// which is harmless in a comment and refused in a value.
func decodeText(raw []byte) string {
	text := string(raw)
	switch head := raw[:min(len(raw), 2)]; {
	case bytes.Equal(head, []byte{0xfe, 0xff}) || bytes.IndexByte(head, 0) == 0:
		text = decodeUTF16(raw, binary.BigEndian)
	case bytes.Equal(head, []byte{0xff, 0xfe}) || bytes.IndexByte(head, 0) == 1:
		text = decodeUTF16(raw, binary.LittleEndian)
	}
	text = strings.ToValidUTF8(text, string(unicode.ReplacementChar))
	text = strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x1a")
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
}

func decodeUTF16(raw []byte, order binary.ByteOrder) string {
	units := make([]uint16, len(raw)/2)
	for i := range units {
		units[i] = order.Uint16(raw[2*i:])
	}
	return string(utf16.Decode(units))
}

// printable keeps a file's text from steering the terminal on which a mistake is shown.
func printable(r rune) rune {
	if unicode.IsPrint(r) {
		return r
	}
	return unicode.ReplacementChar
}

var separators = strings.NewReplacer("_", "", "-", "", " ", "")

// Fold makes queue_usage, Queue-Usage and QueueUsage one word.
func Fold(word string) string { return separators.Replace(strings.ToLower(word)) }

// Nearest returns the known word that takes the fewest edits to reach.
func Nearest(word string, known []string) (nearest string) {
	best := -1
	for _, candidate := range known {
		if d := editDistance(Fold(word[:min(len(word), 64)]), Fold(candidate)); best < 0 || d < best {
			nearest, best = candidate, d
		}
	}
	return nearest
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
