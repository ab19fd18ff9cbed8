_target_: zoo.tasks.regression.task.RegressionTask
objective: rmse
interval: null # the share of unseen subjects' windows between `low` and `high`; null: 0.9
