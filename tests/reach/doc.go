// Package reach holds relaying to its targets, with whole radios in the simulator. Each test runs 2 seeds, or 20 with
// FAD_LONG=1. With -v, the tests print the figures that the manual gives.
package reach
