//go:build guest

package inside

import (
	"strings"
	"testing"

	"fad/tests/rig"
)

const dummyDriver = "/sys/bus/platform/drivers/snd_dummy/"

// The cards at these ports both ask for the ID Twin.
const firstTwin, secondTwin = "snd_dummy.2", "snd_dummy.3"

func unplugCard(t *testing.T, port string) { rig.WriteFile(t, dummyDriver+"unbind", port) }
func plugCard(t *testing.T, port string)   { rig.WriteFile(t, dummyDriver+"bind", port) }

func swapTwins(r *desk) {
	rig.WantInOrder(r.T, rig.Run(r.T, rig.Fad, "devices"), `card = "Twin"`, `card_port = "`+firstTwin, "Twin_1", `card = "Twin_1"`, `card_port = "`+secondTwin)
	c := rig.StartRadio(r.T, rig.Setup{Name: "c", Address: rig.NewGroup(), Top: `output = [
		{signal = "mic", card_port = "` + firstTwin + `", control = "Mic"},
		{signal = "speaker", card = "Twin", control = "Master"},
	]`})
	const warning = `card "Twin": this card and Twin_1 may swap their IDs`
	c.AwaitProblem(warning, true)
	unplugCard(r.T, secondTwin)
	c.AwaitProblem(warning, false)

	unplugCard(r.T, firstTwin)
	plugCard(r.T, secondTwin)
	c.AwaitProblem(`Twin at "`+secondTwin, true) // the ID is back, but the microphone is not
	plugCard(r.T, firstTwin)
	c.AwaitProblem(warning, true)
	c.AwaitProblem("mic output", false)

	rig.Run(r.T, "amixer", "-c", "Twin", "cset", "name=Mic Capture Switch", "off,off")
	c.Do("press")
	awaitCapture(r.T, "Twin_1", "on,on")
	awaitCapture(r.T, "Twin", "off,off")
}

func warnOfAVolumeThatDoesNotMute(r *desk) {
	// alsa-lib's reading of the same range
	rig.WantInOrder(r.T, rig.Run(r.T, "amixer", "-c", "A", "cget", "name=Line Volume"), "min=-45.00dB", "mute=0")
	c := rig.StartRadio(r.T, rig.Setup{Name: "c", Address: rig.NewGroup(), Top: `output = [{signal = "mic", card = "A", control = "Line Volume"}]`})
	c.AwaitProblem(`off is "Line Volume" at -45 dB, which is not mute`, true)

	// A warning does not cost the floor.
	c.Do("press")
	awaitOutput(r.T, ": values=100,100", "amixer", "-c", "A", "cget", "name=Line Volume")
	c.AwaitMic(true)
	if count := strings.Count(c.Log(), "which is not mute"); count != 1 {
		r.Errorf("the warning is logged %d times:\n%s", count, c.Log())
	}
}
