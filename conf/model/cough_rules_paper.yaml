# Events: those of the published cough rules that have physical units
defaults:
  - cough_rules
  - _self_

independent: true
intervals:
  duration_s: { min: 0.15, max: 1.5 }
  frequency_peak_hz: { max: 2200 }
  mean_frequency_hz: { max: 2400 }
  frequency_p10_hz: { max: 4300 }
  frequency_lower_upper_range_hz: { min: 1500 }
  frequency_concentration_hz: { max: 11000 }
  time_lower_upper_range_s: { min: 0.08, max: 0.31 }
  time_percentile_range_s: { min: 0.05 }
  below_2k_to_2k_4k_db: { max: 15.23 } # 2-4 kHz / < 2 kHz is at least 0.03
  2k_4k_to_above_7k_db: { min: 11.76, max: 30.46 } # at least 15, and its inverse at least 0.0009
  4k_7k_to_above_7k_db: { max: 13.98 } # > 7 kHz / 4-7 kHz is at least 0.04
