defaults:
  - _sessions
  - _self_

sensors: ${inputs.sensors}
target: lactate_mmol_l
target_from: curve
unit: mmol/L
levels: [2.0, 4.0]
simulator:
  _target_: zoo.data.simulators.exercise_test.ExerciseTestSimulator
  subjects: 14
  warm_up_s: 30.0
  step_s: 30.0
  recovery_s: 30.0
  seed: 0
