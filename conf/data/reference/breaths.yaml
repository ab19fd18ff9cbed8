# Marked breaths: a column of marks for each person who marked them.
_target_: zoo.data.rate.references.MarkedBreaths
endings: [_breaths.csv]
sample_rate: null # where the marks are sample numbers, not seconds
