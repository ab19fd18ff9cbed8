# @package data
# Outdoors and at a run: any tempo, loud surroundings, poor microphones, and rhythms that are no breath.
# Sounds are drawn by kind, which is the name of their folder in data.background.
pace: { _target_: zoo.data.events.augment.pace.Pace, p: 0.8, tempo: [0.5, 4.6] }
augment:
  impostors:
    _target_: zoo.data.events.augment.surroundings.HardNegatives
    p: 0.8
    sounds: { calls: 5, strokes: 3.5, clatter: 1.5, steps: 3, wind: 0.7, traffic: 0.3, recorded: 1 }
  faint: { _target_: zoo.data.events.augment.timing.Faint, label: inhale, p: 0.12, attenuation_db: [3, 15], silent_p: 0.6 }
  pauses: { _target_: zoo.data.events.augment.timing.Pauses, p: 0.05, pause_s: [0.1, 2.0], hold_p: 0.1 }
  gate: { _target_: zoo.data.events.augment.basic.Gate, p: 0.08, attenuation_db: [10, 80] }
  resonances: { _target_: zoo.data.events.augment.filters.Resonances, p: 0.75, spread_db: 6 }
  reverberation: { _target_: zoo.data.events.augment.acoustics.Reverberation, p: 0.06, rt60_s: [0.1, 0.5], direct_db: [0, 12] }
  surroundings:
    _target_: zoo.data.events.augment.surroundings.Surroundings
    p: 0.7
    snr_db: [-2, 16]
    second_p: 0.35
    sounds: { steps: 3, recorded: 2, wind: 1.5, traffic: 1.2, calls: 1.3, talk: 0.7, hiss: 0.6, clatter: 0.3 }
  overdrive: { _target_: zoo.data.events.augment.filters.Overdrive, p: 0.12, drive_db: [6, 36] }
  band_limit: { _target_: zoo.data.events.augment.filters.BandLimit, p: 0.25, low_hz: [60, 500], high_hz: [1500, 7000] }
  muffling: { _target_: zoo.data.events.augment.filters.BandLimit, p: 0.05, low_hz: [20, 60], high_hz: [450, 1200], edge_p: 1 }
  gain: { _target_: zoo.data.events.augment.basic.Gain, p: 1.0, peak_db: [-36, 2] }
