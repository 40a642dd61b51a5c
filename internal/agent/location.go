package agent

import (
	"math"
	"strconv"
	"strings"

	"fad/arbiter/wire"
	"fad/internal/control"
	"fad/internal/radio/call/monp"
)

const locationSynopsis = "location LATITUDE|off [LONGITUDE]"

func (a *Agent) locate(_ *control.Client, args []string) error {
	if len(args) == 1 && strings.EqualFold(args[0], "off") {
		a.radio.Locate(a.clock.now(), wire.Optional[monp.Location]{})
		return nil
	}
	north, badNorth := strconv.ParseFloat(args[0], 64)
	east, badEast := strconv.ParseFloat(args[len(args)-1], 64)
	areNumbers := len(args) == 2 && badNorth == nil && badEast == nil
	isOnEarth := math.Abs(north) <= 90 && math.Abs(east) <= 180
	if !areNumbers || !isOnEarth {
		return control.Usage(locationSynopsis + ", in degrees north and east")
	}
	a.radio.Locate(a.clock.now(), wire.Some(monp.Location{Latitude: north, Longitude: east}))
	return nil
}
