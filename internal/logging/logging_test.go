package logging

import (
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestAFloodIsCutAndCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		log, flush := New(&out)
		for range 1000 {
			log.Info("flood")
		}
		time.Sleep(refill)
		log.Info("later")
		flush()
		if text := out.String(); strings.Count(text, "flood") != burst || !strings.Contains(text, "count=900\n") || !strings.Contains(text, "later") {
			t.Error(text)
		}
	})
}

func TestAStuckReaderStallsNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, writer := io.Pipe()
		log, flush := New(writer)
		began := time.Now()
		for range 3 * burst {
			log.Info("unread")
			time.Sleep(refill)
		}
		if took := time.Since(began); took != 3*burst*refill {
			t.Errorf("logging waited: %v", took)
		}
		_ = reader.Close()
		synctest.Wait()
		flush()
	})
}
