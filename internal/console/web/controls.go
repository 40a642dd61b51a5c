package web

import (
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"sync"

	"fad/arbiter/wire"
	"fad/internal/console/talk"
	"fad/internal/control"
)

// result answers an action that has worked.
type result struct {
	OK     bool        `json:"ok"`
	Ticket talk.Ticket `json:"ticket,omitempty"`
}

var done = result{OK: true}

// action serves a request whose body is one JSON object.
func action[Request any](do func(Request) (result, error)) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var request Request
		body := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxBodyBytes))
		body.DisallowUnknownFields()
		err := body.Decode(&request)
		if err != nil {
			refuse(w, http.StatusBadRequest, "the request cannot be read: "+err.Error())
			return
		}
		outcome, err := do(request)
		if err != nil {
			refuse(w, http.StatusConflict, err.Error())
			return
		}
		answer(w, http.StatusOK, outcome)
	})
}

func refuseControl(w http.ResponseWriter, _ *http.Request) {
	refuse(w, http.StatusForbidden, "the console was started without --allow-control")
}

// controls are all that a page can make the radio do.
type controls struct {
	socket string
	button *talk.Button
	asking sync.Mutex // so that pages cannot use up the radio's connections
}

func controlsOf(socket string) map[string]http.Handler {
	c := &controls{socket: socket, button: talk.NewButton(socket)}
	return map[string]http.Handler{
		"/api/group":        action(c.selectGroup),
		"/api/volume":       action(c.setVolume),
		"/api/alert":        action(c.setAlert),
		"/api/talk/begin":   action(c.beginPress),
		"/api/talk/hold":    action(c.holdPress),
		"/api/talk/release": action(c.releasePress),
	}
}

type (
	groupChoice struct {
		Name string `json:"name"`
	}
	volumeChoice struct {
		Percent *int `json:"percent"`
	}
	alertChoice struct {
		On *bool `json:"on"`
	}
	pressTicket struct {
		Ticket talk.Ticket `json:"ticket"`
	}
)

func (c *controls) selectGroup(choice groupChoice) (result, error) {
	// A line break in it would begin a command of the sender's own.
	if choice.Name == "" || choice.Name != wire.Printable(choice.Name) {
		return result{}, errors.New(`"name" must be the name of a group`)
	}
	return c.tell("select", choice.Name)
}

func (c *controls) setVolume(choice volumeChoice) (result, error) {
	if choice.Percent == nil {
		return result{}, errors.New(`"percent" is missing`)
	}
	return c.tell("volume", strconv.Itoa(*choice.Percent))
}

func (c *controls) setAlert(choice alertChoice) (result, error) {
	switch {
	case choice.On == nil:
		return result{}, errors.New(`"on" is missing`)
	case *choice.On:
		return c.tell("alert", "on")
	}
	return c.tell("alert", "off")
}

func (c *controls) tell(words ...string) (result, error) {
	c.asking.Lock()
	defer c.asking.Unlock()
	radio, err := control.Dial(c.socket)
	if err != nil {
		return result{}, err
	}
	defer radio.Close()
	_, err = radio.Ask(control.Join(words))
	return done, err
}

func (c *controls) beginPress(struct{}) (result, error) {
	ticket, err := c.button.Begin()
	return result{true, ticket}, err
}

func (c *controls) holdPress(press pressTicket) (result, error) {
	ticket, err := c.button.Hold(press.Ticket)
	return result{true, ticket}, err
}

func (c *controls) releasePress(press pressTicket) (result, error) {
	c.button.Release(press.Ticket)
	return done, nil
}
