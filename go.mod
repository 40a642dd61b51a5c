module fad

go 1.26.0

require (
	github.com/google/go-cmp v0.7.0
	github.com/pion/rtcp v1.2.21
)
