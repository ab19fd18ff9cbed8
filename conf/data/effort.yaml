defaults:
  - _sessions
  - _self_

sensors: [limb]
target: metabolic_w_per_kg
target_from: column
unit: W/kg
exclude: ["S3[46]/C1[45].csv.gz"] # in the public set, these two people have the same two recordings
sample_rate: 50
shift: true
tilt_deg: 10.0
batch_size: 64
reading:
  columns: { limb_gyro_x: thigh_gyro_x, limb_gyro_y: thigh_gyro_y, limb_gyro_z: thigh_gyro_z }
  units: { limb_gyro_x: rad/s, limb_gyro_y: rad/s, limb_gyro_z: rad/s }
simulator:
  _target_: zoo.data.simulators.effort.EffortSimulator
  subjects: 12
  seed: 0
