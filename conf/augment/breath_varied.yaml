# @package data.augment
# More than `breath`: from panting to held breath, silent inhales, bumps and rooms. It needs longer training.
stretch: { _target_: zoo.data.events.augment.basic.Stretch, p: 0.65, factor: [0.35, 2.6] }
faint: { _target_: zoo.data.events.augment.timing.Faint, label: inhale, p: 0.12, attenuation_db: [3, 15], silent_p: 0.5 }
pauses: { _target_: zoo.data.events.augment.timing.Pauses, p: 0.17, pause_s: [0.1, 3.0], hold_p: 0.08 }
gate: { _target_: zoo.data.events.augment.basic.Gate, p: 0.15, attenuation_db: [10, 80] }
distractors: { _target_: zoo.data.events.augment.acoustics.Distractors, p: 0.12, per_s: 0.4, level_db: [-20, 3], synthetic_share: 0.6 }
colour:
  _target_: zoo.data.events.augment.basic.Colour
  p: 0.7
  tilt_db_per_octave: [-3, 3]
  ripple_db: 2.5
  band_limit_p: 0.3
  speed: [0.85, 1.18]
reverberation: { _target_: zoo.data.events.augment.acoustics.Reverberation, p: 0.08, rt60_s: [0.15, 0.6], direct_db: [3, 15] }
noise: { _target_: zoo.data.events.augment.basic.Noise, p: 0.45, snr_db: [4, 30] }
gain: { _target_: zoo.data.events.augment.basic.Gain, p: 1.0, peak_db: [-15, 3] }
