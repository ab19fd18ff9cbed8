early_stopping:
  _target_: zoo.models.checkpoints.LateEarlyStopping
  monitor: val/loss # or objective, or any score of logs/metrics.csv
  mode: null # min or max; null is the direction that the task declares
  patience: null # in epochs; null is model.patience, or else 5
  min_delta: 0.0
  first_epoch: null # where counting starts; null is model.freeze_epochs
