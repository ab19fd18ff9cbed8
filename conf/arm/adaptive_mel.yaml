# @package _global_
# For grid=field_frontends: the experiment as it is
