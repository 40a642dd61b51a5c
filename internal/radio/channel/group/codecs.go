package group

import (
	"fad/internal/radio/channel"
	"fad/internal/radio/payload"
)

// followCodecs tells each floor the codecs of the calls on its ports. A broadcast may share those of the group call.
func (m *mesh) followCodecs() {
	inCall, broadcast := m.follows.session.Value.Media, m.follows.broadcast.Value.Media
	broadcastFloor := m.broadcast
	if broadcast.SharesAPortWith(m.config.homeMedia()) {
		broadcastFloor = m.home
	} else if broadcast.SharesAPortWith(inCall) {
		broadcastFloor = m.call
	}
	for _, f := range []*channel.Floor{m.home, m.call, m.broadcast} {
		codecs := payload.Codecs{Own: m.station.Settings.Codec}
		if f == m.callFloor() {
			codecs.Call = inCall.Codec
		}
		if f == broadcastFloor {
			codecs.Other = broadcast.Codec
		}
		if f.Broadcasts {
			codecs.Call, codecs.Other = codecs.Other, codecs.Call
		}
		f.Source.Payload.Follow(codecs)
	}
}
