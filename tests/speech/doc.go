// Package speech has only tests. They measure how well speech is understood, and how late, from one radio's microphone
// to another's speaker. The radios, the recorder and the speaker are the real ones. The air and the time are simulated,
// so the figures are the same on any machine, and leave out the time that it takes to compute.
//
//	go test ./tests/speech -bench . -benchtime 8x    the table, as a mean of 8 seeds
//
// To add a case, add a row in table_test.go.
package speech
