name: breath_tcn
out: cut_run
init: null
seed: 0
fold: 0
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
  _target_: zoo.data.audio.AudioData
  classes:
  - inhale
  - exhale
  periodic: true
  label_map: {}
  channel: null
  sample_rate: 8000
  clip_s: 2.56
  clips_per_epoch: 400
  cycle_shift: false
  background: null
  background_source: null
  negatives: []
  negative_share: 0.15
  augment:
    stretch:
      _target_: zoo.data.augment.Stretch
      p: 0.4
      factor:
      - 0.55
      - 2.6
    gate:
      _target_: zoo.data.augment.Gate
      p: 0.15
      attenuation_db:
      - 10
      - 80
    colour:
      _target_: zoo.data.augment.Colour
      p: 0.7
      tilt_db_per_octave:
      - -3
      - 3
      ripple_db: 2.5
      band_limit_p: 0.3
      speed:
      - 0.85
      - 1.18
    noise:
      _target_: zoo.data.augment.Noise
      p: 0.45
      snr_db:
      - 5
      - 35
    gain:
      _target_: zoo.data.augment.Gain
      p: 1.0
      peak_db:
      - -15
      - 3
frontend:
  _target_: zoo.nets.frontend.MelFrontend
  _partial_: true
  trainable: null
  bands: 12
  window_s: 0.008
  hop_s: 0.032
  db_first: false
  scaling: peak
  range_db: 80
  flatten: 0.7
model:
  lr: 0.006
  weight_decay: 0.01
  one_cycle: true
  keep_last: true
  patience: 3
  frontend:
    _target_: zoo.nets.frontend.MelFrontend
    _partial_: true
    trainable: null
    bands: 12
    window_s: 0.008
    hop_s: 0.032
    db_first: false
    scaling: peak
    range_db: 80
    flatten: 0.7
  frontend_lr: 1.0e-06
  freeze_epochs: 0
  alternate: true
  company: null
  clip_s: 2.56
  before_s: 0.32
  after_s: 0.32
  _target_: zoo.models.frame_detector.FrameDetector
  rules:
    active_above: 0.5
    min_duration_s: 0.08
    max_gap_s: 0.1
    split_above: null
  width: 8
  depth: 2
  encoder:
    _target_: zoo.nets.stem.ConvStem
    _partial_: true
    channels:
    - 4
    stride: 1
    encoder:
      _target_: zoo.nets.tcn.TCN
      _partial_: true
      kernel: 3
      dropout: 0.0
task:
  _target_: zoo.tasks.events.EventsTask
  objective: exhale/f1
  min_iou: 0.5
  rule: pr_intersection
  other_rules:
  - pr_intersection
  - min_mae
split:
  fold: 0
  val_share: 0.15
  seed: 0
  _target_: zoo.data.splits.KFold
  folds: 5
trainer:
  _target_: lightning.Trainer
  accelerator: cpu
  devices: 1
  precision: 32-true
  max_epochs: 4
  gradient_clip_val: null
  limit_train_batches: null
  limit_val_batches: null
logger:
  wandb: false
