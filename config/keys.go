package config

import (
	"fad/internal/keyed"
	s "fad/internal/settings"
)

const maxAcceptedKeys = 8

// keyFiles is the key that a group or a call sends with, and the others that it accepts.
type keyFiles struct {
	send   string
	accept []string
	loaded []keyed.Key
}

func (k *keyFiles) settings() []s.Setting {
	return []s.Setting{s.Value("key_file", &k.send, filePath), s.List("accept_key_files", &k.accept, filePath)}
}

func (k *keyFiles) load(p s.Place) {
	load := func(at s.Place, path string) {
		if key, err := keyed.Load(path); err == nil {
			k.loaded = append(k.loaded, key)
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
