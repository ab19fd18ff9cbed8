# @package data.augment
# The way from a cough to its file, in order. p=0 turns one off.
stretch: { _target_: zoo.data.events.augment.basic.Stretch, p: 0.15, factor: [0.75, 1.4] }
distractors: { _target_: zoo.data.events.augment.acoustics.Distractors, p: 0.6, per_s: 0.6, level_db: [-15, 3] }
colour:
  _target_: zoo.data.events.augment.basic.Colour
  p: 0.85
  tilt_db_per_octave: [-4, 4]
  ripple_db: 4
  band_limit_p: 0.35
  high_hz: [2800, 8000]
  speed: [0.8, 1.25]
reverberation: { _target_: zoo.data.events.augment.acoustics.Reverberation, p: 0.3, rt60_s: [0.15, 1.0], direct_db: [-3, 15] }
distance: { _target_: zoo.data.events.augment.acoustics.Distance, p: 0.12, corner_hz: [600, 5000], above_hiss_db: [25, 55] }
noise: { _target_: zoo.data.events.augment.basic.Noise, p: 0.4, snr_db: [3, 30] }
dynamics: { _target_: zoo.data.events.augment.acoustics.Dynamics, p: 0.2, slope: [0.5, 1.5] }
codec:
  _target_: zoo.data.events.augment.acoustics.Codec
  p: 0.2
  codecs: [mulaw, mulaw, gsm, adpcm, mp3] # opus is there too, but takes ten times as long
gain: { _target_: zoo.data.events.augment.basic.Gain, p: 1.0, peak_db: [-18, 6] }
