fold: ${fold}
val_share: 0.15 # of the subjects that are not tested
seed: 0 # apart from the run's, so that every seed meets the same folds
