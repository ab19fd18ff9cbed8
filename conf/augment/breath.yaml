# @package data.augment
# Applied in this order. p=0 turns one off.
stretch: { _target_: zoo.data.events.augment.basic.Stretch, p: 0.4, factor: [0.55, 2.6] }
gate: { _target_: zoo.data.events.augment.basic.Gate, p: 0.15, attenuation_db: [10, 80] }
colour:
  _target_: zoo.data.events.augment.basic.Colour
  p: 0.7
  tilt_db_per_octave: [-3, 3]
  ripple_db: 2.5
  band_limit_p: 0.3
  speed: [0.85, 1.18]
noise: { _target_: zoo.data.events.augment.basic.Noise, p: 0.45, snr_db: [5, 35] }
gain: { _target_: zoo.data.events.augment.basic.Gain, p: 1.0, peak_db: [-15, 3] }
