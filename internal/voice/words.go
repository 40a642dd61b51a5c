package voice

// Words are a spoken prompt.
type Words struct {
	Topic   Topic
	Rate    int       // samples a second
	Samples []float32 // from -1 to 1
	Beeps   Tone      // tell the same, if there are no samples or no time for them
}

// Topic is what words are about. They take the place of others on the same topic that have not been said to their end.
type Topic uint8
