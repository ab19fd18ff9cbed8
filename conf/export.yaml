defaults:
  - _hydra
  - _self_
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

run: ???
out: null # RUN/bundle

hydra:
  help:
    header: |
      Write a run's bundle, and check that its graphs match the trained model.

        zoo export run=runs/first
