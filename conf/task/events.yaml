_target_: zoo.tasks.events.task.EventsTask
objective: macro_f1
min_iou: 0.5 # the overlap at which a found event matches a true one
rule: f1_plateau
other_rules: [max_f1, fixed]
