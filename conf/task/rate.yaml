_target_: zoo.tasks.rate.task.RateTask
objective: mae
coverage: 0.5 # the share of windows that the thresholds aim to accept
