// Package web is the console's HTTP server: the page, what it shows, and what it may ask of the radio.
package web

import (
	"embed"
	"encoding/json"
	"io/fs"
	"log/slog"
	"net/http"
	"time"

	"fad/internal/console/access"
	"fad/internal/console/crew"
	"fad/internal/control"
)

//go:embed page
var embedded embed.FS

// Limits.
const (
	MaxStreams     = 32
	maxHeaderBytes = 8 << 10
	maxBodyBytes   = 4 << 10
	slowClient     = 5 * time.Second // the longest that a request may take to arrive, or an answer to leave
	idleClient     = 15 * time.Second
)

// Config is what a server needs.
type Config struct {
	Tracker      *crew.Tracker
	Token        access.Token
	Site         access.Site
	Socket       string // the radio's
	AllowControl bool
	Log          *slog.Logger
}

// NewServer returns a server that has yet to be given its listener.
func NewServer(c Config) *http.Server {
	views := &views{tracker: c.Tracker, allowControl: c.AllowControl, streams: make(chan struct{}, MaxStreams)}
	api := http.NewServeMux()
	api.HandleFunc("GET /api/crew", views.serveOne)
	api.HandleFunc("GET /api/live", views.serveStream)
	api.Handle("POST /api/dismiss", action(views.dismiss))
	for path, handler := range controlsOf(c.Socket) {
		if !c.AllowControl {
			handler = http.HandlerFunc(refuseControl)
		}
		api.Handle("POST "+path, handler)
	}

	page, _ := fs.Sub(embedded, "page") // the name is valid
	site := http.NewServeMux()
	site.Handle("/api/", needToken(c.Token, api))
	site.Handle("/", http.FileServerFS(page))

	// One request on a connection at a time makes the limit on connections a limit on all work.
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	return &http.Server{
		Handler: guard(c.Site, site), Protocols: &protocols, ErrorLog: slog.NewLogLogger(c.Log.Handler(), slog.LevelInfo),
		ReadTimeout: slowClient, WriteTimeout: 2 * slowClient, IdleTimeout: idleClient, MaxHeaderBytes: maxHeaderBytes,
	}
}

func answer[T any](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // the client has gone
}

func refuse(w http.ResponseWriter, status int, why string) {
	answer(w, status, control.Error{Text: why})
}
