_target_: repetitions.training.CountingTask
objective: exact_share
