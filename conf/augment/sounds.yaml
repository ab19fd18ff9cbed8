# @package data.augment
# For windows of audio. p=0 turns a step off.
shift: { _target_: zoo.data.signals.augment.Shift, p: 1.0 }
time_warp: { _target_: zoo.data.signals.augment.TimeWarp, p: 0.7, factor: 1.25 }
noise: { _target_: zoo.data.signals.augment.Noise, p: 0.2, snr_db: [15, 50] }
