// Package sound runs the built-in microphone and speaker, each a sound card or a command. Each has a goroutine, so
// the floor never waits for the codec or a device.
package sound

// Report is a change in a device's health.
type Report struct {
	Microphone bool   // or else it is about the speaker
	Trouble    string // names the device and the cause, and is empty once the device works again
	IsFlaw     bool   // the trouble only spoils the sound: the device stays in use, and a press must not wait for it
}
