# Up to the learning rate and down again, over the whole training
_target_: torch.optim.lr_scheduler.OneCycleLR
interval: step
pct_start: 0.15
