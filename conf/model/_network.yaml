lr: 3.0e-3
weight_decay: 0.01
one_cycle: true
keep_last: false # keep the last epoch, not the lowest validation loss, which few subjects make noisy
patience: null # epochs without a better validation loss before training stops
