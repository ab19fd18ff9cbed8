# TensorBoard, in the run's tensorboard/ folder, and CSV
tensorboard:
  _target_: lightning.pytorch.loggers.TensorBoardLogger
  save_dir: null # the run's folder
  name: tensorboard
  version: ""
  default_hp_metric: false
