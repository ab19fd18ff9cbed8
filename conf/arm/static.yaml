# @package _global_
# For grid=field_frontends: the front-end of the other breath recipes, with as many bands as adaptive_mel
defaults:
  - override /frontend: static

frontend:
  bands: 48
  flatten: 0.7
  range_db: 80
