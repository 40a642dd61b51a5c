package soundcheck

import "time"

const (
	// LongestWait is how long a capture command may give no samples. A sound server can be slow to start.
	LongestWait = 2 * time.Second
	// longestBlock is within the time for which the radio waits for the last words after a release.
	longestBlock = 900 * time.Millisecond
	// longestRead is what it may take to read and encode a block that is larger than a pipe.
	longestRead = 500 * time.Millisecond
)

// These complete a sentence about a microphone.
const (
	NoSamples  = "delivers no samples for 2 s: it may hang, or have too long a buffer"
	LongBlocks = "gives its sound in blocks of a second or more, so words may be lost: shorten its buffer"
)

// Blocks finds a stream whose blocks are too long. Its zero value is ready.
type Blocks struct{ longWaitEndedAt time.Duration }

// AreLong takes the time that a read took. One long wait is a stall, and two in a row are the size of the blocks.
func (b *Blocks) AreLong(from, to time.Duration) bool {
	if to-from <= longestBlock {
		return false
	}
	isSecond := b.longWaitEndedAt > 0 && from-b.longWaitEndedAt < longestRead
	b.longWaitEndedAt = to
	return isSecond
}
