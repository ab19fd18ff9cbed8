_target_: lightning.Trainer
accelerator: cpu
devices: 1
precision: 32-true
max_epochs: 20
gradient_clip_val: null
limit_train_batches: null
limit_val_batches: null
