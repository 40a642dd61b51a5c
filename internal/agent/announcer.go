package agent

import (
	"errors"
	"io/fs"
	"sync"
	"time"

	"fad/internal/event"
	"fad/internal/prompt"
	"fad/internal/radio"
	"fad/internal/voice"
)

// cuePlayer is the built-in speaker. Any goroutine may call it.
type cuePlayer interface {
	Say(voice.Words)
	Hush()
}

// announcer plays cues, in words where it has a file for them. It reads each file when it is needed, so that prompts
// take no memory, and on a goroutine of its own, so that the floor never waits for a disk.
type announcer struct {
	lock    sync.Mutex
	queue   []announcement // the first is being read
	trouble error          // with the last bad file
	badFile string
	badAt   time.Time

	hearsHelp bool // only for the loop
}

type announcement struct {
	player cuePlayer
	folder string
	prompt prompt.Prompt
	beeps  voice.Tone // in place of the words, if there are none

	isHushed bool
}

func (n announcement) beep() { n.player.Say(voice.Words{Topic: n.prompt.Topic, Beeps: n.beeps}) }

// announce beeps at once for a call for help, and speaks no word over one that is being heard.
func (a *announcer) announce(news announcement) {
	if news.prompt.CallsForHelp() {
		a.hush(news.player)
	}
	if news.prompt.CallsForHelp() || a.hearsHelp {
		news.beep()
		news.beeps = voice.Tone{}
	}
	const mostWaiting = 8
	a.lock.Lock()
	defer a.lock.Unlock()
	switch {
	case a.hearsHelp:
	case len(a.queue) == mostWaiting: // the disk hangs
		news.beep()
	default:
		a.queue = append(a.queue, news)
		if len(a.queue) == 1 {
			go a.read(news)
		}
	}
}

// followHelp ends all words when a call for help begins to be played.
func (a *announcer) followHelp(player cuePlayer, hearsHelp bool) {
	if hearsHelp && !a.hearsHelp {
		a.hush(player)
	}
	a.hearsHelp = hearsHelp
}

func (a *announcer) hush(player cuePlayer) {
	a.lock.Lock()
	defer a.lock.Unlock()
	for i := range a.queue {
		a.queue[i].isHushed = true
	}
	player.Hush()
}

func (a *announcer) read(news announcement) {
	words, err := news.prompt.Load(news.folder)
	a.lock.Lock()
	defer a.lock.Unlock()
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		a.trouble, a.badFile, a.badAt = err, news.prompt.Name, time.Now()
	} else if a.badFile == news.prompt.Name {
		a.trouble = nil
	}
	words.Topic, words.Beeps = news.prompt.Topic, news.beeps
	if a.queue[0].isHushed {
		words.Beeps.Rank = voice.News // so as not to cut the alarm short
	}
	news.player.Say(words)
	if a.queue[0].isHushed {
		news.player.Hush()
	}
	a.queue = a.queue[1:]
	if len(a.queue) > 0 {
		go a.read(a.queue[0])
	}
}

func (a *announcer) problems() []string {
	a.lock.Lock()
	defer a.lock.Unlock()
	if a.trouble == nil || time.Since(a.badAt) > time.Minute {
		return nil
	}
	return []string{"a prompt gave way to its beeps: " + a.trouble.Error()}
}

func (a *Agent) soundCue(e event.Event) {
	beeps, isCue := radio.CueOf(e)
	if !isCue {
		return
	}
	audio := &a.config.Audio
	if !audio.Tones {
		beeps = voice.Tone{}
	}
	if p, hasWords := prompt.For(e, a.config.Radio.User); hasWords && audio.Prompts != "" {
		a.announcer.followHelp(a.sound, a.radio.Levels().HearsHelp)
		a.announcer.announce(announcement{player: a.sound, folder: audio.Prompts, prompt: p, beeps: beeps})
	} else {
		a.sound.Tone(beeps)
	}
}
