# @package _global_
# The study's inputs by its models, over its 14 folds. python -m benchmarks.study runs it, and prints its table.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      experiment: lactate_cnn_paper,lactate_lstm_paper,lactate_forest,lactate_tree,lactate_mlp
      inputs: imu_hr,both_imus,sacrum,limb,hr
      fold: range(14)
