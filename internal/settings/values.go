package settings

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Type reads one value from its text, and writes it back as a TOML literal.
// An empty literal means that the value is unset.
type Type[T any] struct {
	Parse   func(text string) (T, error)
	Literal func(T) string
}

// Value is a key with one value.
func Value[T any](key string, v *T, t Type[T]) Setting {
	return Setting{key: key, read: func(p Place) { t.read(p, v) }, literal: func() string { return t.Literal(*v) }}
}

// List is a key with an array of values. A lone value is an array of one.
func List[T any](key string, list *[]T, t Type[T]) Setting {
	return Setting{key: key, read: func(p Place) { *list = t.readList(p) }, literal: func() string {
		if len(*list) == 0 {
			return ""
		}
		return t.listLiteral(*list)
	}}
}

// Lists is a key with an array of arrays, which is read but not printed.
func Lists[T any](key string, lists *[][]T, t Type[T]) Setting {
	return Setting{key: key, read: func(p Place) {
		for i := range p.node.items() {
			*lists = append(*lists, t.readList(p.Item(i)))
		}
	}}
}

func (t Type[T]) read(p Place, v *T) {
	switch {
	case p.node.isTable() || p.node.kind == arrayKind:
		p.Errorf("must be a single value, not a table or a list")
	case strings.ContainsRune(p.node.text, unicode.ReplacementChar):
		p.Errorf(notUTF8)
	case strings.ContainsAny(p.node.text, "“”„"):
		p.Errorf(`curly quotes: remove them, and keep the straight ones (")`)
	default:
		if value, err := t.Parse(strings.TrimSpace(p.node.text)); err != nil {
			p.Errorf("%v", err)
		} else {
			*v = value
		}
	}
}

func (t Type[T]) readList(p Place) []T {
	list := make([]T, len(p.node.items()))
	for i := range list {
		t.read(p.Item(i), &list[i])
	}
	return list
}

func (t Type[T]) listLiteral(list []T) string {
	literals := make([]string, len(list))
	for i, v := range list {
		literals[i] = t.Literal(v)
	}
	return "[" + strings.Join(literals, ", ") + "]"
}

// Where adds a condition on the value.
func (t Type[T]) Where(check func(T) error) Type[T] {
	parse := t.Parse
	t.Parse = func(text string) (T, error) {
		v, err := parse(text)
		if err == nil {
			err = check(v)
		}
		return v, err
	}
	return t
}

// Unset leaves a value out of the printed file while it is the given one.
func Unset[T comparable](unset T, t Type[T]) Type[T] {
	literal := t.Literal
	t.Literal = func(v T) string {
		if v == unset {
			return ""
		}
		return literal(v)
	}
	return t
}

// Quote makes a TOML string of printable text.
func Quote[T ~string](text T) string { return strconv.Quote(string(text)) }

// Text is printable text of 1 to maxBytes bytes.
func Text[T ~string](maxBytes int) Type[T] {
	return Unset("", Type[T]{Literal: Quote[T], Parse: func(text string) (T, error) {
		if text == "" || len(text) > maxBytes {
			return "", fmt.Errorf("has %d bytes: the range is 1 to %d", len(text), maxBytes)
		}
		if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
			return "", fmt.Errorf("%q has a control or invisible character: retype it", text)
		}
		return T(text), nil
	}})
}

// Choice is one of a few words, in any letter case.
func Choice[T ~string](choices ...T) Type[T] {
	return Unset("", Type[T]{Literal: Quote[T], Parse: func(text string) (T, error) {
		if i := slices.IndexFunc(choices, func(c T) bool { return Fold(string(c)) == Fold(text) }); i >= 0 {
			return choices[i], nil
		}
		return "", fmt.Errorf("%q is not known: use one of %q", text, choices)
	}})
}

