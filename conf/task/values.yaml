_target_: zoo.tasks.values.task.ValuesTask
objective: normalised_mae # or one target's, as in cadence/mae
interval: 0.9 # the share of an unseen subject's windows that are to lie between low and high
