# @package _global_
# Every step of a run, in seconds. The scores mean nothing.
data:
  batch_size: 2
  simulator:
    subjects: 5
trainer:
  max_epochs: 2
  limit_train_batches: 2
  limit_val_batches: 1
