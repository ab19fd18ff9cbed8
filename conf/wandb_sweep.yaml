# For W&B Sweeps, not for Hydra: `wandb sweep conf/wandb_sweep.yaml`, then `wandb agent` in this checkout.
# Each run gets its own folder in runs/sweep-<ID>, which `zoo compare` reads.
program: train.py
method: bayes
run_cap: 30
metric:
  name: val/exhale/f1
  goal: maximize
parameters:
  frontend:
    values: [static, trainable_mel]
  model.depth:
    values: [4, 6, 8]
  model.lr:
    distribution: log_uniform_values
    min: 1.0e-4
    max: 1.0e-2
command:
  - ${env}
  - ${interpreter}
  - ${program}
  - experiment=breath_tcn # add data.root=FOLDER below
  - ${args_no_hyphens}
