_target_: zoo.tasks.events.task.EventsTask
objective: macro_f1
min_iou: 0.5 # the overlap at which a found event matches a true one
rule: max_f1
other_rules: [f1_plateau, fixed]
