_target_: zoo.tasks.regression.task.RegressionTask
objective: rmse
