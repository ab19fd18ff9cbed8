# Events: denoising, event selection, and feature intervals fitted for a precision
_target_: zoo.models.events.cough_rules.CoughRules
target_precision: 0.93 # new subjects get a few points less than the target
bounds: 20 # how many ends of intervals to fit
independent: false # true: each rule decides alone, as published; false: several narrow passes fail too
intervals: null # fixed ones, in place of fitting
min_iou: ${task.min_iou}
selection: # of a list, the value that selects the most training coughs
  above_baseline_db: 6
  min_duration_s: 0.1
  onset_db: [8, 12]
  onset_gap_s: 0.15
  decay_db: [30, 40]
