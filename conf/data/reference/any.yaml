# Whichever each recording has: <stem>_rate.csv, phase labels, or a rate_per_min in recordings.csv.
_target_: zoo.data.rate.references.AnyReference
