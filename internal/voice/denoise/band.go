package denoise

import "math"

const (
	leastPower   = 1e-12 // far below the rounding noise of 16 bits
	firstWindows = 5     // are taken to be noise
)

// band is what is known of one frequency. Its levels are powers.
type band struct {
	noise    float64
	level    float64 // of the last few windows
	presence float64 // the recent chance of speech
	speech   float64 // what was let through in the last window
}

// learnNoise follows the power as far as it is unlikely to be speech (Gerkmann and Hendriks, IEEE TASLP 20(4), 2012).
func (b *band) learnNoise(power float64, windows int) {
	power = max(power, leastPower)
	if windows <= firstWindows {
		b.noise += (power - b.noise) / float64(windows)
		b.level = b.noise
		return
	}
	const usualSpeech = 10 // times the noise
	const certain = 50     // beyond which the exponential is as good as 0
	chance := 1 / (1 + (1+usualSpeech)*math.Exp(-min(power/b.noise, certain)*usualSpeech/(1+usualSpeech)))
	b.presence += 0.05 * (chance - b.presence)
	if b.presence > 0.99 {
		chance = min(chance, 0.95) // speech that never pauses is noise that has risen
	}
	b.noise += 0.02 * (1 - chance) * (power - b.noise)

	// Noise that has stopped, or a first word that was taken for it, is soon forgotten.
	b.level += 0.2 * (power - b.level)
	b.noise = min(b.noise, 4*b.level)
}

// gain is the share of the amplitude that is speech. It leans on the last window, or the noise would warble
// (Ephraim and Malah, IEEE TASSP 32(6), 1984).
func (b *band) gain(power float64) float64 {
	const carried, margin = 0.9, 1.3
	noise := max(b.noise, leastPower)
	speech := carried*b.speech + (1-carried)*max(power-noise, 0)
	share := speech / (speech + noise)
	b.speech = share * share * power
	return speech / (speech + margin*noise)
}
