_target_: zoo.tasks.classes.task.ClassesTask
objective: macro_f1
smoothing: [0, 1, 2, 4] # windows on each side that a result is averaged with; of a list, validation picks one
