# Which epoch becomes best.ckpt, and so the model
checkpoint:
  _target_: zoo.models.checkpoints.BestAndLast
  monitor: null # last, objective, or any score of logs/metrics.csv; null goes by model.keep_last
  mode: null # min or max; null is the direction that the task declares
