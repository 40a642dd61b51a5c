package agent

import (
	"slices"

	"fad/config"
	"fad/internal/agent/panel"
	"fad/internal/control"
	"fad/internal/radio"
	"fad/internal/radio/channel"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/channel/private"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/internal/settings"
	"fad/internal/voice"
)

// radioConfig is the radio's part of a config. The control socket and the devices are the agent's.
func (a *Agent) radioConfig(c *config.Config) radio.Config {
	cfg := radio.Config{Settings: channel.Settings{
		Version: a.version, Network: driver.Network(c.Network), Capture: c.Media.Capture, Playback: c.Media.Playback, Codec: c.Codec(), Adapt: c.Adapt,
	}}
	cfg.Voice = radio.Voice{
		Microphone: c.Audio.Microphone.IsSet(), Speaker: c.Audio.Speaker.IsSet(), LeadIn: c.HasLeadIn(), Frame: c.Audio.Frame,
		Levels: voice.Levels{Gain: c.Audio.Gain, Volume: c.Audio.Volume},
	}
	cfg.SharesLocation, cfg.HidesLocation = c.Location.Share, c.Location.GPSD != "" && !c.Location.Share
	calls := &c.PrivateCalls
	cfg.Private = private.Config{
		Enabled: calls.Enabled, ReceiveOnly: c.Radio.ReceiveOnly, Calls: c.Private(), Address: calls.Address,
		MediaPort: calls.MediaPort, FloorPort: calls.FloorPort, Peers: calls.Peers, Keys: calls.Keys(),
	}
	for i := range c.Groups {
		g := &c.Groups[i]
		cfg.Groups = append(cfg.Groups, group.Config{
			Name: g.Name, Address: g.Address, MediaPort: g.MediaPort, FloorPort: g.FloorPort, Floor: c.Floor(g), Keys: g.Keys(),
			Calls: c.Calls(g), Scan: g.Scan, Presence: g.Presence, RelayPort: g.RelayPort(),
			Server: group.Server{Address: g.Server.Address, OwnFloor: g.Server.Floor, OwnMedia: g.Server.Media, Participant: c.Participant(g)},
		})
	}
	return cfg
}

func (a *Agent) reload(reloaded settings.Reloaded[*config.Config]) {
	if reloaded.Err != nil {
		a.radio.ReloadFailed(a.clock.now(), reloaded.Err)
		return
	}
	a.reloaded = reloaded.Config
	if waits := a.radio.Reload(a.clock.now(), a.radioConfig(a.reloaded)); waits {
		a.log.Info("the new config waits until this radio has finished with the floor")
	}
}

// adopt changes nothing if it fails. It keeps the devices if their config is the same, so that no output flickers.
func (a *Agent) adopt(cfg *config.Config) error {
	old := a.config
	if cfg.Socket != old.Socket {
		server, err := control.Listen(cfg.Socket)
		if err != nil {
			return err
		}
		_ = a.control.Close()
		a.control = server
		a.radio.ReleaseAll(a.clock.now(), press.Connection)
		a.memory.moveTo(cfg.Socket)
		defer a.remember()
	}
	a.config = cfg
	a.replaceSound(old.Audio, cfg.Audio)
	a.gps.follow(cfg.Location.GPSD)
	if !slices.Equal(cfg.Inputs, old.Inputs) || !slices.Equal(cfg.Outputs, old.Outputs) {
		a.radio.ReleaseAll(a.clock.now(), press.Device)
		a.panel.Close()
		a.panel, a.faulty = panel.Open(cfg.Inputs, cfg.Outputs), false
		a.radio.MicWorks(a.clock.now())
	}
	return nil
}
