defaults:
  - _base
  - _self_

_target_: zoo.data.regression.module.SessionData
sensors: ??? # any of sacrum, limb and heart_rate
target: ??? # its name in predictions
target_from: ??? # curve: each session's lactate curve; column: of recordings.csv, or of the session
unit: ???
levels: [] # of the target: predictions say when it crosses them
hold_s: 6.0 # a crossing counts once the estimate has stayed above its level this long
exclude: [] # patterns for files that are left out, as in horse07/*
view: ${model.view}
sample_rate: 200
window_s: 4.0
overlap: 0.25
steps: 8 # windows in a sequence of features
smoothing_s: 0.045 # the span of the Savitzky-Golay filter
max_gap_s: 0.1 # the longest dropout of an IMU that is bridged
max_slow_gap_s: 5.0 # the same for heart rate, speed and a measured target
shift: false # move raw training windows by up to half a hop
tilt_deg: 0.0 # turn each IMU of a raw training window by about this much
reading: {} # what the files do not state, as in +data.reading.units.gyro_z=deg/s
readings: {} # the same for one part alone, as in +data.readings.heart_rate.sample_rate=1
batch_size: 16
