_target_: zoo.tasks.rate.task.RateTask
objective: mae
coverage: 0.5 # the share of windows that the thresholds aim to accept
accept_from: null # in place of that: the quality from which a rate is accepted
pool: null # with split=no_test: a grid of this recipe's folds, whose validation also calibrates the quality
