name: rate_tcn
out: rate_run
init: null
seed: 0
fold: 0
logger:
  wandb: false
data:
  root: beats
  simulator: null
  credit: Dog Health Vitals, Jarkoff, Lorre and Humbert 2023 (Invoxia, Zenodo 8020390),
    CC BY 4.0
  batch_size: 32
  workers: 0
  seed: 0
  _target_: zoo.data.rate.module.RateData
  channels:
    beat_time_s: beats
  preset: resting_dog
  preset_changes: {}
  endings:
  - _beats.csv
  reading: {}
  hop_s: 8
  windows_per_epoch: 640
  view: null
  added: null
  added_simulator: null
  added_share: null
  background: null
  background_source: null
  breathless_share: null
  scenes: null
  variation:
    stretch: 0.3
    max_stretch: 1.5
    drop_channel: 0.4
    drop_trace: 0.1
    disturb: 0.15
    gap: 0.1
    pure_noise: 0.04
  reference:
    _target_: zoo.data.rate.references.RateTable
    endings:
    - _rate.csv
model:
  lr: 0.01
  weight_decay: 0.05
  one_cycle: true
  keep_last: false
  patience: null
  _target_: zoo.models.rate.network.RateNetwork
  trace_width: 4
  width: 8
  depth: 2
  encoder:
    _target_: zoo.nets.tcn.TCN
    _partial_: true
    kernel: 3
    dropout: 0.05
task:
  _target_: zoo.tasks.rate.task.RateTask
  objective: mae
  coverage: 0.5
  accept_from: null
  pool: null
split:
  fold: 0
  val_share: 0.15
  seed: 0
  _target_: zoo.data.splits.KFold
  folds: 5
trainer:
  _target_: lightning.Trainer
  accelerator: auto
  devices: 1
  precision: 32-true
  max_epochs: 3
  gradient_clip_val: null
  limit_train_batches: null
  limit_val_batches: null
