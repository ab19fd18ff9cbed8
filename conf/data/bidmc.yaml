# People's PPG and ECG, laid out as in the BIDMC data set. Needs data.root.
defaults:
  - _rate
  - reference: bidmc
  - _self_

channels: {PLETH: ppg, II: ecg}
preset: human
endings: [_Signals.csv, _Signals.csv.gz]
credit: BIDMC PPG and Respiration Dataset, Pimentel et al. 2017, PhysioNet, ODC-By 1.0
