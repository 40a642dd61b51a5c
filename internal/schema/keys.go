package schema

import (
	"fad/internal/keyed"
	"fad/internal/settings"
)

const maxAcceptedKeys = 8

// KeyFiles is the key that a group or a call sends with, and the others that it accepts.
type KeyFiles struct {
	send   string
	accept []string
	Keys   []keyed.Key // the first is to send with
}

// Settings are the two keys.
func (k *KeyFiles) Settings() []settings.Setting {
	return []settings.Setting{settings.Value("key_file", &k.send, Path), settings.List("accept_key_files", &k.accept, Path)}
}

// Load reads the files that the settings name.
func (k *KeyFiles) Load(p settings.Place) {
	load := func(at settings.Place, path string) {
		if key, err := keyed.Load(path); err == nil {
			k.Keys = append(k.Keys, key)
		} else {
			at.Errorf("%v", err)
		}
	}
	if k.send != "" {
		load(p.Key("key_file"), k.send)
	}
	switch accept := p.Key("accept_key_files"); {
	case len(k.accept) > maxAcceptedKeys:
		accept.Errorf("there are %d, and the limit is %d", len(k.accept), maxAcceptedKeys)
	case len(k.accept) > 0 && !p.Key("key_file").Given():
		accept.Errorf("needs a key to send with: add key_file")
	default:
		for i, path := range k.accept {
			load(accept.Item(i), path)
		}
	}
}