// Bool is true or false.
var Bool = Type[bool]{Literal: strconv.FormatBool, Parse: func(text string) (bool, error) {
	text = strings.ToLower(text)
	if text != "true" && text != "false" {
		return false, fmt.Errorf("%q is neither true nor false: write one of those", text)
	}
	return text == "true", nil
}}

// Int is a whole number in a range.
func Int[T ~int | ~int64 | ~uint8 | ~uint16](low, high T) Type[T] {
	return Type[T]{Literal: func(v T) string { return strconv.FormatInt(int64(v), 10) }, Parse: func(text string) (T, error) {
		n, err := strconv.ParseInt(text, 10, 64) // first, so that a leading zero does not mean octal
		if err != nil {
			n, err = strconv.ParseInt(text, 0, 64)
		}
		if err != nil && !errors.Is(err, strconv.ErrRange) {
			return 0, fmt.Errorf("%q is not a whole number: the range is %d to %d", text, low, high)
		}
		if err != nil || n < int64(low) || n > int64(high) {
			return 0, fmt.Errorf("%s is out of range: the range is %d to %d", text, low, high)
		}
		return T(n), nil
	}}
}

// Float is a number in a range.
func Float(low, high float64) Type[float64] {
	return Type[float64]{Literal: func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }, Parse: func(text string) (float64, error) {
		v, err := strconv.ParseFloat(text, 64)
		if inRange := v >= low && v <= high; err != nil || !inRange {
			return 0, fmt.Errorf("%q is not a number in range: the range is %v to %v", text, low, high)
		}
		return v, nil
	}}
}

// Duration is a time with a unit, in a range.
func Duration(low, high time.Duration) Type[time.Duration] {
	return Type[time.Duration]{Literal: func(d time.Duration) string { return Quote(Short(d)) }, Parse: func(text string) (time.Duration, error) {
		d, err := time.ParseDuration(strings.ToLower(strings.ReplaceAll(text, " ", "")))
		_, notBare := strconv.ParseFloat(text, 64)
		switch {
		case err != nil && notBare == nil:
			return 0, fmt.Errorf(`%s has no unit: write "%[1]sms" or "%[1]ss"`, text)
		case err != nil:
			return 0, fmt.Errorf(`%q is not a time: write it like "40ms" or "1.5s"`, text)
		case d < low || d > high:
			return 0, fmt.Errorf("%s is out of range: the range is %s to %s", text, Short(low), Short(high))
		}
		return d, nil
	}}
}

// Short writes a time as people do: 600s, not 10m0s.
func Short(d time.Duration) string {
	if d%time.Second == 0 {
		return fmt.Sprintf("%ds", d/time.Second)
	}
	return d.String()
}

// Addr is an IP address. Names are refused, since a radio in the field has no DNS.
var Addr = Unset(netip.Addr{}, Type[netip.Addr]{Literal: func(a netip.Addr) string { return Quote(a.String()) }, Parse: func(text string) (netip.Addr, error) {
	addr, err := netip.ParseAddr(text)
	if err != nil || addr.Zone() != "" {
		return addr, fmt.Errorf("%q is not an IP address: write the address alone, with no name, port or zone", text)
	}
	return addr.Unmap(), nil
}})

// Endpoint is a unicast IP address with a port.
var Endpoint = Unset(netip.AddrPort{}, Type[netip.AddrPort]{Literal: func(a netip.AddrPort) string { return Quote(a.String()) }, Parse: func(text string) (netip.AddrPort, error) {
	at, err := netip.ParseAddrPort(text)
	isPlainUnicast := !at.Addr().IsMulticast() && at.Addr().Zone() == ""
	if err != nil || at.Port() == 0 || !isPlainUnicast {
		return at, fmt.Errorf(`%q is not a unicast address with a port: write it like "127.0.0.1:6000" or "[::1]:6000"`, text)
	}
	return netip.AddrPortFrom(at.Addr().Unmap(), at.Port()), nil
}})

// Port is a UDP port.
var Port = Int[uint16](1, 65535)
