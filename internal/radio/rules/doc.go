// Package rules has only tests. They run whole radios with all features at once, and judge the three rules from
// outside: by what the users do, the cues that they hear, and the packets that leave.
//
//	go test ./internal/radio/rules                 the quick set
//	go test ./internal/radio/rules -seeds 20000    a long run
//	go test ./internal/radio/rules -from 17 -seeds 1 -packets
//
// To add a feature, give it a name and its settings in crew_test.go, and its steps in script_test.go. If it changes
// where a press talks, add that to audiences in route_test.go.
package rules
