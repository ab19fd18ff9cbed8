# Resting dogs' heartbeat times, with a rate per window. Needs data.root.
defaults:
  - _rate
  - reference: rates
  - _self_

channels: {beat_time_s: beats}
preset: resting_dog
endings: [_beats.csv]
variation:
  stretch: 0.3 # a stretched window's rate is only known roughly from its neighbours'
  max_stretch: 1.5
  disturb: 0.15
credit: Dog Health Vitals, Jarkoff, Lorre and Humbert 2023 (Invoxia, Zenodo 8020390), CC BY 4.0
