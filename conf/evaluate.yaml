defaults:
  - _hydra
  - _self_
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

run: ???
out: null # RUN/evaluation
data:
  root: null # another folder, in place of the run's test subjects; +data.KEY= changes how it is read

hydra:
  help:
    header: |
      Score a run on its test subjects or, with its thresholds frozen, on another folder.

        zoo evaluate run=runs/first
