_target_: zoo.tasks.events.task.EventsTask
objective: exhale/f1
min_iou: 0.5
rule: pr_intersection
other_rules: [pr_intersection, min_mae]
