kind: sensors
channels: null # those that all recordings share, less the targets
sample_rate: null # in Hz: that of the fastest channel, up to 100
max_gap_s: 0.5 # the longest dropout that is bridged
reading: {} # what the files do not state, as in +data.reading.units.acc_x=g
