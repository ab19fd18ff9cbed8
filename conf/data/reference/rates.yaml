# A table of start_s, end_s and rate_per_min.
_target_: zoo.data.rate.references.RateTable
endings: [_rate.csv]
