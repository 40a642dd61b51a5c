package wire

import (
	"encoding/binary"
	"fmt"

	"github.com/pion/rtcp"
)

// Encode returns the message as one RTCP APP packet. Several may be joined in a datagram.
func Encode(m Message) ([]byte, error) {
	if !m.Type.defined(m.AckRequired) {
		return nil, fmt.Errorf("encode %v: no such subtype (acknowledgement required: %t)", m.Type, m.AckRequired)
	}
	w := fieldWriter{data: make([]byte, 0, 128)}
	w.message(&m)
	if w.err != nil {
		return nil, fmt.Errorf("encode %v: %w", m.Type, w.err)
	}
	app := rtcp.ApplicationDefined{SubType: uint8(m.Type), SSRC: uint32(m.Sender), Name: appName, Data: w.data}
	if m.AckRequired {
		app.SubType |= ackBit
	}
	return app.Marshal()
}

// Size is the number of octets that the entry adds to a Granted. With a bare SSRC it adds four fewer.
func (e QueueEntry) Size() int {
	const idAndLength, ssrcField, queueInfoField = 2, 8, 4
	return ssrcField + padded(idAndLength+len(e.User)) + queueInfoField
}

// fieldWriter collects fields, and remembers an error so that its callers need not.
type fieldWriter struct {
	data []byte
	err  error
}

// message writes the fields in an order that agrees with the tables of clause 8.2 where it matters:
// the grantee's SSRC before Queue Size, and each queue entry in one piece.
func (w *fieldWriter) message(m *Message) {
	writeUint16(w, fieldDuration, m.Duration)
	if m.Reject.Present {
		w.field(fieldReject, append(uint16Bytes(m.Reject.Value.Cause), m.Reject.Value.Phrase...))
	}
	w.text(fieldGrantedParty, m.GrantedParty)
	if m.MayRequest.Present {
		w.field(fieldMayRequest, []byte{0, bit(m.MayRequest.Value)})
	}
	if m.Subject.Present {
		w.ssrc(m.Subject.Value)
	}
	writeUint8(w, fieldPriority, m.Priority)
	writeUint16(w, fieldSource, m.Source)
	writeUint8(w, fieldMessageType, m.Acknowledges)
	w.text(fieldUser, m.User)
	w.text(fieldQueuedUser, m.QueuedUser)
	if m.QueueInfo.Present {
		w.queueInfo(m.QueueInfo.Value)
	}
	w.queue(m.Queue, m.BareQueueSSRCs)
	writeUint16(w, fieldSequence, m.Sequence)
	w.track(m.Track)
	writeUint16(w, fieldIndicator, m.Indicator)
	w.text(fieldAlias, m.Alias)
	w.users(fieldGrantedUsers, m.GrantedUsers)
	w.ssrcs(m.GrantedSSRCs)
	w.users(fieldAliases, m.Aliases)
	if m.Location.Present {
		w.field(fieldLocation, w.appendLocation(nil, m.Location.Value))
	}
	w.locations(m.Locations)
	w.users(fieldQueuedUsers, m.QueuedUsers)
	writeUint16(w, fieldPurpose, m.Purpose)
	writeUint16(w, fieldResult, m.Result)
	if m.ResumeMedia.Present {
		w.field(fieldMediaFlow, []byte{bit(m.ResumeMedia.Value) * resumeMediaBit, 0})
	}
}

func (w *fieldWriter) field(id fieldID, value []byte) {
	if len(value) > MaxText {
		w.err = fmt.Errorf("field %d has %d bytes, and holds at most %d", id, len(value), MaxText)
		return
	}
	w.data = append(w.data, byte(id), byte(len(value)))
	w.data = pad(append(w.data, value...))
}

func writeUint16[T ~uint16](w *fieldWriter, id fieldID, field Optional[T]) {
	if field.Present {
		w.field(id, uint16Bytes(field.Value))
	}
}

func writeUint8[T ~uint8](w *fieldWriter, id fieldID, field Optional[T]) {
	if field.Present {
		w.field(id, []byte{byte(field.Value), 0})
	}
}

func (w *fieldWriter) text(id fieldID, text UserID) {
	if text != "" {
		w.field(id, []byte(text))
	}
}

func (w *fieldWriter) ssrc(ssrc SSRC) {
	var value [ssrcSize + 2]byte // the last two are spare
	binary.BigEndian.PutUint32(value[:], uint32(ssrc))
	w.field(fieldSSRC, value[:])
}

func (w *fieldWriter) queueInfo(info QueueInfo) {
	w.field(fieldQueueInfo, []byte{info.Position, info.Priority})
}

func (w *fieldWriter) queue(entries []QueueEntry, bareSSRCs bool) {
	if entries == nil {
		return
	}
	w.field(fieldQueueSize, uint16Bytes(uint16(len(entries))))
	for _, e := range entries {
		if bareSSRCs {
			w.data = binary.BigEndian.AppendUint32(w.data, uint32(e.SSRC))
		} else {
			w.ssrc(e.SSRC)
		}
		w.field(fieldQueuedUser, []byte(e.User))
		w.queueInfo(e.QueueInfo)
	}
}

func (w *fieldWriter) track(t *TrackInfo) {
	if t == nil {
		return
	}
	value := append([]byte{bit(t.Queueing), byte(len(t.ParticipantType))}, pad([]byte(t.ParticipantType))...)
	for _, reference := range t.References {
		value = binary.BigEndian.AppendUint32(value, reference)
	}
	w.field(fieldTrack, value)
}

func (w *fieldWriter) users(id fieldID, users []UserID) {
	if users == nil {
		return
	}
	value := []byte{byte(len(users))}
	for _, user := range users {
		value = append(value, byte(len(user)))
		value = append(value, user...)
	}
	w.field(id, value)
}

func (w *fieldWriter) ssrcs(ssrcs []SSRC) {
	if ssrcs == nil {
		return
	}
	value := []byte{byte(len(ssrcs)), 0, 0} // two spare octets, as Wireshark reads them
	for _, ssrc := range ssrcs {
		value = binary.BigEndian.AppendUint32(value, uint32(ssrc))
	}
	w.field(fieldGrantedSSRCs, value)
}

func (w *fieldWriter) locations(locations []Location) {
	if locations == nil {
		return
	}
	value := []byte{byte(len(locations))}
	for _, l := range locations {
		value = w.appendLocation(value, l)
	}
	w.field(fieldLocations, value)
}

func (w *fieldWriter) appendLocation(value []byte, l Location) []byte {
	if int(l.Type) >= len(locationSizes) || len(l.Value) != locationSizes[l.Type] {
		w.err = fmt.Errorf("no location of type %d has %d bytes", l.Type, len(l.Value))
	}
	value = append(value, byte(l.Type))
	return append(value, l.Value...)
}

func uint16Bytes[T ~uint16](v T) []byte { return []byte{byte(v >> 8), byte(v)} }

func pad(b []byte) []byte { return append(b, make([]byte, padded(len(b))-len(b))...) }

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}
