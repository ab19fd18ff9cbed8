# Breaths found in impedance pneumography. <recording>_corrections.csv adds and removes them.
_target_: zoo.data.rate.references.Impedance
endings: [] # of a file of its own, if the channel is not in the recording
channel: impedance
motion_channel: null # an accelerometer; breaths during motion are left out
max_motion_variance: 0.01 # over 1.5 s, in that channel's unit squared
