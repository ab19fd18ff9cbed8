lr: 3.0e-3
weight_decay: 0.01
one_cycle: true
patience: null # epochs without a better validation loss before training stops
