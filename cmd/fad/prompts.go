package main

import (
	"errors"
	"fmt"

	"fad/config"
	"fad/internal/prompt"
)

func runPrompts(f *flags) error {
	lists := f.Bool("list", false, "print each file's name and words, and make none")
	path, err := f.configPath()
	if err != nil {
		return err
	}
	cfg, _, err := config.Load(path)
	switch {
	case err != nil:
		return err
	case *lists:
		for _, p := range prompt.All(cfg.GroupNames()) {
			fmt.Printf("%-28s %s\n", p.Path(""), p.Words)
		}
		return nil
	case cfg.Audio.Prompts == "":
		return errors.New(`the config names no folder: add prompts = "/etc/fad/prompts" to [audio]`)
	}
	made, err := prompt.Make(cfg.Audio.Prompts, cfg.GroupNames())
	if err != nil {
		return err
	}
	_, err = fmt.Printf("Made %d prompts in %s.\n", made, cfg.Audio.Prompts)
	return err
}
