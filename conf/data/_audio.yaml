defaults:
  - _base
  - _self_

_target_: zoo.data.events.module.AudioData
classes: ???
periodic: ??? # whether the events have a rate
label_map: {} # renames labels, as in +data.label_map.in=inhale; null drops one
ignore: [] # labels whose stretches count neither way, in training and in scores
channel: null # counted from 0; null averages them
sample_rate: 16000
clip_s: 7.68
clips_per_epoch: 400 # random scenes; null cuts each recording end to end instead
echo_factor: 1 # data echoing: the uses of each random scene in its epoch; 2 halves the cost of augmentation
pace: null # loops the events at other tempos, as augment=field does
augment_scene: null # steps for each whole scene, after those of `augment` for its pieces
cycle_shift: false # with end-to-end clips: add copies moved by 1/4, 2/4 and 3/4 of a cycle
background: null # a folder of sounds without events: mixed in as noise, and scored for false events
background_source: null # a regular expression; files with the same match stay on one side of the split
negatives: [] # patterns for subjects' recordings without events, such as speech
negative_share: 0.15 # of the random scenes' pieces
unlabelled: null # a data folder, or a list of them, with tags or no labels: trained on, never scored
teacher: null # the bundle or pretrained model that pseudo-labels those; null means self-training
pseudo_label_share: 0.3 # the share of the scenes' pieces that come from those recordings
