name: breath_tcn_field
out: cut_run
init: null
seed: 0
fold: 0
logger:
  wandb: false
data:
  root: data
  simulator:
    _target_: zoo.data.simulators.breathing.BreathingSimulator
    subjects: 12
    duration_s: 24.0
    seed: 0
  credit: null
  batch_size: 8
  workers: 0
  seed: 0
  _target_: zoo.data.events.module.AudioData
  classes:
  - inhale
  - exhale
  periodic: true
  label_map: {}
  channel: null
  sample_rate: 8000
  clip_s: 2.56
  clips_per_epoch: 320
  hearings: 2
  pace:
    _target_: zoo.data.events.augment.pace.Pace
    p: 0.8
    tempo:
    - 0.5
    - 4.6
  augment_scene: null
  cycle_shift: false
  background: null
  background_source: null
  negatives: []
  negative_share: 0.28
  unlabelled: null
  teacher: null
  taught_share: null
  augment:
    impostors:
      _target_: zoo.data.events.augment.surroundings.Impostors
      p: 0.8
      sounds:
        calls: 5
        strokes: 3.5
        clatter: 1.5
        steps: 3
        wind: 0.7
        traffic: 0.3
        recorded: 1
    faint:
      _target_: zoo.data.events.augment.timing.Faint
      label: inhale
      p: 0.12
      attenuation_db:
      - 3
      - 15
      silent_p: 0.6
    pauses:
      _target_: zoo.data.events.augment.timing.Pauses
      p: 0.05
      pause_s:
      - 0.1
      - 2.0
      hold_p: 0.1
    gate:
      _target_: zoo.data.events.augment.basic.Gate
      p: 0.08
      attenuation_db:
      - 10
      - 80
    resonances:
      _target_: zoo.data.events.augment.filters.Resonances
      p: 0.75
      spread_db: 6
    reverberation:
      _target_: zoo.data.events.augment.acoustics.Reverberation
      p: 0.06
      rt60_s:
      - 0.1
      - 0.5
      direct_db:
      - 0
      - 12
    surroundings:
      _target_: zoo.data.events.augment.surroundings.Surroundings
      p: 0.7
      snr_db:
      - -2
      - 16
      second_p: 0.35
      sounds:
        steps: 3
        recorded: 2
        wind: 1.5
        traffic: 1.2
        calls: 1.3
        talk: 0.7
        hiss: 0.6
        clatter: 0.3
    overdrive:
      _target_: zoo.data.events.augment.filters.Overdrive
      p: 0.12
      drive_db:
      - 6
      - 36
    band_limit:
      _target_: zoo.data.events.augment.filters.BandLimit
      p: 0.25
      low_hz:
      - 60
      - 500
      high_hz:
      - 1500
      - 7000
    muffling:
      _target_: zoo.data.events.augment.filters.BandLimit
      p: 0.05
      low_hz:
      - 20
      - 60
      high_hz:
      - 450
      - 1200
      edge_p: 1
    gain:
      _target_: zoo.data.events.augment.basic.Gain
      p: 1.0
      peak_db:
      - -36
      - 2
frontend:
  _target_: zoo.nets.adaptive_mel.AdaptiveMel
  _partial_: true
  bands: 16
  window_s: 0.032
  hop_s: 0.02
  reach_s: 5.0
  causal: false
model:
  lr: 0.02
  weight_decay: 0.1
  one_cycle: true
  keep_last: true
  patience: null
  frontend:
    _target_: zoo.nets.adaptive_mel.AdaptiveMel
    _partial_: true
    bands: 16
    window_s: 0.032
    hop_s: 0.02
    reach_s: 5.0
    causal: false
  frontend_lr: 0.01
  freeze_epochs: 0
  freeze_body_epochs: null
  alternate: true
  company:
    reach_s: 8
    count: 2
    enough: 0.8
  clip_s: 5.12
  before_s: 0.64
  after_s: 0.64
  _target_: zoo.models.events.frames.FrameDetector
  rules:
    active_above: 0.25
    min_duration_s: 0.08
    max_gap_s: 0.04
    split_above: null
  width: 8
  depth: 2
  encoder:
    _target_: zoo.nets.stem.FoldedStem
    _partial_: true
    channels:
    - 4
    - 4
    - 4
    encoder:
      _target_: zoo.nets.tcn.TCN
      _partial_: true
      kernel: 3
      dropout: 0.0
      causal: false
task:
  _target_: zoo.tasks.events.task.EventsTask
  objective: exhale/f1
  min_iou: 0.5
  rule: field_f1
  other_rules:
  - pr_intersection
  - min_mae
split:
  fold: 0
  val_share: 0.15
  seed: 0
  _target_: zoo.data.splits.KFold
  folds: 5
optimizer:
  _target_: zoo.models.muon.Muon
  lr: 0.02
  weight_decay: 0.1
trainer:
  _target_: lightning.Trainer
  accelerator: auto
  devices: 1
  precision: 32-true
  max_epochs: 4
  gradient_clip_val: null
  limit_train_batches: null
  limit_val_batches: null
