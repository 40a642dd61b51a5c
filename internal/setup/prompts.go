package setup

import (
	"os/exec"
	"path/filepath"

	"fad/internal/prompt"
)

// groupName is that of the one group which setup writes.
const groupName = "ops"

// choosePrompts asks nothing, since a missing file only means beeps.
func (s *session) choosePrompts() error {
	if s.plan.speaker == nil {
		return nil
	}
	s.plan.prompts = filepath.Join(filepath.Dir(s.plan.path), "prompts")
	if _, err := exec.LookPath(prompt.Synthesizer); err != nil && !exists(s.plan.prompts) {
		s.plan.prompts = ""
		s.say("\nThe radio will beep where it could speak. For words, install %s and run setup again.", prompt.Synthesizer)
	}
	return nil
}

// makePrompts keeps the files that are there. Its failure leaves a radio that works.
func (s *session) makePrompts() {
	if s.plan.prompts == "" {
		return
	}
	made, err := prompt.Make(s.plan.prompts, []string{groupName})
	if err != nil {
		s.say("Not all spoken prompts were made, and the radio beeps for the others: %v", err)
	} else if made > 0 {
		s.say("Made %d spoken prompts in %s.", made, s.plan.prompts)
	}
}
