// Package onnet is on-network floor control: package call is the server's side, and package participant the radio's.
// The tests here play the two against each other.
package onnet
