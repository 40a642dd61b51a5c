package monp

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"time"
)

// Encode makes the datagram of a message, from the fields that its type uses.
//
// A wrong clock or position must not keep a call for help off the air. So a time that does not fit becomes the
// nearest that does, and a location that is not on Earth is left out.
func Encode(m Message) ([]byte, error) {
	if !m.Type.isKnown() {
		return nil, &UnknownTypeError{m.Type}
	}
	if err := m.check(); err != nil {
		return nil, fmt.Errorf("cannot send %v: %w", m.Type, err)
	}
	data := append(make([]byte, 0, 128+len(m.SDP)), byte(m.Type))
	for _, e := range layouts[m.Type].elements {
		data = m.appendElement(data, e)
	}
	if m.Type == Announcement && m.WantsAccept {
		data = append(data, confirmModeIEI)
	}
	if m.Type == Announcement && m.AnswersProbe {
		data = append(data, probeResponseIEI)
	}
	if m.Type.hasLocation() && m.Location.Present && m.Location.Value.IsValid() {
		data = appendText(append(data, locationIEI), m.Location.Value.xml())
	}
	return data, nil
}

// check finds a value that is reserved or beyond a limit. Both directions use it, so that a radio can repeat
// whatever it has heard.
func (m *Message) check() error {
	const longestRefresh = math.MaxUint16 * time.Millisecond
	for _, e := range layouts[m.Type].elements {
		text := m.text(e)
		switch {
		case text != nil && *text == "" && e != organisation:
			return fmt.Errorf("its %s is empty", e)
		case text != nil && len(*text) > m.Type.limit(e):
			return fmt.Errorf("its %s has %d bytes, and the limit is %d", e, len(*text), m.Type.limit(e))
		case e == callType && (m.CallType < BasicCall || m.CallType > EmergencyPrivateCall):
			return fmt.Errorf("%s %d is reserved", e, m.CallType)
		case e == reason && m.Reason > Failed:
			return fmt.Errorf("%s %d is reserved", e, m.Reason)
		case e == refresh && (m.Refresh < 0 || m.Refresh > longestRefresh):
			return fmt.Errorf("its %s is %v, and the range is 0s to %v", e, m.Refresh, longestRefresh)
		}
	}
	return nil
}

func (m *Message) appendElement(data []byte, e element) []byte {
	switch e {
	case callID:
		return binary.BigEndian.AppendUint16(data, uint16(m.CallID))
	case callType:
		return append(data, byte(m.CallType))
	case refresh:
		return binary.BigEndian.AppendUint16(data, uint16(m.Refresh.Milliseconds()))
	case startTime:
		return appendTime(data, m.StartTime)
	case changeTime:
		return appendTime(data, m.ChangeTime)
	case commencement:
		if m.IsManual {
			return append(data, 1)
		}
		return append(data, 0)
	case reason:
		return append(data, byte(m.Reason))
	case organisation:
		return appendText(data, cmp.Or(m.Organisation, noOrganisation))
	default:
		return appendText(data, *m.text(e))
	}
}

func appendTime(data []byte, t UnixTime) []byte {
	t = min(max(t, 0), latestTime)
	return binary.BigEndian.AppendUint32(append(data, byte(t>>32)), uint32(t))
}

func appendText(data []byte, text string) []byte {
	return append(binary.BigEndian.AppendUint16(data, uint16(len(text))), text...)
}
