package channel

import (
	"fad/internal/voice"
	"fad/internal/voice/repair"
)

// withCopies adds copies of the burst's earlier voice to a packet that is about to leave. A copy is voice too, so it
// holds only what this floor has sent of the same press.
func (f *Floor) withCopies(packet []byte) []byte {
	hasOwnEncoder := f.station.Settings.Capture.IsValid() // whose codec may not be Opus
	if hasOwnEncoder || !f.config.Recovery {
		return packet
	}
	if f.copier == nil || voice.StartsBurst(packet) {
		f.copier = new(repair.Copier)
	}
	return f.copier.Protect(packet, f.lossOut())
}

// lossOut is what the listeners lose. A private call has no reports, so its link is taken to be as bad both ways.
func (f *Floor) lossOut() repair.Loss {
	if f.Roster != nil {
		return f.Roster.WorstLoss(f.station.Now())
	}
	return f.lossIn.Loss()
}
