package config

import (
	"fad/internal/prompt"
	"fad/internal/settings"
)

// GroupNames are in the order of the file.
func (c *Config) GroupNames() (names []string) {
	for _, g := range c.Groups {
		names = append(names, g.Name)
	}
	return names
}

// checkPrompts only warns, since a radio with beeps is better than none.
func (c *Config) checkPrompts(p settings.Place) {
	if c.Audio.Prompts == "" {
		return
	}
	for _, fault := range prompt.Check(c.Audio.Prompts, c.GroupNames()) {
		p.Key("audio").Key("prompts").Warnf("%v. The radio beeps instead; `fad prompts` makes the files that are missing", fault)
	}
}
