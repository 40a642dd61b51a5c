package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"fad/internal/console/clock"
	"fad/internal/console/crew"
)

// View is what the page shows.
type View struct {
	*crew.Snapshot
	AllowsControl bool  `json:"control"`
	SentMs        int64 `json:"t_ms"` // on the console's clock; a page that gets it late knows that it is behind
}

// views serves the crew. Each stream takes the latest snapshot when it is ready for one, so none waits for another.
type views struct {
	tracker      *crew.Tracker
	allowControl bool
	streams      chan struct{}
}

func (v *views) of(s *crew.Snapshot) View { return View{s, v.allowControl, clock.Now().Milliseconds()} }

func (v *views) serveOne(w http.ResponseWriter, _ *http.Request) {
	answer(w, http.StatusOK, v.of(v.tracker.Latest()))
}

// serveStream sends each view as a line of JSON.
func (v *views) serveStream(w http.ResponseWriter, r *http.Request) {
	select {
	case v.streams <- struct{}{}:
		defer func() { <-v.streams }()
	default:
		refuse(w, http.StatusServiceUnavailable, fmt.Sprintf("too many pages are open: the limit is %d", MaxStreams))
		return
	}
	w.Header().Set("Content-Type", "application/x-ndjson")
	connection, lines := http.NewResponseController(w), json.NewEncoder(w)
	_ = connection.SetReadDeadline(time.Time{})
	for {
		snapshot := v.tracker.Latest()
		_ = connection.SetWriteDeadline(time.Now().Add(slowClient))
		if lines.Encode(v.of(snapshot)) != nil || connection.Flush() != nil {
			return
		}
		select {
		case <-snapshot.Replaced():
		case <-r.Context().Done():
			return
		}
	}
}

type dismissal struct {
	User string `json:"user_id"`
}

func (v *views) dismiss(request dismissal) (result, error) {
	if !v.tracker.Dismiss(request.User) {
		return result{}, errors.New("only a radio or an alert that is no longer heard can be dismissed")
	}
	return done, nil
}
