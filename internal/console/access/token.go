// Package access is how a user gets into the console: the token, and the link and QR code that carry it.
package access

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// Token lets its bearer see the crew and, where that is allowed, control the radio.
type Token struct{ secret *string } // a pointer, so that printing a Token shows only an address

const longestToken = 256

// tokenPattern has only characters that need no escape in a link or a header.
var tokenPattern = regexp.MustCompile(fmt.Sprintf(`^[A-Za-z0-9._~+/=-]{16,%d}$`, longestToken))

// LoadToken reads the token file, and makes it first if there is none.
func LoadToken(path string) (Token, error) {
	_, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = makeTokenFile(path)
	}
	if err != nil {
		return Token{}, fmt.Errorf("the token file %s cannot be used: %w. Name another with --token-file", path, err)
	}
	return ReadToken(path)
}

// ReadToken reads a token file that exists.
func ReadToken(path string) (Token, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Token{}, fmt.Errorf("there is no token yet, since the console makes it at its first start: %w", err)
	}
	if err != nil {
		return Token{}, fmt.Errorf("the token file cannot be read: %w", err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, 2*longestToken))
	if err != nil {
		return Token{}, fmt.Errorf("the token file cannot be read: %w", err)
	}
	const byteOrderMark = "\ufeff"
	secret := strings.TrimSpace(strings.TrimPrefix(string(text), byteOrderMark))
	if !tokenPattern.MatchString(secret) {
		return Token{}, fmt.Errorf("%s must hold one word of 16 to %d letters, digits or ._~+/=-. Delete it, and the console makes a new one", path, longestToken)
	}
	return Token{&secret}, nil
}

// makeTokenFile leaves either a whole file or none, even if the power fails.
func makeTokenFile(path string) error {
	err := os.MkdirAll(filepath.Dir(path), 0o700)
	if err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(path), ".token") // which only its owner may read
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = fmt.Fprintln(draft, rand.Text())
	err = errors.Join(err, draft.Sync(), draft.Close())
	if err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

// Matches takes the same time however close the guess is.
func (t Token) Matches(guess string) bool {
	want, got := sha256.Sum256([]byte(*t.secret)), sha256.Sum256([]byte(guess))
	return subtle.ConstantTimeCompare(want[:], got[:]) == 1
}
