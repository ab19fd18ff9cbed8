# Lower whenever validation stops improving
_target_: torch.optim.lr_scheduler.ReduceLROnPlateau
monitor: val/loss # or objective, or any score of logs/metrics.csv
factor: 0.5
patience: 2
