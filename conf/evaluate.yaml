defaults:
  - _hydra
  - _self_
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

run: ??? # a run folder, a bundle or a pretrained model
out: null # RUN/evaluation; for a bundle, a folder in runs/
data:
  root: null # another folder, in place of the run's test subjects; +data.KEY= changes how it is read
snr_db: [] # for audio: also score with noise added at each of these, as in snr_db=[20,10,0]
noise: null # the folder of sounds for that; any that the run trained on are left out
resample_to: null # also score a copy at this sample rate
askew_deg: [] # for IMUs: also score with each turned by these angles, as in askew_deg=[15,30]

hydra:
  help:
    header: |
      Score a run on its test subjects or, with its thresholds frozen, any model on another folder.

        zoo evaluate run=runs/first
        zoo evaluate run=breath-tcn data.root=my_recordings
