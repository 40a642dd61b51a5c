// Package gpsd follows the positions that a gpsd reports.
package gpsd

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"time"
)

const (
	watchCommand = `?WATCH={"enable":true,"json":true};` + "\n"
	longestLine  = 64 << 10

	retryPause = time.Second
	// patience is how long gpsd may say nothing. It has then lost its receiver, or the connection is dead.
	patience = 10 * time.Second

	// A report of no fix means nothing so soon after a fix. gpsd may have a second receiver that still searches.
	fixLastsFor = 2 * time.Second

	// A fix that is this rough, in metres, does not replace a better one for a while. A receiver's first after a loss often is.
	roughest       = 200
	betterLastsFor = 30 * time.Second
)

// Report is a position, or else why there is none.
type Report struct {
	Latitude, Longitude float64
	Time                time.Time // by the satellites; zero if gpsd does not say
	Trouble             error
}

var errNoFix = errors.New("it has no fix")

// Follow connects again and again until the context ends.
func Follow(ctx context.Context, address string, reports chan<- Report) {
	send := func(r Report) {
		select {
		case reports <- r:
		case <-ctx.Done():
		}
	}
	for ctx.Err() == nil {
		send(Report{Trouble: watch(ctx, address, send)})
		select {
		case <-time.After(retryPause):
		case <-ctx.Done():
		}
	}
}

func watch(ctx context.Context, address string, send func(Report)) error {
	conn, err := (&net.Dialer{Timeout: patience}).DialContext(ctx, "tcp", address)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	return read(conn, send)
}

// read returns why the connection is of no more use.
func read(conn net.Conn, send func(Report)) error {
	_ = conn.SetDeadline(time.Now().Add(patience))
	if _, err := io.WriteString(conn, watchCommand); err != nil {
		return err
	}

	var fixAt, goodAt time.Time
	lines := bufio.NewScanner(conn)
	lines.Buffer(nil, longestLine)
	for lines.Scan() {
		var o object
		if json.Unmarshal(lines.Bytes(), &o) != nil || o.Class != "TPV" {
			continue
		}
		_ = conn.SetDeadline(time.Now().Add(patience))
		switch {
		case !o.hasFix():
			if time.Since(fixAt) > fixLastsFor {
				send(Report{Trouble: errNoFix})
			}
		case o.Error <= roughest:
			fixAt, goodAt = time.Now(), time.Now()
			send(o.report())
		case time.Since(goodAt) > betterLastsFor:
			fixAt = time.Now()
			send(o.report())
		}
	}
	switch err := lines.Err(); {
	case err == nil:
		return errors.New("it has closed the connection")
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("it has reported no position for %v: is its receiver plugged in?", patience)
	case errors.Is(err, bufio.ErrTooLong):
		return errors.New("it has sent a line too long for gpsd: is this gpsd's port?")
	default:
		return err
	}
}

// object is what matters of gpsd's reports. With no fix the coordinates are absent, which is not 0, 0.
type object struct {
	Class     string   `json:"class"`
	Mode      int      `json:"mode"`
	Latitude  *float64 `json:"lat"`
	Longitude *float64 `json:"lon"`
	Error     float64  `json:"eph"`
	Time      string   `json:"time"`
}

func (o object) hasFix() bool {
	const twoDimensions = 2
	if o.Mode < twoDimensions || o.Latitude == nil || o.Longitude == nil {
		return false
	}
	isBlank := *o.Latitude == 0 && *o.Longitude == 0 // some receivers say so while they search
	return !isBlank && math.Abs(*o.Latitude) <= 90 && math.Abs(*o.Longitude) <= 180
}

func (o object) report() Report {
	at, _ := time.Parse(time.RFC3339, o.Time) // a position counts without it
	return Report{Latitude: *o.Latitude, Longitude: *o.Longitude, Time: at}
}
