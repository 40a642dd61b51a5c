package voice

// Counters say how the built-in microphone and speaker have fared since they were configured.
type Counters struct {
	FramesDecoded   uint64 `json:"frames_decoded"`
	FramesRecovered uint64 `json:"frames_recovered"` // lost, and rebuilt from a later packet
	FramesConcealed uint64 `json:"frames_concealed"` // lost, and guessed from the sound before
	Overruns        uint64 `json:"overruns"`         // times that the microphone's sound was lost before fad read it
	Underruns       uint64 `json:"underruns"`        // times that the speaker ran out of sound
	CommandRestarts uint64 `json:"command_restarts"`
}
