package speaker

import (
	"testing"
	"time"

	"fad/internal/voice"
)

func news(topic voice.Topic, beep time.Duration) voice.Words {
	beeps := voice.Tone{Hertz: 500, Steps: []time.Duration{beep}}
	return voice.Words{Topic: topic, Rate: voice.SampleRate, Samples: sine(300, 0.9, 3*time.Second), Beeps: beeps}
}

func TestHushedPromptsAreBeepedAfterTheCallForHelp(t *testing.T) {
	alarm := voice.Tone{Hertz: 1400, Steps: []time.Duration{200 * ms}, Rank: voice.Alarm}
	help := moved(ended(talk(t, sine(700, 0.2, time.Second))), 1, 100*ms)
	alone := New()
	alone.Tone(alarm)
	want := listen(t, alone, help)

	s := New()
	s.Say(news(1, 100*ms))
	s.Say(news(2, 200*ms))
	s.Hush()
	s.Tone(alarm)
	got := listen(t, s, help)
	if correlation(got[:len(want)], want) < 0.9999 {
		t.Error("the call for help was covered or delayed")
	}
	after := got[len(want):]
	if (lengthOf(after)-2*cuePause-300*ms).Abs() > 20*ms || peak(excerpt(after, cuePause, cuePause+100*ms)) < 0.19 {
		t.Errorf("%v followed it, want both beeps, each after a pause", lengthOf(after))
	}
}

func TestNewsWithoutWordsOutdatesThatOnItsTopic(t *testing.T) {
	for _, isHushed := range []bool{false, true} {
		s := New()
		s.Say(news(1, time.Second))
		if isHushed {
			s.Hush()
		}
		newer := news(1, 100*ms)
		newer.Samples = nil
		s.Say(newer)
		if got := lengthOf(listen(t, s)); got != 105*ms {
			t.Errorf("hushed %v: played %v, want only the newer beep", isHushed, got)
		}
	}
}
