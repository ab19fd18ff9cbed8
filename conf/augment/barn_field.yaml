# @package data
# A cough in a barn: alone or in a bout, from a larger throat, far off, and among sounds as sudden as it is.
augment: # each piece of a scene
  impostors:
    _target_: zoo.data.events.augment.surroundings.HardNegatives
    p: 0.5
    sounds: { calls: 3, clatter: 3, impacts: 2, laughter: 1.2, steps: 1.2, strokes: 1 }
  isolate: { _target_: zoo.data.events.augment.timing.Isolate, p: 0.4 }
  speed: { _target_: zoo.data.events.augment.timing.Speed, p: 0.6, factor: [0.62, 1.25] }
  stretch: { _target_: zoo.data.events.augment.basic.Stretch, p: 0.2, factor: [0.65, 1.3] }
  resonances: { _target_: zoo.data.events.augment.filters.Resonances, p: 0.7, spread_db: 6 }
  gain: { _target_: zoo.data.events.augment.basic.Gain, p: 1.0, peak_db: [-16, 2] }
augment_scene: # then the whole scene, so that no join and no silence gives an event away
  distractors: { _target_: zoo.data.events.augment.acoustics.Distractors, p: 0.3, per_s: 0.6, level_db: [-15, 3] }
  reverberation: { _target_: zoo.data.events.augment.acoustics.Reverberation, p: 0.3, rt60_s: [0.15, 1.0], direct_db: [-8, 15] }
  distance: { _target_: zoo.data.events.augment.acoustics.Distance, p: 0.15, corner_hz: [600, 5000], above_hiss_db: [25, 55] }
  surroundings:
    _target_: zoo.data.events.augment.surroundings.Surroundings
    p: 0.75
    snr_db: [-5, 25]
    second_p: 0.3
    sounds: { recorded: 4, calls: 1.5, wind: 1, traffic: 1, talk: 0.7, hiss: 1.5, clatter: 0.5, steps: 0.4 }
  dynamics: { _target_: zoo.data.events.augment.acoustics.Dynamics, p: 0.1, slope: [0.5, 1.5] }
  overdrive: { _target_: zoo.data.events.augment.filters.Overdrive, p: 0.1, drive_db: [6, 36] }
  band_limit: { _target_: zoo.data.events.augment.filters.BandLimit, p: 0.25, low_hz: [60, 400], high_hz: [2800, 7000] }
  codec: { _target_: zoo.data.events.augment.acoustics.Codec, p: 0.08, codecs: [mulaw, mulaw, gsm, adpcm] }
  gain: { _target_: zoo.data.events.augment.basic.Gain, p: 1.0, peak_db: [-30, 6] }
