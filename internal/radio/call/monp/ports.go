package monp

// UsesPort reports whether the media has a port for its voice or its floor.
func (m Media) UsesPort(port uint16) bool { return m.VoicePort == port || m.FloorPort == port }

// SharesAPortWith reports whether a packet for one could reach the other.
func (m Media) SharesAPortWith(other Media) bool {
	return m.Address == other.Address && (m.UsesPort(other.VoicePort) || m.UsesPort(other.FloorPort))
}

// HasPortsOf reports whether both are at the same place, whatever their codecs.
func (m Media) HasPortsOf(other Media) bool {
	return m.Address == other.Address && m.VoicePort == other.VoicePort && m.FloorPort == other.FloorPort
}
