# @package hydra
# Hydra writes no folders or logs of its own: each command has its out=.
run:
  dir: .
output_subdir: null
job:
  chdir: false
help:
  template: |
    ${hydra.help.header}
    Settings, as key=value:

    $CONFIG
