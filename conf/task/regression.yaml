_target_: zoo.tasks.regression.RegressionTask
objective: rmse
