# Paced breathing through stethoscopes, with each take's rate in recordings.csv. Needs data.root.
defaults:
  - sound
  - _self_

simulator: null
credit: Respiratory Rate Database, QHPC-SP Research Lab, MIT
