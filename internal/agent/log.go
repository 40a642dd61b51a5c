package agent

import (
	"context"
	"log/slog"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio/call"
	"fad/internal/radio/participant"
)

// eventLog writes the events that are worth a line, and one line for each talk burst.
type eventLog struct {
	log        *slog.Logger
	ownSince   int64
	heardSince map[wire.SSRC]int64
}

var levels = map[event.Kind]slog.Level{
	event.Fault:                        slog.LevelError,
	event.Stalled:                      slog.LevelWarn,
	event.Unheard:                      slog.LevelWarn,
	event.Alone:                        slog.LevelWarn,
	event.Kind(call.AlertRaised):       slog.LevelWarn,
	event.Kind(call.Unusable):          slog.LevelWarn,
	event.Kind(participant.ServerLost): slog.LevelWarn,
}

func (l *eventLog) write(e event.Event, user wire.UserID) {
	switch e.Kind {
	case event.State, event.Button, event.Waiting, event.Scan, event.Sent, event.Received: // too many for a log
	case event.Talker:
		l.heardSince[e.SSRC] = e.TimeMs
	case event.Quiet:
		l.writeBurst(e.Talker, e.TimeMs-l.heardSince[e.SSRC])
		delete(l.heardSince, e.SSRC)
	case event.Mic:
		l.log.Info(e.Text())
		if *e.Open {
			l.ownSince = e.TimeMs
		} else {
			l.writeBurst(user, e.TimeMs-l.ownSince)
		}
	default:
		level := levels[e.Kind]
		if linkIsLost := e.Kind == event.Link && !*e.Up; linkIsLost {
			level = slog.LevelWarn
		}
		l.log.Log(context.Background(), level, e.Text())
	}
}

func (l *eventLog) writeBurst(talker wire.UserID, milliseconds int64) {
	length := (time.Duration(milliseconds) * time.Millisecond).Round(100 * time.Millisecond)
	l.log.Info("talked", "user", talker, "for", length)
}
