_target_: zoo.tasks.events.task.EventsTask
objective: cough/f1
min_iou: 0.3
rule: max_f1
other_rules: [max_f1, f1_plateau, target_precision, fixed]
target_precision: 0.97 # for the rule of that name
min_quality: 3 # the clear/ scores leave out coughs below this
